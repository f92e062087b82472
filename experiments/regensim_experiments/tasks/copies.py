"""Among files given as independent runs, find those that are one run saved twice."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from regensim.basics.arrays import Floats

Run = Mapping[Any, Floats]
"""The values of each series in a file."""

_CLOSE = 1e-5
"""Relative. Many programs save six digits."""
_TELLING = 8
"""Independent runs hardly ever share this many digits, or this many changes of value."""


def agree(first: Run, second: Run) -> bool:
    """Whether the series in both begin alike. One run stopped at two lengths is still one run."""
    shared = _shared(first, second)
    # The first values tell most pairs apart at little cost.
    return bool(shared) and all(
        (np.abs(a[:end] - b[:end]) <= _CLOSE * np.abs(b[:end])).all()
        for end in (100, None)
        for a, b in shared
    )


def beyond_chance(first: Run, second: Run) -> bool:
    """Whether their agreeing shows a copy. Two runs may well give the same count, or nothing but zeros."""

    def telling(values: Floats) -> int:
        digits = len(f"{values[0]:.12g}".partition("e")[0].replace(".", "").strip("-0"))
        return max(digits, int(np.count_nonzero(np.diff(values))))

    return sum(telling(values) for values, _ in _shared(first, second)) >= _TELLING


def _shared(first: Run, second: Run) -> list[tuple[Floats, Floats]]:
    return [(a[: len(second[key])], second[key][: len(a)]) for key, a in first.items() if key in second]
