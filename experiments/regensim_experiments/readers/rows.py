"""Which lines under the header are data. Each line is used, or counted in a note, or stops the reading."""

import csv
import re
from collections import Counter
from collections.abc import Collection, Iterator
from dataclasses import dataclass, field
from functools import cached_property

from regensim.errors import InputError
from regensim_experiments.readers.cells import is_missing, is_value, kind_of, trim
from regensim_experiments.readers.dialect import Dialect, Row, cells_in, is_comment, split_lines

_TOTAL = re.compile(r"(grand |sub-?)?totals?:?|(sum|mean|average|avg):?", re.IGNORECASE)
_STATISTIC = re.compile(
    r"(s\.?[de]\.?|st(an)?d(ard)?[. _]*(dev|err)?\w*\.?|var(iance)?|m(in|ax)(imum|\.)?|median|count|n|range"
    r"|\d+(%|th percentile)|summe|gesamt|mittelwert|moyenne|somme|promedio|totaal|totale):?"
    r"|(total|sum|mean|average) .*|.* total",
    re.IGNORECASE,
)
_SUBTOTAL = re.compile(r"(.+) (?:total|average)|total (.+)", re.IGNORECASE)
_LONGEST_FOOT = 20
_WORD = re.compile(r'"[^"]*"|\S+')
_STRAY_QUOTE = 'a quote (") opens here and takes in the rows below; if it is only text, give --quotes text'


@dataclass
class RowReader:
    """Splits lines into rows as wide as the header. A row with one of the `known` labels is never a summary.

    `line` is the number of the last line read. `unfinished` holds a row whose quote the next lines may close.
    `above` is the last row of data, or None if pandas read it.
    """

    dialect: Dialect
    numbers: Collection[int]
    labels: Collection[int]
    known: Collection[str]
    line: int
    unfinished: str = ""
    left_out: Counter[str] = field(default_factory=Counter)
    short: int = 0
    above: Row | None = field(default_factory=list)
    _last_total: int = 0

    @property
    def notes(self) -> list[str]:
        notes = [f"left out {what}: {count:,}" for what, count in self.left_out.items()]
        return notes + [f"rows that end early, whose last cells count as blank: {self.short:,}"] * bool(
            self.short
        )

    def rows(self, block: str) -> Iterator[tuple[int, Row]]:
        """The rows of data, each after the number of its first line."""
        lines, self.unfinished = block.split("\n")[:-1], ""
        taken: list[str] = []

        def feed() -> Iterator[str]:
            for line in lines:
                if not taken and line.startswith(("#", "`")) and self._is_comment(line):
                    self.left_out["comment lines"] += 1
                    self.line += 1
                else:
                    taken.append(line)
                    yield line + "\n"
            self.unfinished = "".join(line + "\n" for line in taken)

        try:
            for row in split_lines(feed(), self.dialect.separator, self.dialect.form.quotes != "text"):
                if len(taken) > 1 and not self.dialect.form.quotes and sum(map(self._fits, taken)) > 1:
                    raise InputError(f"{_STRAY_QUOTE}, and otherwise --quotes paired")
                if self.unfinished:
                    return
                if self._is_data(row):
                    self.above = self._widened(row, taken[0])
                    yield self.line + 1, self.above
                self.line += len(taken)
                taken.clear()
        except (InputError, csv.Error) as error:
            problem = _STRAY_QUOTE if isinstance(error, csv.Error) and len(taken) > 1 else error
            raise InputError(f"line {self.line + 1}: {problem}") from None

    def last_rows(self, block: str) -> list[tuple[int, Row]]:
        """The rows of the file's last lines, without a footer."""
        block = block.rstrip("\n") + "\n" * bool(block.strip())
        if footer := self.dialect.form.footer:
            block = "".join(line + "\n" for line in block.split("\n")[: -footer - 1])
            self.left_out["lines at the foot"] = footer
        rows = list(self.rows(block))
        if self.unfinished:
            raise InputError(f"line {self.line + 1}: {_STRAY_QUOTE}")
        return rows if footer is not None else self._without_summary(rows)

    def _fits(self, line: str) -> bool:
        """Whether the line would pass for a row of data, whatever its first cell and its quotes mean."""
        row, kinds = next(split_lines([line], self.dialect.separator, quotes=False)), self.dialect.kinds
        if len(row) != len(kinds) and '"' in line:
            row = next(split_lines([line], self.dialect.separator))
        cells = [row[column].strip('"') for column in self.numbers if column < len(row)]
        return len(row) >= len(kinds) and bool(cells) and all(map(is_value, cells))

    def _is_comment(self, line: str) -> bool:
        hashes = self.dialect.form.hashes
        if not is_comment(line) or (hashes == "data" and line[0] == "#"):
            return False
        struck_out = line.startswith("# ") and self.dialect.kinds[0] != "text"
        if hashes is None and not struck_out and self._fits(line):
            raise InputError(
                "it begins with # but has a row's cells; give --hashes data or --hashes comments"
            )
        return True

    def _is_data(self, row: Row) -> bool:
        names = self.dialect.names
        column, first = next(((i, text) for i, cell in enumerate(row) if (text := trim(cell))), (0, ""))
        if not first:
            if len(names) == 1:  # With one column, a blank line is a blank value.
                return True
            what = "blank lines"
        elif len(row) > self.dialect.row_length and self._is_shifted(row):
            usual = self.dialect.row_length
            raise InputError(
                f"{len(row)} cells where the other rows have {usual}; see --delimiter and --footer"
            )
        elif first == names[0] and tuple(map(trim, row)) == names and kind_of(row[-1]) == "text":
            what = "repeats of the header"
        elif first[:1].isalpha() and column < len(names) and self._is_summary(column, first):
            what, self._last_total = f"rows labelled {first!r}", self.line + 1
        else:
            return True
        self.left_out[what] += 1
        return False

    def _is_shifted(self, row: Row) -> bool:
        """Whether a long row has more than a spare delimiter at its end."""
        kinds = self.dialect.kinds
        misplaced = (
            {kind, kind_of(cell)} == {"number", "text"} for kind, cell in zip(kinds, row, strict=False)
        )
        return any(map(trim, row[len(kinds) :])) or any(misplaced)

    def _is_summary(self, column: int, label: str) -> bool:
        """Among numbers any statistic's name is one. Among names only a total is, if totals are few."""
        if self.dialect.form.footer == 0 or label in self.known:
            return False
        if column == 0 and self.dialect.kinds[0] not in ("text", "missing"):
            return names_a_summary(label)
        # A spreadsheet labels a subtotal with its group's name, which is that of the row above.
        match = _SUBTOTAL.fullmatch(label)
        subtotal = match and (self.above is None or {*cells_in([self.above], column)} & {*match.groups()})
        return bool(subtotal or _TOTAL.fullmatch(label)) and column in self.totals_under

    @cached_property
    def totals_under(self) -> set[int]:
        """The columns in which a total's label would stand out."""
        sample = self.dialect.sample
        counts = Counter(i for row in sample for i, cell in enumerate(row) if _TOTAL.fullmatch(trim(cell)))
        common = {column for column, count in counts.items() if count >= max(2, len(sample) / 4)}
        return set(range(len(self.dialect.names))) - common - set(self.labels)

    def _widened(self, row: Row, line: str) -> Row:
        """A blank between spaces leaves no trace, so the cells must then line up with their columns."""
        width = len(self.dialect.names)
        if len(row) >= width:
            return row
        if self.dialect.separator != " " or not row:
            self.short += bool(row)
            return row + [""] * (width - len(row))
        ruler = list(_WORD.finditer(self.dialect.ruler.expandtabs()))
        placed: dict[int, str] = {}
        for cell, word in zip(row, _WORD.finditer(line.expandtabs()), strict=False):
            under = [i for i, at in enumerate(ruler) if at.start() < word.end() and word.start() < at.end()]
            placed |= dict.fromkeys(under if len(under) == 1 else (), cell)
        if len(placed) < len(row) or "  " not in (self.dialect.ruler + line).expandtabs():
            raise InputError(
                f"{len(row)} cells where the other rows have {width}, and spaces do not show which is blank; "
                "write NA there, or see --delimiter and --footer"
            )
        return [placed.get(column, "") for column in range(width)]

    def _without_summary(self, rows: list[tuple[int, Row]]) -> list[tuple[int, Row]]:
        """Drops odd rows that follow a total. Without one, Max might be a name, so the user is asked."""
        end = len(rows)
        while end and self._is_odd(rows[end - 1][1], [row for _, row in rows[: end - 1]]):
            end -= 1
        if end == len(rows):
            return rows
        line, row = rows[end]
        if not (rows[end - 1][0] < self._last_total < line or any(map(_TOTAL.fullmatch, map(trim, row)))):
            raise InputError(
                f"line {line}: the row {' '.join(row)[:40]!r} may be a summary; give "
                f"--footer {self.line - line + 1} to leave it out with those below, or --footer 0"
            )
        self.left_out[f"rows of statistics from line {line} down"] = len(rows) - end
        return rows[:end]

    def _is_odd(self, row: Row, above: list[Row]) -> bool:
        """Whether the row's label, or its lack of one, sets it apart from the data."""
        texts = [(column, trim(cell)) for column, cell in enumerate(row) if kind_of(cell) == "text"]
        column, label = texts[0] if texts else (0, trim(row[0]))
        if not above or trim(row[0]) in self.known or all(is_missing(row[i]) for i in self.numbers):
            return False
        usual = [*map(trim, cells_in([*self.dialect.sample[:-_LONGEST_FOOT], *above], column))]
        if label in usual or (
            column in self.labels and any(label in cells_in(above, i) for i in self.labels)
        ):
            return False
        unlike = not label or (bool(texts) and self.dialect.kinds[column] not in ("text", "missing"))
        return names_a_summary(label) or (
            column == 0 and 0 not in self.numbers and unlike and len(usual) > 20
        )


def mentions_a_total(data: bytes) -> bool:
    """One search for each word is several times quicker than one for all."""
    lowered = data.lower()
    return any(
        re.search(word + rb"s?\W", lowered) for word in (b"total", b"sum", b"mean", b"average", b"avg")
    )


def names_a_summary(label: str) -> bool:
    return bool(_TOTAL.fullmatch(label) or _STATISTIC.fullmatch(label))
