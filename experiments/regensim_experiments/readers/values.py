"""Turn one column's cells into floats: numbers under the column's own decimal mark, and times in seconds."""

import math
import re
import warnings
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass

import numpy as np

from regensim.basics.arrays import Floats
from regensim.errors import InputError
from regensim_experiments.readers.cells import (
    DURATION,
    Kind,
    is_missing,
    is_number,
    kind_of,
    parse_number,
    trim,
    usual_kind,
)
from regensim_experiments.readers.form import MARKS, Form

EITHER_WAY = re.compile(r"[+-]?[1-9]\d{0,2}([.,])\d{3}")
_PLAINLY_GROUPED = re.compile(r"[.,]\d{3}[.,]")
_ZONE = r":\d[\d.]* ?(?:Z|UTC|[+-][\d:]+)$"
_NAMES = {mark: name for name, mark in MARKS.items()}
_OTHER = {".": ",", ",": "."}
_ORDERS = {"d": "day-first", "m": "month-first", "y": "year-first"}
_TOO_MANY_FOR_CHANCE = 10
"""A writer that drops trailing zeros seldom gives this many numbers three decimals, and none fewer."""


class CellError(InputError):
    """`cell` lets the caller find the line."""

    cell = ""


def shown_mark(cells: Iterable[str]) -> str | None:
    """The decimal mark under which more of the cells are numbers."""
    marked = (cell for cell in cells if "." in cell or "," in cell)
    lead = sum((parse_number(cell, ".") is None) - (parse_number(cell, ",") is None) for cell in marked)
    return None if lead == 0 else "," if lead > 0 else "."


@dataclass
class Values:
    """Reads a column. `kind`, `decimal` and `zoned` are settled by the first cells that show them.

    `sample` holds the column's first cells, and `marks_nearby` gives the marks that all the columns show.
    """

    name: str
    form: Form
    sample: list[str]
    separator: str
    marks_nearby: Callable[[], set[str | None]]
    kind: Kind = "missing"
    decimal: str | None = None
    zoned: bool | None = None
    _grouped: bool = False
    _date_format: str | None = None

    def __post_init__(self) -> None:
        self.kind = usual_kind(self.sample)
        self.decimal = self.form.decimal_mark or shown_mark(self.sample)
        self._grouped = bool(self.form.decimal_mark) or any(map(_PLAINLY_GROUPED.search, self.sample))

    def convert(self, cells: Sequence[str]) -> Floats:
        if self.kind == "missing":
            self.kind = usual_kind(cells)
        if self.kind == "timestamp":
            return self._timestamps(cells)
        distinct = dict.fromkeys(cells)
        if self.kind != "duration":
            self.decimal = self.decimal or self._settle_mark([*self.sample, *distinct])
            self._grouped = self._grouped or any(map(_PLAINLY_GROUPED.search, distinct))
        read = self._duration if self.kind == "duration" else self._number
        values = {cell: read(cell) for cell in distinct}
        return np.array([values[cell] for cell in cells], float)

    def _error(self, cell: str, problem: str) -> CellError:
        error = CellError(f"{trim(cell)[:40]!r} in column {self.name} {problem}")
        error.cell = cell
        return error

    def _settle_mark(self, cells: list[str]) -> str | None:
        """The decimal mark. If every marked cell is like 1.077, the rest of the file must leave no doubt."""
        if mark := shown_mark(cells):
            return mark
        either = [match for cell in set(cells) if (match := EITHER_WAY.fullmatch(trim(cell)))]
        if not either:
            return None
        mark, nearby = either[0][1], self.marks_nearby() - {None}
        # 950 beside 1.077 looks like a whole number too small to be grouped. Between commas, one typed by
        # hand is likelier, so it takes several.
        smallest = 1 if len(either) >= _TOO_MANY_FOR_CHANCE else 100
        wholes = {cell for cell in map(trim, cells) if cell.isdecimal() and float(cell) >= smallest}
        looks_grouped = len(wholes) >= (3 if self.separator + mark == ",." else 1)
        # Semicolons are what spreadsheets write where a point groups thousands.
        customary = not nearby and mark == "." and self.separator != ";"
        if self.form.thousands or (not looks_grouped and (nearby == {mark} or customary)):
            return mark
        if looks_grouped and nearby == {_OTHER[mark]}:
            self._grouped = True
            return _OTHER[mark]
        name = _NAMES[mark]
        raise self._error(
            next(cell for cell in cells if EITHER_WAY.fullmatch(trim(cell))),
            f"could have a decimal {name} or a thousands separator; "
            f"give --decimal {name} or --thousands {name}",
        )

    def _number(self, cell: str) -> float:
        decimal = self.decimal or "."
        other = _OTHER[decimal]
        value = parse_number(cell, decimal)
        if value is None and not is_number(cell):
            raise self._error(cell, "is not a finite number; correct it, or leave the cell blank")
        if value is None:
            raise self._error(cell, f"has a decimal {_NAMES[other]}, unlike the other rows; see --decimal")
        if other in cell and not (self._grouped and self.form.thousands in (None, _NAMES[other])):
            raise self._error(
                cell, f"has a {_NAMES[other]}; if that groups digits, give --thousands {_NAMES[other]}"
            )
        return value

    def _duration(self, cell: str) -> float:
        if is_missing(cell) or parse_number(cell, ".") == 0:
            return math.nan if is_missing(cell) else 0
        if not (match := DURATION.fullmatch(trim(cell))):
            raise self._error(cell, "is not a duration like 00:03:25, as the other rows are")
        days, sign, first, second, third, fraction = match.groups("")
        if not (third or fraction or self.form.clock):
            raise self._error(
                cell, "could be hours and minutes, or minutes and seconds; give --clock h:m or --clock m:s"
            )
        unit = 60 if third or (self.form.clock == "h:m" and not fraction) else 1
        seconds = (float(first) * 60 + float(second)) * unit + float(f"0{third}{fraction}".replace(",", "."))
        return float(days or 0) * 86_400 + (-seconds if sign else seconds)

    def _timestamps(self, cells: Sequence[str]) -> Floats:
        """Seconds since 1970. Of the formats that fit the first cell, those that fit most must agree."""
        import pandas as pd

        texts = pd.Series([None if is_missing(cell) else trim(cell) for cell in cells], dtype=object)
        if not (given := texts.notna().to_numpy()).any():
            return np.full(len(cells), np.nan)
        zoned = texts.str.contains(_ZONE, na=False).to_numpy(bool)
        self.zoned = bool(zoned[given][0]) if self.zoned is None else self.zoned
        for index in np.flatnonzero(given & (zoned != self.zoned))[:1]:
            raise self._error(cells[index], "differs from the other rows in whether it has a time zone")
        formats = [self._date_format] if self._date_format else self._date_formats(texts[given])
        epoch = pd.Timestamp(0, tz="UTC")
        readings = {
            each: (pd.to_datetime(texts, format=each, utc=True, errors="coerce") - epoch).dt.total_seconds()
            for each in formats
        }
        self._date_format = max(formats, key=lambda each: readings[each].count())
        best = readings[self._date_format]
        for index in np.flatnonzero(given & best.isna())[:1]:
            raise self._error(
                cells[index], "is not a date like the other rows; 2024-01-31 08:30:00 is always read"
            )
        fitting = [each for each in formats if readings[each].count() == best.count()]
        for rival in fitting:
            for index in np.flatnonzero(given & (readings[rival] != best))[:1]:
                flags = " or ".join(f"--dates {_ORDERS[each[1]]}" for each in fitting)
                raise self._error(cells[index], f"could be more than one date; give {flags}")
        return np.array(best, float)

    def _date_formats(self, texts: Iterable[str]) -> list[str]:
        from pandas.tseries.api import guess_datetime_format

        first = next((text for text in texts if kind_of(text) == "timestamp"), "")
        if re.match(r"\d{4}\D\d\d?\D", first) and not first.upper().endswith(("M", "UTC")):
            return ["ISO8601"]
        # A date that can be read only one way, with the first cell's punctuation, shows the format.
        parts = re.match(r"\d\d?([-/.])\d\d?\1(\d+)(.*)", first)
        probe = "2024-01-31" + parts[3] if parts else first
        with warnings.catch_warnings(action="ignore"):
            guess = guess_datetime_format(re.sub(r"\b\d\d?(:\S+ ?)[AP]M$", r"10\1AM", probe)) or "ISO8601"
        if not parts:
            return [guess]
        year = "%Y" if len(parts[2]) == 4 else "%y"
        dates = [f"%d-%m-{year}", f"%m-%d-{year}", "%y-%m-%d"]
        if self.form.dates:
            dates = [date for date in dates if _ORDERS[date[1]] == self.form.dates]
        elif year == "%Y" or parts[1] == ".":  # Those who write 13.01.24 put the year last.
            del dates[-1]
        return [date.replace("-", parts[1]) + guess.removeprefix("%Y-%m-%d") for date in dates]
