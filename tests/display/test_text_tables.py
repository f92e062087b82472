"""Any text stays text in Markdown and LaTeX."""

import re
import shutil
import subprocess
from pathlib import Path

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from markdown_it import MarkdownIt

from regensim.display.escaping import escape_latex, escape_markdown, one_line
from regensim.display.sheet import Cell, Column, Row, Sheet
from regensim.display.text_tables import latex_table, markdown_table
from support.reports import Page

markdown = MarkdownIt("commonmark").enable(["table", "strikethrough"])
awkward_text = st.lists(st.sampled_from([*"\\`*_[]()<>|&#~$^%{}-+=!.:/'\"\n 1a;", "&amp;", "    "])).map(
    "".join
)


def sheet_of(text, rows=1, columns=1):
    return Sheet(
        name="t",
        title=f"a{text}a",
        columns=[Column((text, text), "label"), *[Column((text, f"{text} b"), "number")] * columns],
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
def test_short_long_and_wide_tables_compile(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    text = "[1] ~^<>|` \N{GREEK SMALL LETTER LAMDA} \N{MINUS SIGN} " + r"$\oops{$ 5% & #1"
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
