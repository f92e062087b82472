"""Tables as Markdown and as LaTeX, to go into a paper of one's own."""

import re
from collections.abc import Iterable, Iterator

from regensim_experiments.escaping import escape_latex, escape_markdown
from regensim_experiments.report.content import Cell, Heading, Sheet

_ROWS_ON_A_PAGE = 40


def markdown_table(sheet: Sheet) -> str:
    """A pipe table has one line of headings, so each holds all that stands over its column."""
    headings = [
        "printed"
        if column.kind == "printed"
        else ", ".join(part.replace("\n", " / ") for part in column.path if part not in ("", "ours"))
        for column in sheet.columns
    ]
    lines = [
        map(escape_markdown, headings),
        (":--" if column.kind == "label" else "--:" for column in sheet.columns),
        *(
            (escape_markdown(cell.text) + f" ({cell.mark})" * bool(cell.mark) for cell in row.cells)
            for row in sheet.rows
        ),
    ]
    table = "\n".join(f"| {' | '.join(cells)} |" for cells in lines)
    notes = [*sheet.remarks, *(f"({mark}) {note}" for note, mark in sheet.footnotes.items())]
    return "\n\n".join([f"**{escape_markdown(sheet.caption)}**", table, *map(escape_markdown, notes)]) + "\n"


def latex_table(sheet: Sheet) -> str:
    """A float that shrinks to the width of the text or, if it is too long for a page, a longtable."""
    layout = "{" + "".join("l" if column.kind == "label" else "r" for column in sheet.columns) + "}"
    caption = rf"\caption{{{escape_latex(sheet.title)}}}"
    header, body = [r"\toprule", *_latex_header(sheet), r"\midrule"], [*_latex_rows(sheet), r"\bottomrule"]
    notes = [*map(escape_latex, sheet.remarks)]
    notes += [rf"\textsuperscript{{{mark}}}\,{escape_latex(note)}" for note, mark in sheet.footnotes.items()]
    under = [r"\footnotesize\raggedright", *(rf"{note}\par" for note in notes)] if notes else []
    if len(sheet.rows) > _ROWS_ON_A_PAGE:
        lines = [
            r"% Needs \usepackage{booktabs,longtable}",
            r"\begingroup\footnotesize\setlength{\tabcolsep}{4pt}",
            rf"\begin{{longtable}}{layout}",
            *[rf"{caption}\\", *header, r"\endfirsthead", *header, r"\endhead", *body],
            r"\end{longtable}",
            *under,
            r"\endgroup",
        ]
    else:
        lines = [
            r"% Needs \usepackage{booktabs,graphicx}",
            r"\begin{table}[htbp]",
            rf"\centering{caption}\smallskip\small",
            r"\resizebox{\ifdim\width>\linewidth\linewidth\else\width\fi}{!}{%",
            *[rf"\begin{{tabular}}{layout}", *header, *body, r"\end{tabular}}\par\smallskip"],
            *under,
            r"\end{table}",
        ]
    return "\n".join(lines) + "\n"


def _latex_line(cells: Iterable[str]) -> str:
    return " & ".join(cells) + r" \\"


def _latex_header(sheet: Sheet) -> Iterator[str]:
    *upper, last = sheet.header()
    for line in upper:
        yield _latex_line(rf"\multicolumn{{{each.span}}}{{c}}{{{_latex_heading(each)}}}" for each in line)
        yield "".join(
            rf"\cmidrule(lr){{{each.first + 1}-{each.first + each.span}}}" for each in line if each.text
        )
    yield _latex_line(map(_latex_heading, last))


def _latex_heading(heading: Heading) -> str:
    lines = [escape_latex(line) for line in heading.text.split("\n")]
    return lines[0] if len(lines) == 1 else r"\shortstack{" + r"\\".join(lines) + "}"


def _latex_rows(sheet: Sheet) -> Iterator[str]:
    for row, paddings in zip(sheet.rows, sheet.paddings(), strict=True):
        if row.opens:
            yield r"\addlinespace"
        kinds = (column.kind for column in sheet.columns)
        yield _latex_line(map(_latex_cell, row.cells, kinds, paddings))


def _latex_cell(cell: Cell, kind: str, padding: str) -> str:
    text = escape_latex(cell.text)
    if kind != "label":
        text = re.sub(r"-(?=[\d.])", "$-$", text)
    text += rf"\rlap{{\textsuperscript{{{cell.mark}}}}}" if cell.mark else ""
    return text + (rf"\phantom{{{padding}}}" if padding else "")
