"""What a report holds, whichever format it is written in. All text here is plain and not yet escaped."""

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from itertools import groupby
from typing import TYPE_CHECKING, Literal, NamedTuple, TypeVar

if TYPE_CHECKING:
    from regensim_experiments.report.plotting import Plot

Item = TypeVar("Item")
Key = TypeVar("Key")


class Cell(NamedTuple):
    """`mark` is the letter of its footnote, `flag` its verdict or "warning", and `detail` shows on hover."""

    text: str = ""
    mark: str = ""
    flag: str = ""
    detail: str = ""


class Column(NamedTuple):
    """`path` has a heading, perhaps empty, for each line of the header. Neighbours share a common start."""

    path: tuple[str, ...]
    kind: Literal["label", "number", "printed"]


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
    """A table. `name` is the stem of its file, and `label` is like "Table 3"."""

    name: str
    title: str
    columns: list[Column]
    rows: list[Row]
    label: str = ""
    remarks: Sequence[str] = ()
    footnotes: Mapping[str, str] = field(default_factory=dict)

    @property
    def caption(self) -> str:
        return f"{self.label}. {self.title}" if self.label else self.title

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

    def paddings(self) -> list[list[str]]:
        """For each cell, the invisible ending that lines up the decimal points of its column."""
        fractions = [[_fraction(cell.text) for cell in row.cells] for row in self.rows]
        widths = [max(each or 0 for each in column) for column in zip(*fractions, strict=True)]
        return [
            [
                "" if own is None or column.kind == "label" else ".".ljust(width, "0")[own:width]
                for own, width, column in zip(row, widths, self.columns, strict=True)
            ]
            for row in fractions
        ]


def _fraction(text: str) -> int | None:
    """The length of a plain number from its decimal point on; None for any other text."""
    whole, point, decimals = text.removeprefix("-").partition(".")
    return len(point + decimals) if (whole + decimals).isdecimal() else None


class Panel(NamedTuple):
    """`height` is in inches, without the title."""

    title: str
    draw: Callable[["Plot"], None]
    height: float = 2.3


@dataclass(frozen=True, kw_only=True)
class Chart:
    """A figure. `name` is the stem of its file. Its panels stand `across` to a line where there is room."""

    name: str
    title: str
    caption: str
    panels: list[Panel]
    label: str = ""
    across: int = 2
    share_y: bool = False


@dataclass(frozen=True, kw_only=True)
class Section:
    """One result folder. `findings` go above the tables and figures, and `notes` below them.

    `verdicts` counts a paper's printed cells.
    """

    title: str
    kind: str
    blocks: Sequence[Sheet | Chart]
    findings: Sequence[str] = ()
    warnings: Sequence[str] = ()
    notes: Sequence[str] = ()
    verdicts: Mapping[str, int] = field(default_factory=dict)


def grouped(items: Iterable[Item], key: Callable[[Item], Key]) -> dict[Key, list[Item]]:
    """The groups in the order they first appear."""
    groups: dict[Key, list[Item]] = {}
    for item in items:
        groups.setdefault(key(item), []).append(item)
    return groups


def spaced(name: str) -> str:
    """The name of a statistic or a label as a heading."""
    return name.replace("_", " ")


def equations(labels: Iterable[tuple[str, str]]) -> str:
    return ", ".join(f"{spaced(label)} = {value}" for label, value in labels if value)
