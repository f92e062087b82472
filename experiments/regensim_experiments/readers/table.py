"""A data file as named columns, whatever its format."""

import re
from collections.abc import Collection, Iterable, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from regensim.basics.arrays import Floats
from regensim.errors import InputError, suggest
from regensim_experiments.readers.cells import Kind, as_label, is_missing, is_number, usual_kind
from regensim_experiments.readers.dialect import Row, cells_in


class Labels(NamedTuple):
    """A text column: each row's index into `names`, or -1 where the cell is blank."""

    codes: NDArray[np.int32]
    names: list[str]

    def among(self, wanted: Collection[str]) -> NDArray[np.bool_]:
        """Whether each row's label, in lower case, is one of these."""
        return np.array([*(name.lower() in wanted for name in self.names), False])[self.codes]


class LabelCodes:
    """Numbers the labels of a column in order of appearance."""

    def __init__(self) -> None:
        self._codes: dict[str, int] = {}

    def convert(self, cells: Sequence[str]) -> NDArray[np.int32]:
        labels, known = {cell: as_label(cell) for cell in dict.fromkeys(cells)}, self._codes
        codes = {cell: known.setdefault(label, len(known)) if label else -1 for cell, label in labels.items()}
        return np.fromiter(map(codes.__getitem__, cells), np.int32, len(cells))

    def labels(self, codes: NDArray[np.int32]) -> Labels:
        """Among names NA is a name, like North America. Among numbers it is a blank."""
        names = list(self._codes)
        kept = [name for name in names if name == "None" or not is_missing(name)]
        if len(kept) in (0, len(names)) or not all(map(is_number, kept)):
            return Labels(codes, names)
        renumbered = {name: code for code, name in enumerate(kept)}
        return Labels(np.array([*(renumbered.get(name, -1) for name in names), -1], np.int32)[codes], kept)


@dataclass(frozen=True)
class Columns:
    """The columns that were read, by position. Blank and NA numbers are NaN, and times are in seconds.

    `how` says in a line how the file was read, and `plain` that this took no guess worth a warning.
    `zoned` lists the timestamps that have a time zone.
    """

    numbers: dict[int, Floats]
    labels: dict[int, Labels]
    kinds: dict[int, Kind]
    how: str
    notes: list[str] = field(default_factory=list)
    zoned: Collection[int] = ()
    plain: bool = True

    @property
    def surprises(self) -> list[str]:
        timed = not {"duration", "timestamp"}.isdisjoint(self.kinds.values())
        return [self.how] * (timed or not self.plain) + self.notes


def plain_name(name: str) -> str:
    """The name without what people vary: letter case, and spaces, hyphens or dots for underscores."""
    return re.sub(r"[\s_.\-]+", "", name).casefold()


class Table:
    """An open data file. `names` has an entry per column; one without a name is called by its number.

    `sample` holds the first rows as text. `other_names` holds further rows of names, as a header may have.
    """

    digest = ""
    """The SHA-256 of the file as stored."""

    def __init__(
        self, header: Sequence[str], sample: list[Row], other_names: Sequence[Sequence[str]] = ()
    ) -> None:
        self.names = [name or f"column {i + 1}" for i, name in enumerate(header)]
        self.sample, self._header, self._name_rows = sample, header, [tuple(self.names), *other_names]

    def read(
        self, numbers: Sequence[int], labels: Sequence[int] = (), known: Collection[str] = ()
    ) -> Columns:
        """A row whose first cell is among the `known` labels is data, however like a total it looks."""
        for column in set(numbers) & set(labels):
            raise InputError(f"column {self.names[column]} cannot both label the rows and be their value")
        return self._read(sorted(set(numbers)), sorted(set(labels)), known)

    def _read(self, numbers: Sequence[int], labels: Sequence[int], known: Collection[str]) -> Columns:
        raise NotImplementedError

    def _hint(self, name: str) -> str:
        """What to add to the message that there is no such column."""
        return ""

    def matching(self, name: str) -> dict[int, str]:
        """The positions of the columns that answer to this name, each with its own spelling of it."""
        for same in (str.strip, plain_name):
            rows = reversed(self._name_rows)
            if found := {i: each for row in rows for i, each in enumerate(row) if same(each) == same(name)}:
                return found
        return {i: each for i, each in enumerate(self.names) if str(i + 1) == name.strip().lstrip("0")}

    def has(self, *names: str) -> bool:
        return all(map(self.matching, names))

    def find(self, name: str, also: Iterable[str] = ()) -> int:
        """A column's position, from its name or its number from 1. `also` holds more names to suggest."""
        if not (found := self.matching(name)):
            raise InputError(
                f"there is no column {name!r}; {suggest(name, [*self.names, *also])}{self._hint(name)}"
            )
        if len(found) > 1:
            numbers = " and ".join(str(i + 1) for i in sorted(found))
            raise InputError(f"columns {numbers} are each called {name!r}; give the number instead")
        ((position, self.names[position]),) = found.items()
        return position

    def only_numeric_column(self, taken: Sequence[int] = (), how: str = "") -> int:
        """The one column of numbers, or else of durations, that is neither in `taken` nor a row counter."""
        kinds = {i: usual_kind(cells_in(self.sample, i)) for i in range(len(self.names)) if i not in taken}
        found = [i for i, kind in kinds.items() if kind == "number"]
        if all(map(self._counts_rows, found)):
            found += [i for i, kind in kinds.items() if kind == "duration"]
        if len(found) > 1 and found[0] == 0 and self._starts_with_an_index():
            del found[0]
        if len(found) == 1:
            return found[0]
        if not found:
            raise InputError(f"no column of numbers is left to estimate among {', '.join(self.names)}")
        if len(self.sample) == 1 and not any(self._header):
            raise InputError(f"its {len(found):,} numbers stand in one row; write them one to a line")
        listed = ", ".join(self.names[i] for i in found[:40]) + ", ..." * (len(found) > 40)
        raise InputError(f"several columns hold numbers: {listed}. Name the one you want{how}")

    def _counts_rows(self, column: int) -> bool:
        cells = [cell.strip() for cell in cells_in(self.sample, column)]
        return all(map(str.isdecimal, cells)) and len(set(cells)) == len(cells)

    def _starts_with_an_index(self) -> bool:
        unnamed = any(self._header) and self._header[0] in ("", "Unnamed: 0")
        return unnamed and all(cell.strip().isdecimal() for cell in cells_in(self.sample, 0) if cell)
