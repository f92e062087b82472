"""Tables as Markdown and as LaTeX, to go into a paper of one's own."""

import re
import textwrap
from collections.abc import Iterable, Iterator

from regensim.display.escaping import escape_markdown
from regensim.display.notation import as_latex, as_unicode
from regensim.display.sheet import Cell, Heading, Sheet

_LINES_ON_A_PAGE, _CHARACTERS_ON_A_LINE = 45, 80
_CHARACTERS_WHEN_SHRUNK = 100
"""A float is scaled to the line. Beyond this its type would be too small to read."""
_FIT_TO_PAGE = (
    r"\resizebox*{!}{\ifdim\totalheight>.9\textheight.9\textheight\else\totalheight\fi}"
    r"{\begin{minipage}{\linewidth}"
)
"""A slide is lower than a page, and would otherwise cut off the last rows and the notes."""
_ALIGNMENTS = {"label": "l", "number": "r", "error": r"@{\hspace{.5em}}l"}
_HEADING_WIDTH = 11


def markdown_table(sheet: Sheet) -> str:
    """A pipe table has one line of headings, so each holds all that stands over its column."""
    sheet = sheet.reworded(as_unicode)
    columns = [column for column in sheet.columns if column.kind != "error"]
    lines = [
        [escape_markdown(", ".join(filter(None, column.path))) for column in columns],
        [":--" if column.kind == "label" else "--:" for column in columns],
    ]
    for row in sheet.rows:
        if row.title:
            lines.append([f"**{escape_markdown(row.title)}**", *[""] * (len(columns) - 1)])
        texts: list[str] = []
        for cell, column in zip(row.cells, sheet.columns, strict=True):
            text = escape_markdown(cell.text) + f" ({cell.mark})" * bool(cell.mark)
            texts.append(f"{texts.pop()} {text}".strip() if column.kind == "error" else text)
        lines.append([f"*{text}*" if text and row.is_printed else text for text in texts])
    table = "\n".join(f"| {' | '.join(cells)} |" for cells in lines)
    paragraphs = [f"**{escape_markdown(sheet.caption)}**", table, *map(escape_markdown, sheet.notes)]
    return "\n\n".join(paragraphs) + "\n"


def latex_table(sheet: Sheet) -> str:
    """A float or, if too long for a page, a longtable. A table that is too wide goes on below itself."""
    parts, caption = sheet.parts(_CHARACTERS_WHEN_SHRUNK), rf"\caption{{{as_latex(sheet.title)}}}"
    notes = [*map(as_latex, sheet.remarks)]
    notes += [rf"{_latex_mark(mark)}\,{as_latex(note)}" for note, mark in sheet.footnotes.items()]
    if sum(len(part.rows) + len(part.columns[0].path) for part in parts) + len(notes) > _LINES_ON_A_PAGE:
        parts = sheet.parts(_CHARACTERS_ON_A_LINE)
        opening, closing = [r"% Needs \usepackage{booktabs,longtable}", r"\begingroup"], r"\endgroup"
        body = [line for part in parts for line in _longtable(part, caption if part is parts[0] else "")]
    else:
        opening = [r"% Needs \usepackage{booktabs,graphicx}", r"\begin{table}[htbp]\centering", _FIT_TO_PAGE]
        closing = r"\end{minipage}}\end{table}"
        body = [rf"\centering{caption}\smallskip", *(line for part in parts for line in _tabular(part))]
    under = [r"\raggedright", *(rf"{note}\par" for note in notes)] if notes else []
    return "\n".join([*opening, r"\footnotesize\setlength{\tabcolsep}{5pt}", *body, *under, closing]) + "\n"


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
    return "{" + "".join(_ALIGNMENTS[column.kind] for column in sheet.columns) + "}"


def _latex_line(cells: Iterable[str]) -> str:
    return " & ".join(cells) + r" \\"


def _latex_header(sheet: Sheet) -> Iterator[str]:
    *upper, last = sheet.header()
    yield r"\toprule"
    for line in upper:
        yield _latex_line(map(_latex_spanning, line))
        yield "".join(
            rf"\cmidrule(lr){{{each.first + 1}-{each.first + each.span}}}" for each in line if each.text
        )
    yield _latex_line((_latex_spanning if each.span > 1 else _latex_heading)(each) for each in last)
    yield r"\midrule"


def _latex_spanning(heading: Heading) -> str:
    return rf"\multicolumn{{{heading.span}}}{{c}}{{{_latex_heading(heading)}}}"


def _latex_heading(heading: Heading) -> str:
    """LaTeX does not break a heading, so a long one would widen its columns."""
    width = _HEADING_WIDTH * heading.span
    if len(as_unicode(heading.text)) <= width:
        return as_latex(heading.text)
    lines = textwrap.wrap(heading.text, width, break_long_words=False, break_on_hyphens=False)
    return r"\begin{tabular}[b]{@{}c@{}}" + r"\\".join(map(as_latex, lines)) + r"\end{tabular}"


def _latex_rows(sheet: Sheet) -> Iterator[str]:
    for row, paddings in zip(sheet.rows, sheet.paddings(), strict=True):
        if row.opens:
            yield r"\addlinespace"
        if row.title:
            yield rf"\multicolumn{{{len(row.cells)}}}{{l}}{{\bfseries\boldmath {as_latex(row.title)}}} \\*"
        kinds = (column.kind for column in sheet.columns)
        cells = map(_latex_cell, row.cells, kinds, paddings)
        if row.is_printed:
            yield _latex_line(cell and rf"{{\slshape {cell}}}" for cell in cells) + "[2pt]"
        else:
            yield _latex_line(cells)
    yield r"\bottomrule"


def _latex_mark(mark: str) -> str:
    return rf"\textsuperscript{{{as_latex(mark)}}}"


def _latex_cell(cell: Cell, kind: str, padding: str) -> str:
    text = as_latex(cell.text)
    if kind != "label":
        text = re.sub(r"-(?=[\d.])", "$-$", text)
    text += rf"\rlap{{{_latex_mark(cell.mark)}}}" if cell.mark else ""
    return text + (rf"\phantom{{{padding}}}" if padding else "")
