"""Times and rates that are written with a unit, like `90 s` and `140/h`, as numbers in a model's own unit."""

import re
from fractions import Fraction
from typing import Any, TypeGuard

from regensim.errors import InputError

_SECONDS: dict[str, Fraction | int] = {"ms": Fraction(1, 1000), "s": 1, "min": 60, "h": 3600, "d": 86_400}
_SPELLINGS = {
    "ms": "ms msec millisecond milliseconds",
    "s": "s sec secs second seconds",
    "min": "min mins minute minutes",
    "h": "h hr hrs hour hours",
    "d": "d day days",
}
_UNITS = {word: unit for unit, words in _SPELLINGS.items() for word in words.split()}
_LISTED = "ms, s, min, h or d"

_AMOUNT = r"(?:[0-9]{1,30}(?:_[0-9]{3}){0,9}(?:\.[0-9]{0,30})?|\.[0-9]{1,30})(?:[eE][+-]?[0-9]{1,2})?"
_TERM = rf"({_AMOUNT})\s*([A-Za-z]+)\s*"
TIME_PATTERN = rf"\s*(?:{_TERM}){{1,5}}"
RATE_PATTERN = rf"\s*({_AMOUNT})\s*(?:/|per\s)\s*({_AMOUNT})?\s*([A-Za-z]+)\s*"
CLOCK_PATTERN = r"\s*([0-9]{1,4}):([0-5][0-9])(?::([0-5][0-9]))?\s*"
_ANY = re.compile(f"{TIME_PATTERN}|{RATE_PATTERN}|{CLOCK_PATTERN}")


def has_unit(value: object) -> TypeGuard[str]:
    """Whether it is written as a time, a rate or a time of day, whatever its unit may be."""
    return isinstance(value, str) and _ANY.fullmatch(value) is not None


def unit_named(word: object) -> str:
    if (unit := _UNITS.get(str(word).strip().lower())) is None:
        raise InputError(f"unknown unit of time {str(word)[:40]!r}; use {_LISTED}")
    return unit


def scale(given: str, unit: str | None, what: str) -> Fraction:
    """How many of the model's `unit` one of the `given` is. `what` was written in it."""
    seconds = Fraction(_SECONDS[unit_named(given)])
    if unit is None:
        raise InputError(f"{what} has a unit, so the model needs a time_unit ({_LISTED}) for its results")
    return seconds / _SECONDS[unit]


def as_time(value: Any, unit: str | None) -> Any:
    """From `90 s` or `1 h 30 min`. Whatever has no unit is returned as it is."""
    if not has_unit(value):
        return value
    if not re.fullmatch(TIME_PATTERN, value):
        raise InputError(f"expected a length of time like 90 s or 1 h 30 min, but found {value.strip()}")
    terms = re.findall(_TERM, value)
    return float(sum(_exact(amount) * scale(word, unit, value.strip()) for amount, word in terms))


def as_start(value: Any, unit: str | None) -> Any:
    """A time since the start of a period, which may also be written as on a clock: `08:30`."""
    if not (isinstance(value, str) and (clock := re.fullmatch(CLOCK_PATTERN, value))):
        return as_time(value, unit)
    hours, minutes, seconds = map(int, clock.groups("0"))
    return float((hours * 3600 + minutes * 60 + seconds) * scale("s", unit, value.strip()))


def as_rate(value: Any, unit: str | None) -> Any:
    """From `140/h` or `100 per 30 min`."""
    if not has_unit(value):
        return value
    if not (rate := re.fullmatch(RATE_PATTERN, value)) or not _exact(rate[2] or "1"):
        raise InputError(f"expected a rate like 140/h or 100 per 30 min, but found {value.strip()}")
    return float(_exact(rate[1]) / _exact(rate[2] or "1") / scale(rate[3], unit, value.strip()))


def _exact(amount: str) -> Fraction:
    """Exact, so that 0.1 h and 6 min are the same instant."""
    return Fraction(amount.replace("_", ""))
