"""How many digits of a paper's cell to show."""

import math
from decimal import Decimal

from regensim_experiments.papers.result import Entry

_INPUT_DIGITS, _USUAL_DIGITS, _FEWEST_DIGITS = 6, 4, 2


def value_text(entry: Entry, value: float | None = None) -> str:
    """Our value, or another on its scale."""
    return _text(entry.value if value is None else value, _decimals(entry))


def error_text(error: Entry, estimate: Entry) -> str:
    """What follows the ±: to the estimate's last digit, unless that would leave nothing of it."""
    return _text(error.value, min(_decimals(error), max(_decimals(estimate), _place(error.value, 1))))


def input_text(entry: Entry) -> str:
    """In full if it is short enough to have been typed. Otherwise it follows from others, and is rounded."""
    typed = f"{entry.value:z.{_INPUT_DIGITS}g}"
    if math.isfinite(entry.value) and math.isclose(float(typed), entry.value):
        return typed
    return _text(entry.value, _place(float(f"{entry.value:.{_USUAL_DIGITS}g}"), _USUAL_DIGITS))


def _decimals(entry: Entry) -> int:
    """Down to the first digit of our standard error, and no further than it takes to check the paper."""
    limits = []
    if entry.printed:
        _, digits, exponent = Decimal(entry.printed).as_tuple()
        limits.append(max(0, -int(exponent)) + (len(digits) < 3))
    if 0 < entry.std_error < math.inf:
        supported = _place(entry.std_error, 1)
        # One digit alone would read as exact, so a value that stands clear of its error gets a second.
        is_clear = abs(entry.value) > 3 * entry.std_error
        limits.append(max(supported, _place(entry.value, _FEWEST_DIGITS)) if is_clear else supported)
    if not entry.printed:
        is_whole = entry.value.is_integer() and not entry.std_error > 0
        limits.append(0 if is_whole else max(0, _place(entry.value, _USUAL_DIGITS)))
    return min(limits)


def _place(value: float, digits: int) -> int:
    """The decimals that leave the value this many significant digits. Tens are -1."""
    return digits - 1 - math.floor(math.log10(abs(value))) if value and math.isfinite(value) else 0


def _text(value: float, decimals: int) -> str:
    if not math.isfinite(value):
        return "-" if math.isnan(value) else str(value).replace("inf", "infinite")
    if abs(value) >= 1e9 or decimals > 9:
        return f"{value:z.{_USUAL_DIGITS}g}"
    return f"{round(value, decimals):z.{max(decimals, 0)}f}"
