"""Parse the body of a file a block at a time, so that only the wanted columns stay in memory.

A regular block goes to pandas. Anything else is read cell by cell, which forgives more and can name the
line of what it does not forgive.
"""

import csv
import io
import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from typing import Any, TextIO, cast

import numpy as np
from numpy.typing import NDArray

from regensim.errors import InputError
from regensim_experiments.readers.cells import MISSING, as_label, is_number, is_text, parse_number, trim
from regensim_experiments.readers.dialect import Dialect, Row, is_comment, split_lines

_BLOCK_CHARACTERS = 1 << 22
_WORTH_LOADING_PANDAS = 1 << 16
_SUMMARY = re.compile(r"(grand |sub)?totals?:?|sum:?|mean:?|average:?", re.IGNORECASE)

Block = dict[int, NDArray[Any]]


def blocks_of_lines(text: TextIO) -> Iterator[tuple[str, bool]]:
    """Runs of whole lines, each with whether it is the last. Blank lines at the very end are dropped."""

    def read() -> str:
        block = text.read(_BLOCK_CHARACTERS) + text.readline()
        for _ in range(100 if block.count('"') % 2 else 0):  # A quoted cell may hold line ends.
            block += (line := text.readline())
            if line.count('"') % 2:
                break
        return block

    block = read()
    while following := read():
        yield block, False
        block = following
    yield block.rstrip("\n") + "\n", True


@dataclass
class BlockParser:
    """Turns blocks into floats for the `numbers` columns, and into codes for the columns in `labels`.

    `labels` maps each such column to the code of every label met so far. A missing label has code -1.
    """

    dialect: Dialect
    decimal: str
    numbers: Sequence[int]
    labels: dict[int, dict[str, int]]
    notes: list[str] = field(default_factory=list)
    _comments: int = 0

    def parse_all(self, text: TextIO) -> Iterator[Block]:
        line = self.dialect.lines_before_data
        for _ in range(line):
            text.readline()
        for block, last in blocks_of_lines(text):
            block = self._without_summary(block) if last else block
            quick = self._parse_regular(block) if len(block.strip()) > _WORTH_LOADING_PANDAS else None
            yield quick or self._parse_cells(block, line)
            line += block.count("\n")
        if self._comments:
            self.notes.append(f"left out {self._comments:,} comment lines among the data")

    def _without_summary(self, block: str) -> str:
        """The block without the rows of totals and averages that a spreadsheet user adds at the foot."""
        while True:
            rest, _, line = block.rstrip("\n" + self.dialect.separator).rpartition("\n")
            label = next((trim(cell) for _, row in self._split(line) for cell in row if trim(cell)), "")
            if not _SUMMARY.fullmatch(label) or rest.count(label) > 1:
                return block
            self.notes.append(f"left out the {label!r} row at the foot")
            block = rest.rstrip("\n") + "\n"

    def _split(self, block: str) -> Iterator[tuple[int, Row]]:
        return split_lines(io.StringIO(block), self.dialect.separator)

    def _code(self, column: int, cell: str) -> int:
        codes = self.labels[column]
        return -1 if (label := as_label(cell)) is None else codes.setdefault(label, len(codes))

    def _parse_regular(self, block: str) -> Block | None:
        import pandas as pd

        data, separator, width = block.encode(), self.dialect.separator, len(self.dialect.names)
        if b"\0" in data or b"\n#" in data or data.startswith(b"#") or not _is_grid(data, separator, width):
            return None
        try:
            frame = pd.read_csv(
                io.BytesIO(data),
                sep=r"\s+" if separator == " " else separator,
                header=None,
                names=range(width),
                usecols=[*self.numbers, *self.labels],
                dtype=dict.fromkeys(self.numbers, "float64") | dict.fromkeys(self.labels, "str"),
                decimal=self.decimal,
                keep_default_na=False,
                na_values=cast(Any, dict.fromkeys(self.numbers, MISSING)),
                skip_blank_lines=width > 1,
                skipinitialspace=True,
                low_memory=False,
            )
        except ValueError:
            return None
        parsed: Block = {column: frame[column].to_numpy() for column in self.numbers}
        if any(np.isinf(values).any() for values in parsed.values()):
            return None
        for column in self.labels:
            indices, names = pd.factorize(frame[column])
            parsed[column] = np.array([*(self._code(column, name) for name in names), -1], np.int32)[indices]
        return parsed

    def _parse_cells(self, block: str, lines_before: int) -> Block:
        width = len(self.dialect.names)
        cells: dict[int, list[float]] = {column: [] for column in (*self.numbers, *self.labels)}
        line = 0
        try:
            for line, row in self._split(block):  # noqa: B007  (the line is named below)
                if self._is_data(row):
                    row += [""] * (width - len(row))
                    for column in self.numbers:
                        cells[column].append(self._number(row[column], column))
                    for column in self.labels:
                        cells[column].append(self._code(column, row[column]))
        except (InputError, csv.Error) as error:
            raise InputError(f"line {lines_before + line}: {error}") from None
        return {c: np.array(values, np.int32 if c in self.labels else float) for c, values in cells.items()}

    def _is_data(self, row: Row) -> bool:
        names = self.dialect.names
        if not any(map(trim, row)):
            return len(names) == 1  # With one column, a blank line is a blank value.
        if is_comment(row[0]):
            self._comments += 1
            return False
        if any(map(trim, row[len(names) :])):
            raise InputError(f"{len(row)} cells where the other rows have {len(names)}")
        # The header comes again where files were joined.
        return not (trim(row[-1]) == names[-1] and tuple(map(trim, row)) == names and is_text(row[-1]))

    def _number(self, cell: str, column: int) -> float:
        if (value := parse_number(cell, self.decimal)) is not None:
            return value
        where = f"{trim(cell)[:40]!r} in column {self.dialect.names[column] or column + 1}"
        if is_number(cell):
            other = "comma" if self.decimal == "." else "point"
            raise InputError(f"{where} has a decimal {other}, unlike the rows above; see --decimal")
        if re.match(r"\d+[-/:.]\d+[-/:.]\d+|\d+:\d\d", trim(cell)):
            raise InputError(f"{where} is a date or a time of day; convert the column to numbers")
        raise InputError(f"{where} is not a finite number; correct it, or leave the cell blank")


def _is_grid(data: bytes, separator: str, width: int) -> bool:
    """Whether every line that is not empty has `width` cells, which pandas does not check for us."""
    characters = np.frombuffer(data, np.uint8)
    ends = np.flatnonzero(characters == ord("\n"))
    if separator == " ":
        filled = characters > ord(" ")
        marks = np.flatnonzero(filled[:-1] & ~filled[1:])
    else:
        marks, width = np.flatnonzero(characters == ord(separator)), width - 1
    if b'"' in data:
        marks = marks[np.searchsorted(np.flatnonzero(characters == ord('"')), marks, side="right") % 2 == 0]
    counts = np.diff(np.searchsorted(marks, ends), prepend=0)
    return bool(((counts == width) | (np.diff(ends, prepend=-1) == 1)).all())
