"""Delimited text, parsed a block at a time so that only the wanted columns stay in memory.

A block of plain rows goes to pandas. Any other goes through `RowReader`, which accounts for every line.
"""

import csv
import io
import re
from collections.abc import Collection, Iterator, Sequence
from contextlib import contextmanager, suppress
from functools import cache
from itertools import islice
from typing import IO, Any, TextIO

import numpy as np
from numpy.typing import NDArray

from regensim.basics.arrays import Floats
from regensim.errors import InputError
from regensim_experiments.readers.cells import MISSING
from regensim_experiments.readers.dialect import LINES_SNIFFED, Row, cells_in, sniff
from regensim_experiments.readers.form import Form
from regensim_experiments.readers.rows import RowReader, mentions_a_total, names_a_summary
from regensim_experiments.readers.table import Columns, LabelCodes, Table, plain_name
from regensim_experiments.readers.text import LONGEST_LINE, needs_code_page, open_text, whole_lines
from regensim_experiments.readers.values import CellError, Values, shown_mark

_BLOCK_CHARACTERS = 1 << 21
_WORTH_LOADING_PANDAS = 1 << 16
_FOOT_LINES = 40
"""How far from the end a summary is looked for."""

Block = dict[int, NDArray[Any]]


class DelimitedTable(Table):
    """`origin` says what the text was made from, if it is not the file itself."""

    def __init__(self, stream: IO[bytes], form: Form, origin: str = "") -> None:
        self._stream, self._form, self._origin = stream, form, origin
        with self._text(form.skip or 0) as text:
            head = next(whole_lines(text, LONGEST_LINE), "")
        self._dialect = dialect = sniff(list(islice(io.StringIO(head), LINES_SNIFFED)), form)
        self._head = head.split("\n", LINES_SNIFFED)[:-1]
        super().__init__(dialect.names, dialect.sample, dialect.other_names)

    @contextmanager
    def _text(self, skip: int) -> Iterator[TextIO]:
        text = open_text(self._stream, self._form.encoding)
        try:
            while skip and (line := text.readline(LONGEST_LINE)):
                skip -= line.endswith("\n")
            yield text
        finally:
            text.detach()

    def _hint(self, name: str) -> str:
        for number, line in enumerate(self._head, self._form.skip or 0):
            if plain_name(name) in map(plain_name, [*re.split(r'[\t;|,"]', line), *line.split()]):
                skip = f"give --skip {number}, and " * (number > (self._form.skip or 0))
                return f". If the header is line {number + 1}, {skip}see --delimiter and --thousands"
        return ""

    def _read(self, numbers: Sequence[int], labels: Sequence[int], known: Collection[str]) -> Columns:
        dialect = self._dialect
        sample = [row for row in self.sample if not names_a_summary(row[0].strip())]
        nearby = cache(lambda: {shown_mark(cells_in(sample, i)) for i in range(len(self.names))})
        values = {
            i: Values(self.names[i], self._form, cells_in(sample, i), dialect.separator, nearby)
            for i in numbers
        }
        codes = {column: LabelCodes() for column in labels}
        reader = RowReader(dialect, numbers, labels, known, dialect.lines_before_data)
        # Grown in place: joining the blocks at the end would take twice the memory.
        stores = {column: bytearray() for column in (*numbers, *labels)}
        with self._text(dialect.lines_before_data) as text:
            for block in _Parser(reader, values, codes).blocks(text):
                for column, store in stores.items():
                    store += block[column].tobytes()
        joined: Block = {i: np.frombuffer(stores[i], np.int32 if i in codes else np.float64) for i in stores}
        for column in numbers if self._form.footer is None and not known else ():
            _refuse_a_last_total(joined[column], self.names[column])
        notes = reader.notes
        if self._form.encoding is None and needs_code_page(self._stream):
            notes.append("read as Windows-1252, since it is not UTF-8; if names look wrong, give --encoding")
        return Columns(
            {column: joined[column] for column in numbers},
            {column: codes[column].labels(joined[column]) for column in labels},
            {column: each.kind for column, each in values.items()},
            self._how_read(len(next(iter(joined.values()))), list(values.values())),
            notes,
            zoned={column for column, each in values.items() if each.zoned},
            plain=not (dialect.title_lines or dialect.other_names),
        )

    def _how_read(self, rows: int, values: list[Values]) -> str:
        dialect = self._dialect
        above, end = (self._form.skip or 0) + dialect.title_lines, dialect.lines_before_data
        parts = [self._origin or dialect.description]
        parts += [f"{_lines(1, above)} skipped"] * bool(above)
        parts += [f"header on {_lines(above + 1, end)}" if any(dialect.names) else "no header"]
        for each in values:
            if each.kind in ("duration", "timestamp"):
                parts.append(f"{each.name} as {each.kind}s in seconds")
            elif each.decimal and not self._origin:
                parts.append("decimal point" if each.decimal == "." else "decimal comma")
        return f"read {rows:,} rows: {', '.join(dict.fromkeys(parts))}"


def _lines(first: int, last: int) -> str:
    return f"line {last}" if first == last else f"lines {first} to {last}"


def _refuse_a_last_total(values: Floats, name: str) -> None:
    """A total shows by its size, whatever its label. Among ten values or more, that is hardly chance."""
    if len(values) > 10 and abs(values[-1]) > 1.5 * abs(values[-2]):
        rest = values[:-1]
        total = rest.sum(where=~np.isnan(rest))
        if abs(total - values[-1]) < 1e-4 * abs(total) and np.count_nonzero(rest) >= 10:
            raise InputError(
                f"the last value of {name} is the sum of the others; "
                "give --footer 1 to leave out the last line, or --footer 0 to keep it"
            )


class _Parser:
    """Turns text into floats for the columns in `values`, and into codes for those in `codes`."""

    def __init__(self, reader: RowReader, values: dict[int, Values], codes: dict[int, LabelCodes]) -> None:
        self._reader, self._dialect, self._values = reader, reader.dialect, values
        self._converters: dict[int, Values | LabelCodes] = {**values, **codes}

    def blocks(self, text: TextIO) -> Iterator[Block]:
        reader, foot = self._reader, ""
        for block in whole_lines(text, _BLOCK_CHARACTERS):
            block = reader.unfinished + foot + block
            cut = self._foot_start(block)
            body, foot, reader.unfinished = block[:cut], block[cut:], ""
            if cut:
                yield self._by_pandas(body) or self._by_rows(reader.rows(body))
        yield self._by_rows(iter(reader.last_rows(reader.unfinished + foot)))

    def _foot_start(self, block: str) -> int:
        """Where the lines begin that are held back, since the file may end with them."""
        blank = "\n " + self._dialect.separator
        cut = len(block.rstrip(blank)) if block[-2:-1] in blank else len(block)
        if len(block) - cut > LONGEST_LINE:
            return len(block)
        for _ in range(_FOOT_LINES + (self._dialect.form.footer or 0)):
            if (cut := block.rfind("\n", 0, cut)) < 0:
                break
        return cut + 1

    def _by_rows(self, rows: Iterator[tuple[int, Row]]) -> Block:
        lines: list[int] = []
        cells: dict[int, list[str]] = {column: [] for column in self._converters}
        for line, row in rows:
            lines.append(line)
            for column, found in cells.items():
                found.append(row[column])
        parsed = {}
        for column, found in cells.items():
            try:
                parsed[column] = self._converters[column].convert(found)
            except CellError as error:
                where = f"line {lines[found.index(error.cell)]}: " if error.cell in found else ""
                raise InputError(f"{where}{error}") from None
        return parsed

    def _by_pandas(self, block: str) -> Block | None:
        if len(block) <= _WORTH_LOADING_PANDAS or not (lines := self._plain_lines(data := block.encode())):
            return None
        numeric = {column: each for column, each in self._values.items() if each.kind == "number"}
        marks = {each.decimal for each in numeric.values()} - {None}
        # Where pandas cannot read a column's numbers itself, it still splits the cells.
        for direct in (numeric, {}) if len(marks) <= 1 and numeric else ({},):
            with suppress(ValueError, InputError):
                parsed = self._parse(data, direct, next(iter(marks), None) or ".")
                if len(next(iter(parsed.values()))) == lines:
                    self._reader.line, self._reader.above = self._reader.line + lines, None
                    return parsed
        return None

    def _parse(self, data: bytes, direct: dict[int, Values], decimal: str) -> Block:
        import pandas as pd

        dialect = self._dialect
        types: Any = {i: object for i in self._converters if i not in direct}
        missing: Any = dict.fromkeys(direct, MISSING)
        frame = pd.read_csv(
            io.BytesIO(data),
            sep=r"\s+" if dialect.separator == " " else dialect.separator,
            header=None,
            names=range(len(dialect.names)),
            usecols=list(self._converters),
            dtype=types | {i: "float64" for i, each in direct.items() if each.decimal},
            decimal=decimal,
            quoting=csv.QUOTE_NONE if dialect.form.quotes == "text" else csv.QUOTE_MINIMAL,
            keep_default_na=False,
            na_values=missing,
            skip_blank_lines=False,
            skipinitialspace=True,
            low_memory=False,
        )
        for column, each in direct.items():
            if not (np.isinf(frame[column]).sum() == 0 if each.decimal else frame[column].dtype.kind in "ib"):
                raise ValueError("an infinity, or the column's first decimal mark")
        return {
            column: frame[column].to_numpy(float)
            if column in direct
            else each.convert(frame[column].tolist())
            for column, each in self._converters.items()
        }

    def _may_hold_other_lines(self, data: bytes, openers: NDArray[np.uint8]) -> bool:
        """Whether a line may be a comment or a summary, given the first character of each."""
        dialect, worded = self._dialect, (openers >= ord("A")).any()
        if dialect.form.hashes != "data" and (openers == ord("#")).any():
            return True
        if dialect.kinds[0] != "text" and worded:
            return 0 not in self._values
        named = dialect.kinds[0] == "text" and 0 in self._reader.totals_under
        unlabelled = np.isin(openers, [ord('"'), ord(dialect.separator)]).any()
        return bool(named or unlabelled) and mentions_a_total(data)

    def _plain_lines(self, data: bytes) -> int:
        """The number of lines if each is a full row of data, which pandas does not check, or else 0."""
        dialect, characters = self._dialect, np.frombuffer(data, np.uint8)
        if b"\0" in data or not dialect.separator.isascii():
            return 0
        ends = np.flatnonzero(characters == ord("\n"))
        starts = np.append(0, ends[:-1] + 1)
        openers = characters[starts + (characters[starts] == ord('"'))]
        if self._may_hold_other_lines(data, openers):
            return 0
        if dialect.separator == " ":
            filled = characters > ord(" ")
            marks, expected = np.flatnonzero(filled[:-1] & ~filled[1:]), len(dialect.names)
        else:
            marks, expected = np.flatnonzero(characters == ord(dialect.separator)), len(dialect.names) - 1
        if b'"' in data and dialect.form.quotes != "text":
            quotes = np.flatnonzero(characters == ord('"'))
            if (np.searchsorted(quotes, ends) % 2).any():
                return 0
            marks = marks[np.searchsorted(quotes, marks, side="right") % 2 == 0]
        if len(marks) != expected * len(ends):
            return 0
        by_line = marks.reshape(len(ends), expected)
        return len(ends) * (not expected or bool(((by_line[:, 0] >= starts) & (by_line[:, -1] < ends)).all()))
