"""A sheet on the terminal."""

import textwrap
from itertools import chain

from rich import box
from rich.console import Console
from rich.table import Table
from rich.text import Text

from regensim_cli.console import out, text
from regensim_experiments.sheets.sheet import Cell, Sheet

_GAP = 2
_SIGNS = {"fail": " FAIL", "warning": " !"}
_STYLES = {"agrees": "dim", "fail": "bold red", "misprint": "yellow", "unexplained": "yellow"}


def show_sheet(sheet: Sheet, console: Console = out) -> None:
    """Whole if it fits, or else with its cells in brief and in as few parts as it takes."""
    if sheet.caption:
        console.print(text(sheet.caption, "bold"), end="\n\n")
    if not _fits(sheet, console.width, label_room=console.width):
        sheet = sheet.in_brief()
    for parts in map(sheet.split, range(1, len(sheet.columns) + 1)):
        # Labels fold before a number does, unless the terminal is too narrow even for the numbers.
        if fitting := all(_fits(part, console.width, label_room=console.width // 2) for part in parts):
            break
    for part in parts:
        console.print(_table(part, keep_numbers_whole=fitting), "")
    for line in sheet.notes:
        console.print(text(line))


def _fits(sheet: Sheet, room: int, label_room: int) -> bool:
    widths = [_strip(sheet, index)[0] + _GAP for index in range(len(sheet.columns))]
    return min(sum(widths[: sheet.stub]), label_room) + sum(widths[sheet.stub :]) - _GAP <= room


def _table(sheet: Sheet, keep_numbers_whole: bool) -> Table:
    table = Table(box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False, collapse_padding=True)
    strips = [_strip(sheet, index) for index in range(len(sheet.columns))]
    for column, (width, cells) in zip(sheet.columns, strips, strict=True):
        lines = (textwrap.wrap(line, width) for line in "\n".join(column.own_path).split("\n"))
        heading = Text("\n").join(map(text, chain(*lines)))
        if is_number := column.kind != "label":
            heading.justify = "right"
            for cell in cells:
                cell.align("right", width)  # Rich's own justifying would strip the padding.
        table.add_column(heading, overflow="fold", max_width=width, no_wrap=is_number and keep_numbers_whole)
    for row in zip(*(cells for _, cells in strips), strict=True):
        table.add_row(*row)
    return table


def _strip(sheet: Sheet, index: int) -> tuple[int, list[Text]]:
    """A column's width, and its cells in line. A heading may break between words, unless it is a stack."""
    path, cells = sheet.columns[index].own_path, [row.cells[index] for row in sheet.rows]
    widest = max(len(_mark(cell)) for cell in cells)
    texts = [
        text(cell.text + " " * len(padding) + _mark(cell).ljust(widest), _STYLES.get(cell.flag, ""))
        for cell, padding in zip(cells, sheet.padding(index), strict=True)
    ]
    words = (text(word) for part in path for word in part.split("\n" if "\n" in part else None))
    return max(1, *(each.cell_len for each in (*texts, *words))), texts


def _mark(cell: Cell) -> str:
    return _SIGNS.get(cell.flag, "") + f"({cell.mark})" * bool(cell.mark and cell.flag != "warning")
