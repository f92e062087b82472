"""What one cell of a data file says: a number, a missing value, or text."""

import math
import re
import unicodedata
from collections.abc import Iterable

from regensim.errors import InputError

MISSING = (
    "",
    "NA",
    "N/A",
    "n/a",
    "#N/A",
    "<NA>",
    "NaN",
    "nan",
    "-nan",
    "NULL",
    "null",
    "None",
    "missing",
    "-",
    "\\N",
)
_WORDS = {word.lower(): math.nan for word in MISSING} | {"true": 1.0, "false": 0.0}
_SPELLINGS = str.maketrans("\N{MINUS SIGN}\N{RIGHT SINGLE QUOTATION MARK}\N{FULLWIDTH FULL STOP}", "-'.")
_INVISIBLE = dict.fromkeys(map(ord, "\ufeff\u200b\u200e\u200f\x1a"))


def _number_pattern(decimal: str, other: str) -> re.Pattern[str]:
    grouped = rf"[1-9]\d{{0,2}}(?:[{other}'\s]\d{{3}})+"
    return re.compile(rf"[+-]?(?:(?:\d+|{grouped})(?:[{decimal}]\d*)?|[{decimal}]\d+)(?:[eE][+-]?\d+)?")


_NUMBER = {".": _number_pattern(".", ","), ",": _number_pattern(",", ".")}
_GROUPING = {".": re.compile(r"[,'\s]"), ",": re.compile(r"[.'\s]")}


def trim(cell: str) -> str:
    if cell.isascii() and cell.isprintable():
        return cell.strip()
    return unicodedata.normalize("NFC", cell.translate(_INVISIBLE)).strip()


def as_label(cell: str) -> str | None:
    """The cell as the name of a group, or None if it is missing. Station 1.0 is station 1."""
    text = trim(cell)
    if is_missing(text) and text != "None":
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


def is_text(cell: str) -> bool:
    return not (is_missing(cell) or is_number(cell))


def _evident_mark(cells: Iterable[str]) -> str | None:
    """The decimal mark under which more of the cells are numbers."""
    lead = sum((parse_number(cell, ".") is None) - (parse_number(cell, ",") is None) for cell in cells)
    return None if lead == 0 else "," if lead > 0 else "."


def decimal_mark(wanted: list[str], others: Iterable[str]) -> str:
    """The mark that the wanted cells show, or else the one that the rest of the file shows."""
    if mark := _evident_mark(wanted) or _evident_mark(others):
        return mark
    for cell in wanted:
        if "," in cell and is_number(cell):
            raise InputError(
                f"{trim(cell)} could have a decimal comma or a thousands separator; "
                "say which mark is the decimal one with --decimal comma or --decimal point"
            )
    return "."
