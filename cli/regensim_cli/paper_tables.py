"""A paper's tables in the terminal: its own layout, our value beside the printed one, and footnotes."""

from collections.abc import Iterator
from itertools import zip_longest
from pathlib import Path
from typing import NamedTuple

from rich.cells import cell_len
from rich.table import Table
from rich.text import Text

from regensim_cli.console import new_table, out, text
from regensim_experiments.papers.check import Findings
from regensim_experiments.papers.layout import Column, Grid, arrange, changed_labels
from regensim_experiments.papers.result import Entry, PaperResult, PaperTable, tally
from regensim_experiments.sheets.paper_wording import footnote, remarks, value_text

_GAP = 2
_STYLES = {"fail": "bold red", "misprint": "yellow", "unexplained": "yellow"}


class _Strip(NamedTuple):
    """One column of the output. The header and each cell are lists of lines."""

    header: list[Text]
    cells: list[list[Text]]

    @property
    def width(self) -> int:
        return max(line.cell_len for lines in (self.header, *self.cells) for line in lines)


def show_paper(result: PaperResult) -> None:
    out.print(text(result.title, "bold"))
    has_printed = any(table.role == "printed" for table in result.tables)
    if has_printed:
        out.print(text(f"Our values, with the printed ones in brackets. Seed {result.seed}."))
    for table in result.tables:
        added = " (not in the paper)" if has_printed and table.role == "added" else ""
        out.print()
        out.print(text(f"Table {table.id}{added}. {table.title}", "bold"))
        _show_table(table)
    out.print()
    _show_line(tally(result), result.failed)


def show_findings(findings: Findings, baseline: Path | None) -> None:
    """Only what is wrong, a line each, and then the tally."""
    for table in findings.result.tables:
        for entry in table.entries:
            if entry.verdict == "fail":
                values = f"printed {entry.printed}, ours {value_text(entry)}"
                _show_line(f"Table {table.id} {entry.row} {entry.column}: {values}; {footnote(entry)}")
        for cell in table.missing:
            _show_line(f"Table {table.id} {cell}: printed, but not computed")
    for departure in findings.departures:
        _show_line(f"Table {' '.join(departure.cell)} departs from the baseline: {departure.reason}")
    against = f"; {len(findings.departures)} depart from {baseline}" if baseline else ""
    _show_line(tally(findings.result) + against, findings.failed)


def _show_line(line: str, alarming: bool = False) -> None:
    out.print(text(line, "bold red" if alarming else ""), soft_wrap=True)


def _show_table(table: PaperTable) -> None:
    grid = arrange(table)
    notes: dict[str, int] = {}
    for entry in (entry for line in grid.lines for stack in line.stacks for entry in stack):
        if entry and (note := footnote(entry)):
            notes.setdefault(note, len(notes) + 1)
    strips = [
        _strip(column, [line.stacks[index] for line in grid.lines], notes)
        for index, column in enumerate(grid.columns)
    ]
    stubs = zip(table.rows, *(line.labels for line in grid.lines), strict=True)
    for panel in _panels(strips, out.width - sum(max(map(cell_len, stub)) + _GAP for stub in stubs)):
        out.print()
        out.print(_panel(table.rows, grid, panel))
    if lines := [*remarks(table), *(f"*{number} {note}" for note, number in notes.items())]:
        out.print(Text("\n").join([Text(), *map(text, lines)]))


def _strip(column: Column, stacks: list[list[Entry | None]], notes: dict[str, int]) -> _Strip:
    header = [*(f"{label}={value}" for label, value in column.labels.items()), *column.names]
    entries = [entry for stack in stacks for entry in stack if entry]
    has_printed = any(entry.printed for entry in entries)

    def lead(entry: Entry) -> int:
        """Values line up on the printed ones if there are any, and else on the decimal point."""
        return len(value_text(entry) if has_printed else value_text(entry).partition(".")[0])

    width = max(map(lead, entries))
    cells = [
        [_entry(each, width - lead(each), notes) if each else Text() for each in stack] for stack in stacks
    ]
    return _Strip([text(line) for line in header], cells)


def _entry(entry: Entry, indent: int, notes: dict[str, int]) -> Text:
    line = text(" " * indent + value_text(entry))
    if entry.printed:
        line.append(text(f" ({entry.printed})", "dim"))
    if note := footnote(entry):
        line.append(f"{' FAIL' if entry.verdict == 'fail' else ''}*{notes[note]}", _STYLES[entry.verdict])
    return line


def _panels(strips: list[_Strip], room: int) -> Iterator[list[_Strip]]:
    """A table too wide for the terminal goes on below, in the fewest panels, of about equal width."""

    def fill(limit: int) -> list[list[_Strip]]:
        panels: list[list[_Strip]] = [[]]
        for strip in strips:
            if panels[-1] and sum(each.width + _GAP for each in panels[-1]) + strip.width > limit:
                panels.append([])
            panels[-1].append(strip)
        return panels

    fewest = len(fill(room))
    yield from next(panels for limit in range(min(room, 0), room + 1) if len(panels := fill(limit)) == fewest)


def _panel(rows: list[str], grid: Grid, strips: list[_Strip]) -> Table:
    table = new_table()
    for header in (*map(text, rows), *(Text("\n").join(strip.header) for strip in strips)):
        table.add_column(header, overflow="fold")
    above: list[str] = []
    for place, *cells in zip(grid.lines, *(strip.cells for strip in strips), strict=True):
        for line in zip_longest(*cells, fillvalue=Text()):
            if any(part.plain for part in line):
                table.add_row(*map(text, changed_labels(place.labels, above)), *line)
                above = place.labels
    return table
