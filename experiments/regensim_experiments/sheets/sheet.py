"""A table as cells of plain text, and what every format needs to lay it out."""

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from itertools import groupby, pairwise
from typing import Literal, NamedTuple, Self

_GUTTER = 2
_MOST_WIDENING = 3
"""Lining up decimal points may widen a column by this many characters."""


class Cell(NamedTuple):
    """`mark` is the letter of its footnote, `flag` its verdict or "warning", and `detail` shows on hover.

    `brief` stands for the text where there is no room for it.
    """

    text: str = ""
    mark: str = ""
    flag: str = ""
    detail: str = ""
    brief: str = ""


class Column(NamedTuple):
    """`path` has a heading, perhaps empty, for each line of the header. Neighbours share a common start."""

    path: tuple[str, ...]
    kind: Literal["label", "number", "printed"]

    @property
    def own_path(self) -> tuple[str, ...]:
        """For a format whose headings cannot span columns. A printed column leans on ours, beside it."""
        return self.path[-1:] if self.kind == "printed" else tuple(filter(None, self.path))


class Row(NamedTuple):
    """A rule goes above a row that `opens` a group."""

    cells: list[Cell]
    opens: bool = False


class Heading(NamedTuple):
    text: str
    first: int
    span: int


class Footnotes(dict[str, str]):
    """The letter of each note. Letters, since a raised digit would read as a power."""

    def mark(self, note: str) -> str:
        if not note:
            return ""
        rounds, letter = divmod(len(self), 26)
        return self.setdefault(note, chr(ord("a") + letter) + (str(rounds) if rounds else ""))


@dataclass(frozen=True, kw_only=True)
class Sheet:
    """`name` is the stem of its file, and `label` is like "Table 3". Columns of labels come first."""

    name: str
    columns: list[Column]
    rows: list[Row]
    title: str = ""
    label: str = ""
    remarks: Sequence[str] = ()
    footnotes: Mapping[str, str] = field(default_factory=dict)

    @property
    def caption(self) -> str:
        return ". ".join(filter(None, (self.label, self.title)))

    @property
    def notes(self) -> list[str]:
        """The remarks and the footnotes, for a format with no raised letters."""
        return [*self.remarks, *(f"({mark}) {note}" for note, mark in self.footnotes.items())]

    @property
    def stub(self) -> int:
        """How many columns hold labels."""
        return sum(column.kind == "label" for column in self.columns)

    def in_brief(self) -> Self:
        rows = [Row([cell._replace(text=cell.brief or cell.text) for cell in row.cells]) for row in self.rows]
        return replace(self, rows=rows)

    def header(self) -> Iterator[list[Heading]]:
        """Line by line, with equal headings merged above the last."""
        depth = len(self.columns[0].path)
        for level in range(depth):
            starts = [
                (column.path[: level + 1], level == depth - 1 and index)
                for index, column in enumerate(self.columns)
            ]
            runs = (list(run) for _, run in groupby(range(len(starts)), key=starts.__getitem__))
            yield [Heading(self.columns[run[0]].path[level], run[0], len(run)) for run in runs]

    def paddings(self) -> list[tuple[str, ...]]:
        return list(zip(*map(self.padding, range(len(self.columns))), strict=True))

    def parts(self, room: int) -> list[Self]:
        """The table in the fewest parts of about `room` characters."""
        widths = list(map(self._width, range(len(self.columns))))
        left = max(room - sum(widths[: self.stub]), room // 2)
        return self.split(math.ceil(sum(widths[self.stub :]) / left))

    def split(self, count: int) -> list[Self]:
        """At most `count` parts, each with all the labels. A printed column stays beside ours."""
        starts = [index for index, column in enumerate(self.columns) if column.kind == "number"]
        if count < 2 or not starts:
            return [self]
        edges = [*starts[:: math.ceil(len(starts) / count)], len(self.columns)]
        return [self._only([*range(self.stub), *range(*ends)]) for ends in pairwise(edges)]

    def _only(self, kept: list[int]) -> Self:
        rows = (Row([row.cells[index] for index in kept], row.opens) for row in self.rows)
        # A row with no values stays only if it names a group, which the rows below it do not repeat.
        innermost = self.stub - 1
        filled = [row for row in rows if any(cell.text for n, cell in enumerate(row.cells) if n != innermost)]
        return replace(self, columns=[self.columns[index] for index in kept], rows=filled)

    def _width(self, index: int) -> int:
        cells = zip(self.rows, self.padding(index), strict=True)
        texts = [row.cells[index].text + padding for row, padding in cells]
        return _GUTTER + max(map(len, ["", *texts, *self.columns[index].path[-1].split()]))

    def padding(self, index: int) -> list[str]:
        """For each cell, the invisible ending that lines up the decimal points of the column."""
        texts = [row.cells[index].text for row in self.rows]
        fractions = list(map(_fraction, texts))
        longest = max((each or 0 for each in fractions), default=0)
        endings = ["" if own is None else ".".ljust(longest, "0")[own:longest] for own in fractions]
        padded = (len(text + ending) for text, ending in zip(texts, endings, strict=True))
        widening = max(padded, default=0) - max(map(len, texts), default=0)
        return (
            [""] * len(texts) if self.columns[index].kind == "label" or widening > _MOST_WIDENING else endings
        )


def without_repeats(lines: Sequence[list[str]]) -> Iterator[list[str]]:
    """Each line's labels, without the leading ones that only repeat the line above."""
    for above, labels in pairwise([[], *lines]):
        yield ["" if labels[: n + 1] == above[: n + 1] else value for n, value in enumerate(labels)]


def _fraction(text: str) -> int | None:
    """The length of a plain number from its decimal point on; None for any other text."""
    whole, point, decimals = text.removeprefix("-").partition(".")
    return len(point + decimals) if (whole + decimals).isdecimal() else None
