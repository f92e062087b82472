"""Tables as Markdown and as LaTeX, to go into a paper of one's own."""

import re
import textwrap
from collections.abc import Iterable, Iterator

from regensim_experiments.sheets.escaping import escape_latex, escape_markdown
from regensim_experiments.sheets.sheet import Cell, Heading, Sheet

_LINES_ON_A_PAGE, _CHARACTERS_ON_A_LINE = 45, 80
_HEADING_WIDTH = 11


def markdown_table(sheet: Sheet) -> str:
    """A pipe table has one line of headings, so each holds all that stands over its column."""
    paths = ([part for part in column.own_path if part != "ours"] for column in sheet.columns)
    lines = [
        (escape_markdown(", ".join(path).replace("\n", " / ")) for path in paths),
        (":--" if column.kind == "label" else "--:" for column in sheet.columns),
        *(
            (escape_markdown(cell.text) + f" ({cell.mark})" * bool(cell.mark) for cell in row.cells)
            for row in sheet.rows
        ),
    ]
    table = "\n".join(f"| {' | '.join(cells)} |" for cells in lines)
    paragraphs = [f"**{escape_markdown(sheet.caption)}**", table, *map(escape_markdown, sheet.notes)]
    return "\n\n".join(paragraphs) + "\n"


def latex_table(sheet: Sheet) -> str:
    """A float or, if too long for a page, a longtable. A table that is too wide goes on below itself."""
    parts, caption = sheet.parts(_CHARACTERS_ON_A_LINE), rf"\caption{{{escape_latex(sheet.title)}}}"
    notes = [*map(escape_latex, sheet.remarks)]
    notes += [rf"\textsuperscript{{{mark}}}\,{escape_latex(note)}" for note, mark in sheet.footnotes.items()]
    if sum(len(part.rows) + len(part.columns[0].path) for part in parts) + len(notes) > _LINES_ON_A_PAGE:
        opening, closing = [r"% Needs \usepackage{booktabs,longtable}", r"\begingroup"], r"\endgroup"
        body = [line for part in parts for line in _longtable(part, caption if part is parts[0] else "")]
    else:
        opening, closing = [r"% Needs \usepackage{booktabs,graphicx}", r"\begin{table}[htbp]"], r"\end{table}"
        body = [rf"\centering{caption}\smallskip", *(line for part in parts for line in _tabular(part))]
    under = [r"\raggedright", *(rf"{note}\par" for note in notes)] if notes else []
    return "\n".join([*opening, r"\footnotesize\setlength{\tabcolsep}{4pt}", *body, *under, closing]) + "\n"


def _tabular(sheet: Sheet) -> list[str]:
    return [
        r"\resizebox{\ifdim\width>\linewidth\linewidth\else\width\fi}{!}{%",
        rf"\begin{{tabular}}{_alignments(sheet)}",
        *_latex_header(sheet),
        *_latex_rows(sheet),
        r"\end{tabular}}\par\medskip",
    ]


def _longtable(sheet: Sheet, caption: str) -> list[str]:
    """One without a caption continues another, and so gives back the number that it takes."""
    header = list(_latex_header(sheet))
    return [
        rf"\begin{{longtable}}{_alignments(sheet)}",
        *([rf"{caption}\\", *header, r"\endfirsthead"] if caption else []),
        *header,
        r"\endhead",
        *_latex_rows(sheet),
        r"\end{longtable}" + ("" if caption else r"\addtocounter{table}{-1}"),
    ]


def _alignments(sheet: Sheet) -> str:
    return "{" + "".join("l" if column.kind == "label" else "r" for column in sheet.columns) + "}"


def _latex_line(cells: Iterable[str]) -> str:
    return " & ".join(cells) + r" \\"


def _latex_header(sheet: Sheet) -> Iterator[str]:
    *upper, last = sheet.header()
    yield r"\toprule"
    for line in upper:
        yield _latex_line(rf"\multicolumn{{{each.span}}}{{c}}{{{_latex_heading(each)}}}" for each in line)
        yield "".join(
            rf"\cmidrule(lr){{{each.first + 1}-{each.first + each.span}}}" for each in line if each.text
        )
    yield _latex_line(map(_latex_heading, last))
    yield r"\midrule"


def _heading_lines(heading: Heading) -> list[str]:
    """LaTeX does not break a heading, so a long one would widen its columns."""
    if "\n" in heading.text:
        return heading.text.split("\n")
    return textwrap.wrap(heading.text, _HEADING_WIDTH * heading.span, break_long_words=False) or [""]


def _latex_heading(heading: Heading) -> str:
    lines = [escape_latex(line) for line in _heading_lines(heading)]
    return lines[0] if len(lines) == 1 else r"\shortstack{" + r"\\".join(lines) + "}"


def _latex_rows(sheet: Sheet) -> Iterator[str]:
    for row, paddings in zip(sheet.rows, sheet.paddings(), strict=True):
        if row.opens:
            yield r"\addlinespace"
        kinds = (column.kind for column in sheet.columns)
        yield _latex_line(map(_latex_cell, row.cells, kinds, paddings))
    yield r"\bottomrule"


def _latex_cell(cell: Cell, kind: str, padding: str) -> str:
    text = escape_latex(cell.text)
    if kind != "label":
        text = re.sub(r"-(?=[\d.])", "$-$", text)
    text += rf"\rlap{{\textsuperscript{{{cell.mark}}}}}" if cell.mark else ""
    return text + (rf"\phantom{{{padding}}}" if padding else "")
