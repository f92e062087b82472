"""A data file as named columns."""

import csv
import hashlib
import re
import shutil
import sys
import tempfile
from collections.abc import Iterable, Iterator, Sequence
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass
from itertools import islice
from pathlib import Path
from typing import IO, Any, NamedTuple, TextIO, cast

import numpy as np
from numpy.typing import NDArray

from regensim.basics.arrays import Floats
from regensim.errors import InputError, suggest
from regensim_experiments.readers.blocks import BlockParser
from regensim_experiments.readers.cells import decimal_mark, is_number, is_text
from regensim_experiments.readers.dialect import LINES_SNIFFED, sniff
from regensim_experiments.readers.text import DAMAGED_FILE_ERRORS, needs_code_page, open_text

STANDARD_INPUT = "-"


class Labels(NamedTuple):
    """A text column: each row's index into `names`, or -1 where the cell is blank."""

    codes: NDArray[np.int32]
    names: list[str]


@dataclass(frozen=True)
class Columns:
    """The columns that were read, by position. Blank and NA numbers are NaN."""

    numbers: dict[int, Floats]
    labels: dict[int, Labels]
    notes: list[str]


def plain_name(name: str) -> str:
    """The name without what people vary: letter case, and spaces, hyphens or dots for underscores."""
    return re.sub(r"[\s_.\-]+", "", name).casefold()


class Table:
    """An open data file. `names` has an entry per column; one without a name is called by its number."""

    def __init__(self, stream: IO[bytes], decimal: str | None, encoding: str | None) -> None:
        self._stream, self._decimal, self._encoding = stream, decimal, encoding
        with self._text() as text:
            self._dialect = sniff(list(islice(text, LINES_SNIFFED)), decimal)
        self.names = [name or f"column {i + 1}" for i, name in enumerate(self._dialect.names)]

    @contextmanager
    def _text(self) -> Iterator[TextIO]:
        text = open_text(self._stream, self._encoding)
        try:
            yield text
        finally:
            text.detach()

    def digest(self) -> str:
        """The SHA-256 of the file as stored."""
        self._stream.seek(0)
        return hashlib.file_digest(cast(Any, self._stream), "sha256").hexdigest()

    def has(self, *names: str) -> bool:
        return {plain_name(name) for name in names} <= set(map(plain_name, self.names))

    def find(self, name: str, also: Iterable[str] = ()) -> int:
        """A column's position, from its name or its number from 1. `also` holds more names to suggest."""
        for same in (str.strip, plain_name):
            matches = [i for i, known in enumerate(self.names) if same(known) == same(name)]
            if len(matches) == 1:
                return matches[0]
            if matches:
                numbers = " and ".join(str(i + 1) for i in matches)
                raise InputError(f"columns {numbers} are each called {name!r}; give the number instead")
        if name.isdecimal() and 1 <= int(name) <= len(self.names):
            return int(name) - 1
        raise InputError(f"there is no column {name!r}; {suggest(name, [*self.names, *also])}")

    def only_numeric_column(self, taken: Sequence[int] = (), how: str = "") -> int:
        """The one column of numbers that is neither in `taken` nor an unnamed row counter."""
        found = [i for i in range(len(self.names)) if i not in taken and self._holds_numbers(i)]
        if len(found) > 1 and found[0] == 0 and self._starts_with_row_counter():
            del found[0]
        if len(found) == 1:
            return found[0]
        if not found:
            raise InputError(f"no column of numbers is left to estimate among {', '.join(self.names)}")
        if len(self._dialect.sample) == 1 and not any(self._dialect.names):
            raise InputError(f"its {len(found):,} numbers stand in one row; write them one to a line")
        listed = ", ".join(self.names[i] for i in found[:40]) + ", ..." * (len(found) > 40)
        raise InputError(f"several columns hold numbers: {listed}. Name the one you want{how}")

    def _holds_numbers(self, column: int) -> bool:
        cells = self._dialect.cells(column)
        return sum(map(is_number, cells)) > sum(map(is_text, cells))

    def _starts_with_row_counter(self) -> bool:
        names = self._dialect.names
        unnamed = any(names) and names[0] in ("", "Unnamed: 0")
        return unnamed and all(cell.strip().isdecimal() for cell in self._dialect.cells(0) if cell)

    def read(self, numbers: Sequence[int], labels: Sequence[int] = ()) -> Columns:
        for column in set(numbers) & set(labels):
            raise InputError(f"column {self.names[column]} cannot both label the rows and be their value")
        wanted = [cell for column in numbers for cell in self._dialect.cells(column)]
        others = (cell for row in self._dialect.sample for cell in row)
        decimal = self._decimal or decimal_mark(wanted, others)
        parser = BlockParser(self._dialect, decimal, sorted(set(numbers)), {column: {} for column in labels})
        with self._text() as text:
            blocks = list(parser.parse_all(text))

        def joined(column: int) -> NDArray:
            return np.concatenate([block.pop(column) for block in blocks])

        return Columns(
            {column: joined(column) for column in parser.numbers},
            {column: Labels(joined(column), list(codes)) for column, codes in parser.labels.items()},
            [*self._notes(), *parser.notes],
        )

    def _notes(self) -> Iterator[str]:
        """The guesses that went into reading the file."""
        if self._dialect.has_title:
            yield f"took the first {self._dialect.lines_before_data} lines for a title and header"
        if self._encoding is None and needs_code_page(self._stream):
            yield "read as Windows-1252, since it is not UTF-8; if names look wrong, give --encoding"


@contextmanager
def open_table(
    path: str | Path, *, decimal: str | None = None, encoding: str | None = None
) -> Iterator[Table]:
    """Open a file, or standard input for "-". Input errors raised inside get the file's name."""
    name = "standard input" if path == STANDARD_INPUT else str(path)
    try:
        with ExitStack() as stack:
            stream: IO[bytes]
            stream = (
                sys.stdin.buffer if path == STANDARD_INPUT else stack.enter_context(Path(path).open("rb"))
            )
            if path == STANDARD_INPUT or not stream.seekable():
                copy = stack.enter_context(tempfile.TemporaryFile())
                shutil.copyfileobj(stream, copy)
                stream = copy
            yield Table(stream, decimal, encoding)
    except InputError as error:
        raise InputError(f"{name}: {error}") from None
    except (*DAMAGED_FILE_ERRORS, csv.Error) as error:
        raise InputError(f"{name}: cannot be read: {getattr(error, 'strerror', None) or error}") from None
