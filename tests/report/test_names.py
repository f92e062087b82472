"""Names from specs and data stay text in every format."""

import json
import shutil
from pathlib import Path

import matplotlib
import numpy as np
import pandas as pd
import pytest
from markdown_it import MarkdownIt

from regensim.display.escaping import escape_latex, one_line
from regensim_experiments import run_spec
from support.papers import queue_spec
from support.reports import Page, command

NAMES = ["<script>a</script>", r"$\oops{$ 5% & #1", "_a|*b* [c](d)", "{{ 7*7 }} \x1b[2J"]
ALL_FORMATS = [word for name in ("svg", "markdown", "latex") for word in ("--save", name)]

markdown = MarkdownIt("commonmark").enable(["table", "strikethrough"])


@pytest.fixture(autouse=True)
def empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def test_names_of_variants_reach_the_page_its_figures_and_the_saved_tables_as_typed(monkeypatch):
    monkeypatch.setitem(matplotlib.rcParams, "text.usetex", True)
    spec = {
        "model": queue_spec(2, 1),
        "estimate": {"measures": ["wait"], "observations": 5000},
        "compare": {name: {"model.service.mean": 1 / (1 + n)} for n, name in enumerate(NAMES)},
        "sweep": {"model.interarrival.mean": [2, 3]},
    }
    run_spec(spec, out="run", jobs=1)
    assert command("report", "run", *ALL_FORMATS).exit_code == 0
    page = Page(Path("report.html").read_text(encoding="utf-8"))
    saved = Page(markdown.render(Path("report_files/run/estimates.md").read_text(encoding="utf-8")))
    assert "script" not in dict(page.tags)
    for name in map(one_line, NAMES):
        assert name in [row[1] for row in page.rows]
        assert name in [row[1] for row in saved.rows]
        assert name in page.figures[1]
        assert escape_latex(name) in Path("report_files/run/estimates.tex").read_text(encoding="utf-8")


def test_a_png_says_when_its_fonts_lack_a_character():
    pd.DataFrame({"\U00010400\U0001bca0": np.random.default_rng(1).normal(size=500)}).to_csv(
        "a.csv", index=False
    )
    command("analyze", "a.csv", "--out", "run")
    assert "The fonts lack some characters of series.png" in command("report", "run", "--save", "png").stderr


def test_no_name_in_a_folder_steers_a_file_out_of_the_reports_own(results):
    shutil.copytree(results / "paper", "in/paper")
    stored = json.loads(Path("in/paper/tables.json").read_text())
    stored["tables"][0]["id"] = stored["name"] = "/../../../../out"
    Path("in/paper/tables.json").write_text(json.dumps(stored))
    assert command("report", "in/paper/../paper/.", "--out", "a/b/r.html", *ALL_FORMATS).exit_code == 0
    written = [path for path in Path().rglob("*") if path.is_file() and path.parts[0] != "in"]
    assert sorted(path.parent.as_posix() for path in written) == ["a/b", *["a/b/r_files/paper"] * 3]
