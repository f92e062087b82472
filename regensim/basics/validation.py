"""Checks on the numbers that describe a model."""

import math
from numbers import Real

import numpy as np
from numpy.typing import ArrayLike

from regensim.basics.arrays import Floats
from regensim.errors import InputError

PROBABILITY_TOLERANCE = 1e-3
"""Three of 0.3333 are a rounded distribution; three of 0.33 may be a mistake."""


def finite(name: str, value: object) -> float:
    if isinstance(value, bool) or not isinstance(value, Real) or not math.isfinite(value):
        raise InputError(f"{name} must be a finite number, not {value!r}", (name,))
    return float(value)


def positive(name: str, value: object) -> float:
    if (number := finite(name, value)) <= 0:
        raise InputError(f"{name} must be above 0, not {number:g}", (name,))
    return number


def non_negative(name: str, value: object) -> float:
    if (number := finite(name, value)) < 0:
        raise InputError(f"{name} must be 0 or more, not {number:g}", (name,))
    return number


def whole(name: str, value: object, least: int, most: float = 1e7) -> int:
    number = finite(name, value)
    if number != int(number) or not least <= number <= most:
        raise InputError(
            f"{name} must be a whole number from {least} to {most:,.0f}, not {number:g}", (name,)
        )
    return int(number)


def confidence_level(value: object) -> float:
    if not 0.5 <= (level := finite("confidence", value)) < 1:
        raise InputError(f"confidence must be from 0.5 to below 1, like 0.95, not {level:g}", ("confidence",))
    return level


def normalised(probabilities: ArrayLike, what: str, path: tuple[str | int, ...] = ()) -> Floats:
    """The probabilities, rescaled to sum to one if rounding is all that keeps them from it."""
    values = np.asarray(probabilities, dtype=float)
    if not np.isfinite(values).all() or (values < 0).any():
        raise InputError(f"{what} must be numbers from 0 to 1, not [{_listed(values)}]", path)
    total = math.fsum(values)
    if abs(total - 1) > PROBABILITY_TOLERANCE * (1 + 1e-9):
        raise InputError(f"{what} [{_listed(values)}] sum to {total:g}, not 1", path)
    return values / total


def _listed(values: Floats) -> str:
    return ", ".join(f"{value:g}" for value in values[:10]) + (", ..." if len(values) > 10 else "")
