"""Arrange a table's entries in lines and columns, as the paper does. Every renderer starts from this."""

from collections.abc import Sequence
from typing import NamedTuple

from regensim_experiments.papers.result import Entry, PaperTable

Heading = tuple[str | None, ...]
"""A value for each of some labels; None where the cells have no such label."""


class Column(NamedTuple):
    """`labels` holds its values of the table's `across` labels. `names` are the statistics stacked in it."""

    labels: dict[str, str]
    names: list[str]


class Line(NamedTuple):
    """`labels` has a value, perhaps empty, for each of the table's `rows`.

    `stacks` has, for each column, an entry or None for each of that column's names.
    """

    labels: list[str]
    stacks: list[list[Entry | None]]


class Grid(NamedTuple):
    columns: list[Column]
    lines: list[Line]


def arrange(table: PaperTable) -> Grid:
    """An entry that lacks some label of the rows goes on the first line that it fits."""
    downs = [_heading(entry, table.rows) for entry in table.entries]
    line_of = _lines(_sorted(downs, table.rows, table))
    placed = {
        (line_of[down], _heading(entry, table.across), entry.column): entry
        for down, entry in zip(downs, table.entries, strict=True)
    }
    used = dict.fromkeys((across, name) for _, across, name in placed)
    columns = [
        (across, names)
        for across in _sorted([across for across, _ in used], table.across, table)
        for stack in table.columns
        if (names := [name for name in stack if (across, name) in used])
    ]
    lines = [
        Line(
            [value or "" for value in down],
            [[placed.get((down, across, name)) for name in names] for across, names in columns],
        )
        for down, line in line_of.items()
        if down == line
    ]
    return Grid([Column(_labels(across, table.across), names) for across, names in columns], lines)


def _heading(entry: Entry, labels: Sequence[str]) -> Heading:
    return tuple(entry.labels.get(label) for label in labels)


def _labels(heading: Heading, labels: Sequence[str]) -> dict[str, str]:
    return {label: value for label, value in zip(labels, heading, strict=True) if value is not None}


def _sorted(headings: list[Heading], labels: Sequence[str], table: PaperTable) -> list[Heading]:
    """Grouped label by label: in the order that the table asks for, or else as they first appear."""
    first_seen: dict[Heading, int] = {}

    def rank(start: Heading) -> int:
        if start[-1] is None:
            return -1
        asked = table.order.get(labels[len(start) - 1])
        return asked.index(start[-1]) if asked else first_seen.setdefault(start, len(first_seen))

    return sorted(dict.fromkeys(headings), key=lambda h: [rank(h[: n + 1]) for n in range(len(labels))])


def _lines(headings: list[Heading]) -> dict[Heading, Heading]:
    """The line that each heading goes on."""

    def fits(part: Heading, whole: Heading) -> bool:
        return all(value in (None, other) for value, other in zip(part, whole, strict=True))

    def is_line(heading: Heading) -> bool:
        return None not in heading or not any(fits(heading, other) for other in headings if other != heading)

    lines = dict.fromkeys(filter(is_line, headings))
    return {h: h if h in lines else next(line for line in lines if fits(h, line)) for h in headings}
