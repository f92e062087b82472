"""The manual is run: each page's `python` and `sh` fences in order, in an empty folder of its own.

A fence with `title="NAME"` is written to that file instead. `text`, `console` and the rest are not run.
The `python` fences of a page share one namespace, and any failing command fails an `sh` fence, unless the
fence expects that with `status=N`.
"""

import os
import re
import subprocess
import sys
import sysconfig
import textwrap
from pathlib import Path
from typing import NamedTuple
from urllib.parse import unquote

import pytest

ROOT = Path(__file__).parents[2]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").rglob("*.md"))]

FENCE = re.compile(r"^( *)(`{3,})(\w*)([^\n`]*)\n(.*?)^\1\2 *$", re.MULTILINE | re.DOTALL)
LINK = re.compile(r"\]\(<?([^)\s>]+)>?(?: \"[^\"]*\")?\)|(?:src|href)=\"([^\"]+)\"")

each_page = pytest.mark.parametrize("page", PAGES, ids=lambda page: page.relative_to(ROOT).as_posix())


class Fence(NamedTuple):
    language: str
    file: str | None
    code: str
    line: int
    status: int


def fences(page):
    text = page.read_text(encoding="utf-8")
    for match in FENCE.finditer(text):
        title = re.search(r'title="([^"]+)"', match[4])
        status = re.search(r"status=(\d+)", match[4])
        line = text.count("\n", 0, match.start(5))
        yield Fence(
            match[3], title and title[1], textwrap.dedent(match[5]), line, int(status[1]) if status else 0
        )


def run_page(page):
    namespace = {"__name__": "__main__"}
    path = os.pathsep.join(
        [sysconfig.get_path("scripts"), str(Path(sys.executable).parent), os.environ["PATH"]]
    )
    for fence in fences(page):
        if fence.file:
            Path(fence.file).parent.mkdir(parents=True, exist_ok=True)
            Path(fence.file).write_text(fence.code, encoding="utf-8")
        elif fence.language == "python":
            exec(compile("\n" * fence.line + fence.code, str(page), "exec"), namespace)
        elif fence.language == "sh":
            done = subprocess.run(
                ["bash", "-e", "-o", "pipefail", "-c", fence.code],
                env={**os.environ, "PATH": path, "OPENBLAS_NUM_THREADS": "1"},
                stdin=subprocess.DEVNULL,
                capture_output=True,
                text=True,
                timeout=600,
            )
            assert done.returncode == fence.status, (
                f"{page}:{fence.line}\n{fence.code}\n{done.stdout}\n{done.stderr}"
            )


def prose(page):
    return FENCE.sub("", page.read_text(encoding="utf-8"))


def anchors(page):
    headings = re.findall(r"^#+ (.*)", prose(page), re.MULTILINE)
    return {re.sub(r"[^\w\- ]", "", heading.strip().lower()).replace(" ", "-") for heading in headings}


def broken_links(page):
    for match in LINK.finditer(re.sub(r"`[^`\n]*`", "", prose(page))):
        link = match[1] or match[2]
        if re.match(r"\w+:", link):
            continue
        file, _, anchor = unquote(link).partition("#")
        target = page.parent / file if file else page
        if not target.exists() or (anchor and target.suffix == ".md" and anchor not in anchors(target)):
            yield link


@each_page
def test_the_code_on_the_page_runs(page, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    run_page(page)


@each_page
def test_relative_links_lead_somewhere(page):
    assert list(broken_links(page)) == []


def test_faults_in_a_page_are_caught(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    page = tmp_path / "page.md"
    page.write_text(
        "# Top\n[a](#top) [b](#nowhere) [c](gone.md) [d](page.md#top)\n"
        '```yaml title="x.yaml"\nkey: 1\n```\n```console\nfalse\n```\n```sh\ngrep key x.yaml\n```\n'
        "```python\nopen('reached', 'w').close()\n```\n```sh\nfalse\ntrue\n```\n"
    )
    assert list(broken_links(page)) == ["#nowhere", "gone.md"]
    with pytest.raises(AssertionError, match=r"page\.md:15"):
        run_page(page)
    assert (tmp_path / "reached").exists()
