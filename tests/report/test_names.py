"""Names from specs and data stay text in every format."""

import json
import re
import shutil
import subprocess
from pathlib import Path

import matplotlib
import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from markdown_it import MarkdownIt

from regensim_experiments import run_spec
from regensim_experiments.sheets.escaping import escape_latex, escape_markdown, one_line
from regensim_experiments.sheets.sheet import Cell, Column, Row, Sheet
from regensim_experiments.sheets.text_tables import latex_table, markdown_table
from support.papers import queue_spec
from support.reports import Page, command

NAMES = ["<script>a</script>", r"$\oops{$ 5% & #1", "_a|*b* [c](d)", "{{ 7*7 }} \x1b[2J"]
ALL_FORMATS = [word for name in ("svg", "markdown", "latex") for word in ("--save", name)]

markdown = MarkdownIt("commonmark").enable(["table", "strikethrough"])
awkward_text = st.lists(st.sampled_from([*"\\`*_[]()<>|&#~$^%{}-+=!.:/'\"\n 1a;", "&amp;", "    "])).map(
    "".join
)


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
        assert name in page.figures[0]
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


def sheet_of(text, rows=1, columns=1):
    return Sheet(
        name="t",
        title=f"a{text}a",
        columns=[Column((text, text), "label"), *[Column((text, f"{text}\nb"), "number")] * columns],
        rows=[Row([Cell(text), *[Cell("-1.5", "a")] * columns])] * rows,
        remarks=[text],
        footnotes={text: "a"},
    )


@settings(max_examples=300)
@given(awkward_text)
def test_markdown_renders_back_to_the_text(text):
    page = Page(markdown.render(markdown_table(sheet_of(text))))
    assert page.rows[1] == [one_line(text), "-1.5 (a)"]
    assert dict(page.tags).keys() == {"p", "strong", "table", "thead", "tbody", "tr", "th", "td"}
    assert Page(markdown.render(escape_markdown(text))).text.strip() == one_line(text)


@given(awkward_text)
def test_latex_leaves_no_character_with_a_meaning(text):
    rest = re.sub(r"\\[{}$&#_%]|\\text[a-z]+\{\}|\{[\[\]*]?\}", " ", escape_latex(text))
    assert not re.search(r"[\\{}$&#_%^~<>|`\[\]*\n]|--|''", rest)


@pytest.mark.skipif(not shutil.which("pdflatex"), reason="needs pdflatex")
def test_short_long_and_wide_tables_compile():
    text = "[1] ~^<>|` \N{GREEK SMALL LETTER LAMDA} \N{MINUS SIGN} " + NAMES[1]
    tables = [latex_table(sheet_of(text, *size)) for size in ((2, 1), (2, 20), (60, 20))]
    preamble = r"\documentclass{article}\usepackage{booktabs,graphicx,longtable}\begin{document}"
    Path("all.tex").write_text("\n".join([preamble, *tables, r"\typeout{tables: \thetable}\end{document}"]))
    done = subprocess.run(
        ["pdflatex", "-halt-on-error", "-no-shell-escape", "all.tex"],
        capture_output=True,
        text=True,
        input="",
    )
    assert done.returncode == 0, done.stdout
    assert "tables: 3" in done.stdout
