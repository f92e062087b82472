"""What one cell of a data file says: a number, a time, a missing value, or text."""

import math
import re
import unicodedata
from collections import Counter
from collections.abc import Iterable
from typing import Literal

Kind = Literal["number", "duration", "timestamp", "text", "missing"]

_ABSENT = ("", "-", "\\N", "missing", "None", "NULL", "null")
MISSING = (*_ABSENT, "NA", "N/A", "n/a", "#N/A", "<NA>", "NaN", "nan", "-nan", "NaT")
_WORDS = {word.lower(): math.nan for word in MISSING} | {"true": 1.0, "false": 0.0}
_SPELLINGS = str.maketrans("\N{MINUS SIGN}\N{RIGHT SINGLE QUOTATION MARK}\N{FULLWIDTH FULL STOP}", "-'.")
_AS_IT_LOOKS = str.maketrans("\u00a0\u2009\u202f\u3000", "    ", "\ufeff\u200b\u200e\u200f\x1a")


def _number_pattern(decimal: str, other: str) -> re.Pattern[str]:
    grouped = rf"[1-9]\d{{0,2}}(?:[{other}'\s]\d{{3}})+"
    return re.compile(rf"[+-]?(?:(?:\d+|{grouped})(?:[{decimal}]\d*)?|[{decimal}]\d+)(?:[eE][+-]?\d+)?")


_NUMBER = {".": _number_pattern(".", ","), ",": _number_pattern(",", ".")}
_GROUPING = {".": re.compile(r"[,'\s]"), ",": re.compile(r"[.'\s]")}
DURATION = re.compile(r"(?:(-?\d+) days?,? \+?)?(-?)(\d+):([0-5]\d)(?::([0-5]\d))?([.,]\d+)?")
_DATE = r"\d{4}([-/.])\d\d?\1\d\d?|\d\d?([-/.])\d\d?\2(?:\d\d){1,2}|\d\d?[- ][a-z]{3,9}[- ]\d{4}"
_TIMESTAMP = re.compile(rf"(?:{_DATE})(?:[T ] ?\d\d?:[\d:.]+ ?(?:[AP]M|Z|UTC|[+-][\d:]+)?)?", re.IGNORECASE)


def trim(cell: str) -> str:
    if cell.isascii() and cell.isprintable():
        return cell.strip()
    return unicodedata.normalize("NFC", cell.translate(_AS_IT_LOOKS)).strip()


def as_label(cell: str) -> str | None:
    """The cell as the name of a group, or None if it is blank. Station 1.0 is station 1."""
    if not (text := trim(cell)):
        return None
    return text.removesuffix(".0") if text.removesuffix(".0").isdecimal() else text


def parse_number(cell: str, decimal: str) -> float | None:
    """The cell's finite value, NaN if it is blank or NA, or None if it is text."""
    text = trim(cell)
    text = text if text.isascii() else text.translate(_SPELLINGS)
    if not _NUMBER[decimal].fullmatch(text):
        return _WORDS.get(text.lower())
    value = float(_GROUPING[decimal].sub("", text).replace(",", "."))
    return value if math.isfinite(value) else None


def is_missing(cell: str) -> bool:
    return math.isnan(_WORDS.get(trim(cell).lower(), 0))


def is_number(cell: str) -> bool:
    """Whether the cell holds a number under either decimal mark."""
    return not is_missing(cell) and any(parse_number(cell, mark) is not None for mark in _NUMBER)


def kind_of(cell: str) -> Kind:
    if is_missing(cell):
        return "missing"
    if is_number(cell):
        return "number"
    text = trim(cell)
    return "duration" if DURATION.fullmatch(text) else "timestamp" if _TIMESTAMP.fullmatch(text) else "text"


def is_value(cell: str) -> bool:
    return kind_of(cell) not in ("text", "missing")


def usual_kind(cells: Iterable[str]) -> Kind:
    """The commonest kind among the cells that are not missing."""
    counts = Counter(kind for kind in map(kind_of, cells) if kind != "missing")
    return max(counts, key=lambda kind: (counts[kind], kind == "text"), default="missing")
