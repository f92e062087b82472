"""A table as cells of text, perhaps with formulas, and what every format needs to lay it out."""

import math
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from itertools import compress, groupby, pairwise
from operator import add
from typing import Literal, NamedTuple, Self

from regensim.display.notation import as_unicode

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
    """`path` has a heading, perhaps empty, for each line of the header. Neighbours share a common start.

    An `error` column holds the "± 0.05" of the numbers before it, and shares their headings.
    """

    path: tuple[str, ...]
    kind: Literal["label", "number", "error"]


class Row(NamedTuple):
    """A row that `opens` a group is set apart from those above, and the group's `title` goes over it.

    One that `is_printed` has a paper's numbers, or exact ones, for the row above.
    """

    cells: list[Cell]
    opens: bool = False
    title: str = ""
    is_printed: bool = False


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
    is_brief: bool = False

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
        rows = self._with_texts(lambda cell: cell.brief or cell.text)
        return replace(self, rows=rows, is_brief=True)

    def reworded(self, spell: Callable[[str], str]) -> Self:
        return replace(
            self,
            title=spell(self.title),
            columns=[Column(tuple(map(spell, path)), kind) for path, kind in self.columns],
            rows=[
                row._replace(title=spell(row.title))
                for row in self._with_texts(lambda cell: spell(cell.text))
            ],
            remarks=list(map(spell, self.remarks)),
            footnotes={spell(note): mark for note, mark in self.footnotes.items()},
        )

    def _with_texts(self, text: Callable[[Cell], str]) -> list[Row]:
        return [
            row._replace(cells=[cell._replace(text=text(cell)) for cell in row.cells]) for row in self.rows
        ]

    def header(self) -> Iterator[list[Heading]]:
        """Line by line, with equal headings merged above the last."""
        depth = len(self.columns[0].path)
        for level in range(depth):
            starts = [
                (column.path[: level + 1], level == depth - 1 and index - (column.kind == "error"))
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
        """At most `count` parts, each with all the labels. An error stays beside its estimate."""
        starts = [index for index, column in enumerate(self.columns) if column.kind == "number"]
        if count < 2 or not starts:
            return [self]
        edges = [*starts[:: math.ceil(len(starts) / count)], len(self.columns)]
        return [self._only([*range(self.stub), *range(*ends)]) for ends in pairwise(edges)]

    def _only(self, kept: list[int]) -> Self:
        rows = (row._replace(cells=[row.cells[index] for index in kept]) for row in self.rows)
        # A row with no values stays only if it names a group, which the rows below it do not repeat.
        innermost = self.stub - 1
        filled = [
            row
            for row in rows
            if row.title or any(cell.text for n, cell in enumerate(row.cells) if n != innermost)
        ]
        return replace(self, columns=[self.columns[index] for index in kept], rows=filled)

    def _width(self, index: int) -> int:
        cells = zip(self.rows, self.padding(index), strict=True)
        texts = [row.cells[index].text + padding for row, padding in cells]
        path, kind = self.columns[index]
        words = [] if kind == "error" else path[-1].split(" ")
        return _GUTTER + max(len(as_unicode(each)) for each in ["", *texts, *words])

    def padding(self, index: int) -> list[str]:
        """For each cell, the invisible ending that lines up the decimal points of the column.

        Where that would take too much room, it lines up those of each group of rows. An estimate stays next
        to its error. A number among them that has none lines up with the printed one beneath it, and leaves
        room for as many decimals as every estimate has.
        """
        texts = [row.cells[index].text for row in self.rows]
        kind, *following = (column.kind for column in self.columns[index : index + 2])
        if following == ["error"]:
            bare = ["" if row.cells[index + 1].text else row.cells[index].text for row in self.rows]
            paired = (_fraction(text) or 0 for text, alone in zip(texts, bare, strict=True) if text != alone)
            return _endings(bare, [not row.is_printed for row in self.rows], min(paired, default=0))
        if kind == "number":
            as_one = _endings(texts, [False] * len(texts))
            if _widening(texts, as_one) <= (0 if self.is_brief else _MOST_WIDENING):
                return as_one
            by_group = _endings(texts, [row.opens for row in self.rows])
            if _widening(texts, by_group) <= _MOST_WIDENING:
                return by_group
        return [""] * len(texts)


def without_repeats(lines: Sequence[list[str]]) -> Iterator[list[str]]:
    """Each line's labels, without the leading ones that only repeat the line above."""
    for above, labels in pairwise([[], *lines]):
        yield ["" if labels[: n + 1] == above[: n + 1] else value for n, value in enumerate(labels)]


def _endings(texts: list[str], starts: list[bool], least: int = 0) -> list[str]:
    """What lines up the decimal points from each start to the next, with fractions at `least` this long."""
    endings = []
    for first, end in pairwise([0, *compress(range(len(texts)), starts), len(texts)]):
        fractions = list(map(_fraction, texts[first:end]))
        longest = max([least, *(each or 0 for each in fractions)])
        endings += ["" if own is None else ".".ljust(longest, "0")[own:longest] for own in fractions]
    return endings


def _widening(texts: list[str], endings: list[str]) -> int:
    return max(map(len, map(add, texts, endings)), default=0) - max(map(len, texts), default=0)


def _fraction(text: str) -> int | None:
    """The length of a plain number from its decimal point on; None for any other text."""
    whole, point, decimals = text.removeprefix("-").partition(".")
    return len(point + decimals) if (whole + decimals).isdecimal() else None
