"""A paper's table in its own layout, with the printed line beneath each of ours."""

import math
from collections.abc import Iterator, Sequence
from itertools import chain
from typing import NamedTuple

from regensim.display.notation import with_formulas
from regensim.display.sheet import Cell, Column, Footnotes, Row, Sheet, without_repeats
from regensim_experiments.papers.layout import Grid, arrange
from regensim_experiments.papers.result import Entry, PaperResult, PaperTable
from regensim_experiments.sheets.digits import error_text, input_text, value_text
from regensim_experiments.sheets.wording import Wording

_ERRORS = ("std_error", "half_width", "sd")
_LONG_RUN = "long_run_mean"
_WEAK_MARK = "\N{DAGGER}"
_WEAK = "Weak agreement: a number twice or half ours would have agreed too."
_MEDIAN = "The median of our reruns. This estimator has no moments, so their mean would never settle."


class _Quantity(NamedTuple):
    """A statistic and, if the table stacks one under it, its error."""

    statistic: str
    error: str = ""


class _Strip(NamedTuple):
    """Quantities that stand one above another, in the grid's column of this number."""

    column: int
    quantities: list[_Quantity]

    @property
    def has_errors(self) -> bool:
        return any(each.error for each in self.quantities)


def paper_sheets(paper: PaperResult, *, ours_alone: bool = False) -> list[Sheet]:
    has_printed = any(table.role == "printed" for table in paper.tables)
    return [
        _Typesetter(table, Wording(paper.names | table.names), ours_alone).sheet(
            is_addition=has_printed and table.role == "added"
        )
        for table in paper.tables
    ]


def _quantities(stack: Sequence[str]) -> list[_Quantity]:
    quantities: list[_Quantity] = []
    for name in stack:
        above = quantities[-1] if quantities else None
        if above and not above.error and name.removeprefix(f"{above.statistic}_") in _ERRORS:
            quantities[-1] = above._replace(error=name)
        else:
            quantities.append(_Quantity(name))
    return quantities


def _strips(grid: Grid) -> tuple[list[_Strip], list[_Quantity]]:
    """Also the quantities that every column has, which are named once. Any other stack is spread out."""
    stacks = [_quantities(column.names) for column in grid.columns]
    if len(stacks) > 1 and all(stack == stacks[0] for stack in stacks):
        return [_Strip(index, stack) for index, stack in enumerate(stacks)], stacks[0]
    return [_Strip(index, [each]) for index, stack in enumerate(stacks) for each in stack], []


class _Typesetter:
    """Lays out one table, and gathers its footnotes on the way."""

    def __init__(self, table: PaperTable, words: Wording, ours_alone: bool) -> None:
        self.table, self.words, self.footnotes = table.as_shown(), words, Footnotes()
        self.groups = table.show.groups if table.show else []
        self.grid = arrange(self.table)
        self.strips, self.common = _strips(self.grid)
        self.is_compared = not ours_alone and any(map(_is_printed, table.entries))
        self.with_errors = {each for strip in self.strips for each in strip.quantities if each.error}

    def sheet(self, *, is_addition: bool) -> Sheet:
        table = self.table
        stub = [self.words.name(label) for label in table.rows[len(self.groups) :]]
        if len(self.common) > 1 or (self.is_compared and not stub):
            stub.append("")
        columns = list(self._value_columns())
        above = ("",) * (len(columns[0].path) - 1)
        rows = list(self._rows(len(stub)))
        is_weak = any(_WEAK_MARK in cell.mark for row in rows for cell in row.cells)
        return Sheet(
            name=f"table_{table.id}",
            label="Added table" if is_addition else f"Table {table.id}" * any(map(str.isdigit, table.id)),
            title=with_formulas(table.title),
            columns=[*(Column((*above, name), "label") for name in stub), *columns],
            rows=rows,
            remarks=list(filter(None, (with_formulas(table.note), " ".join(self._legend())))),
            footnotes=self.footnotes | ({_WEAK: _WEAK_MARK} if is_weak else {}),
        )

    def _heading(self, quantity: _Quantity) -> str:
        """Where several quantities have errors, the legend says what these are."""
        name = self.words.name(quantity.statistic)
        return f"{name} ± {self._error_name(quantity)}" if self.with_errors == {quantity} else name

    def _error_name(self, quantity: _Quantity) -> str:
        return self.words.name(quantity.error.removeprefix(f"{quantity.statistic}_"))

    def _value_columns(self) -> Iterator[Column]:
        paths = []
        for strip in self.strips:
            path = [self.words.phrase([label]) for label in self.grid.columns[strip.column].labels.items()]
            paths.append(path if self.common else [*path, self._heading(strip.quantities[0])])
        over_all = [self._heading(self.common[0])] if len(self.common) == 1 else []
        depth = max(1, *map(len, paths))
        for strip, path in zip(self.strips, paths, strict=True):
            whole = (*over_all, *[""] * (depth - len(path)), *path)
            yield Column(whole, "number")
            if strip.has_errors:
                yield Column(whole, "error")

    def _rows(self, stub: int) -> Iterator[Row]:
        """Space parts the groups, or else the stacks, or else the values of the outermost label."""
        lines, labels, grouped = self.grid.lines, self.table.rows, len(self.groups)
        by_label = zip(*(line.labels for line in lines), strict=True)
        varying = [n for n, values in enumerate(by_label) if len(set(values)) > 1]
        outermost = varying[:1] if len(varying) > 1 and not grouped else []
        group = None
        for line, fresh in zip(lines, without_repeats([line.labels for line in lines]), strict=True):
            title = ""
            if group != (group := line.labels[:grouped]):
                title = self.words.phrase(zip(self.groups, group, strict=True))
            opens = line is not lines[0] and bool(
                title or self.common[1:] or any(fresh[n] for n in outermost)
            )
            own = zip(labels[grouped:], fresh[grouped:], strict=True)
            names = [value and self.words.value(label, value) for label, value in own]
            for level in range(max(1, len(self.common))):
                pairs = [_entries(self.grid, line.stacks, strip, level) for strip in self.strips]
                if not any(chain(*pairs)):
                    continue
                beside = (
                    [self._heading(self.common[level])] if self.common[1:] else [""] * (stub - len(names))
                )
                yield Row([*map(Cell, names + beside), *chain(*map(self._ours, pairs))], opens, title)
                if self.is_compared and any(map(_is_printed, chain(*pairs))):
                    printed = chain(*map(self._printed, pairs))
                    yield Row([*[Cell()] * (stub - 1), Cell("paper"), *printed], is_printed=True)
                names, opens, title = [""] * len(names), False, ""

    def _ours(self, entries: Sequence[Entry | None]) -> Iterator[Cell]:
        estimate = entries[0]
        for entry in entries:
            if entry is None:
                yield Cell()
                continue
            if entry is not estimate:
                text = f"± {error_text(entry, estimate or entry)}"
            else:
                text = self.words.named_value(entry.column, f"{entry.value:g}")
                text = text or (input_text if self.table.role == "inputs" else value_text)(entry)
            # One mark serves an estimate and its error.
            mark = self.footnotes.mark(_MEDIAN) if entry.is_median and entry is entries[-1] else ""
            yield Cell(text, mark, detail=f"standard error {entry.std_error:.2g}" * (entry.std_error > 0))

    def _printed(self, entries: Sequence[Entry | None]) -> Iterator[Cell]:
        for index, entry in enumerate(entries):
            if entry is None or not _is_printed(entry):
                yield Cell()
                continue
            note = with_formulas(footnote(entry) or ("" if entry.printed else entry.note))
            mark = self.footnotes.mark(note) + _WEAK_MARK * entry.is_weak
            detail: str = entry.verdict
            if entry.reruns and not math.isnan(entry.lower):
                detail += f"; our band is {_band(entry)}"
            yield Cell("± " * index + (entry.printed or "-"), mark, entry.verdict, detail)

    def _legend(self) -> Iterator[str]:
        entries = self.table.entries
        if len(self.with_errors) > 1:
            yield f"After ± comes the {' or '.join(sorted(set(map(self._error_name, self.with_errors))))}."
        if pooled := any(each.column == _LONG_RUN for each in entries):
            yield "A long-run mean comes from one long run, made of all our reruns together."
        if counts := sorted({each.reruns for each in entries if each.column != _LONG_RUN} - {0}):
            several = " or ".join(map(str, counts))
            source = "come from one run" if counts == [1] else f"are means over {several} reruns"
            yield f"Our {'other ' * pooled}simulated values {source} of the experiment."
        if self.is_compared:
            is_judged = all(each.verdict for each in entries if _is_printed(each))
            yield "The paper's line is beneath ours" + (", and agrees unless marked." if is_judged else ".")
        if missing := self.table.missing:
            yield f"{len(missing)} printed cells were not computed, like {missing[0]}."


def _entries(grid: Grid, stacks: list[list[Entry | None]], strip: _Strip, level: int) -> list[Entry | None]:
    """A quantity's entry on one line and, if the strip has a column for them, that of its error."""
    found = dict(zip(grid.columns[strip.column].names, stacks[strip.column], strict=True))
    return [found.get(name) for name in strip.quantities[level][: 1 + strip.has_errors]]


def _is_printed(entry: Entry | None) -> bool:
    return entry is not None and bool(entry.printed or entry.verdict or entry.note)


def _band(entry: Entry) -> str:
    return f"{value_text(entry, entry.lower)} to {value_text(entry, entry.upper)}"


def footnote(entry: Entry) -> str:
    """Why the entry does not simply agree; empty if it does, or was not judged."""
    if entry.verdict == "fail":
        if math.isnan(entry.lower):
            return "Fails: not every rerun gave a number."
        if not entry.reruns:
            return "Fails: more than one unit of the last printed digit from the exact value."
        return f"Fails: outside our band, {_band(entry)}."
    return "" if entry.verdict in ("", "agrees") else f"{entry.verdict.capitalize()}. {entry.note}"
