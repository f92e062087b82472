"""Results as a notebook shows them."""

from collections.abc import Iterator, Sequence
from html import escape

from regensim.display.escaping import visible
from regensim.display.notation import as_html
from regensim.display.sheet import Cell, Sheet

_ALIGNMENTS = {"label": "left", "number": "right", "error": "left"}


def notebook_html(sheets: Sequence[Sheet], opening: Sequence[str] = ()) -> str:
    """Plain tables, which take the notebook's own style. The classes keep its typesetter off a dollar."""
    parts = [f"<p>{_typeset(line)}</p>" for line in opening]
    for sheet in sheets:
        caption = f"<caption>{_typeset(sheet.caption)}</caption>" * (len(sheets) > 1)
        parts.append(f"<table>{caption}<thead>{''.join(_header(sheet))}</thead>")
        parts.append(f"<tbody>{''.join(_body(sheet))}</tbody></table>")
        parts += [f"<p><small>{_typeset(note)}</small></p>" for note in sheet.notes]
    return '<div class="tex2jax_ignore mathjax_ignore">' + "\n".join(parts) + "</div>"


def _typeset(text: str) -> str:
    return as_html(visible(text))


def _header(sheet: Sheet) -> Iterator[str]:
    for line in sheet.header():
        yield "<tr>"
        for text, first, span in line:
            align = "center" if span > 1 else _ALIGNMENTS[sheet.columns[first].kind]
            yield f'<th colspan="{span}" style="text-align: {align}">{_typeset(text)}</th>'
        yield "</tr>"


def _body(sheet: Sheet) -> Iterator[str]:
    for row in sheet.rows:
        if row.title:
            yield f'<tr><th colspan="{len(row.cells)}" style="text-align: left">'
            yield f"{_typeset(row.title)}</th></tr>"
        yield '<tr style="font-style: italic">' if row.is_printed else "<tr>"
        for cell, column in zip(row.cells, sheet.columns, strict=True):
            yield f'<td style="text-align: {_ALIGNMENTS[column.kind]}">{_cell(cell)}</td>'
        yield "</tr>"


def _cell(cell: Cell) -> str:
    return _typeset(cell.text) + f"<sup>{escape(cell.mark)}</sup>" * bool(cell.mark)
