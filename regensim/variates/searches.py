"""Inverses, built once, for the laws of SciPy whose own `ppf` searches anew for every draw."""

import math
import warnings
from collections.abc import Callable
from typing import Any

import numpy as np

from regensim.basics.arrays import Floats
from regensim.errors import InputError

Inverse = Callable[[Floats], Floats]

_RESOLUTION = 1e-12
"""The error allowed in a probability. It shifts a mean by far less than any run can detect."""
_MOST_VALUES = 2**20
"""Of a discrete law that are tabulated. More cost memory, and put off the use of a fitted tail."""


def is_discrete(frozen: Any) -> bool:
    return hasattr(frozen.dist, "pmf")


def searches(frozen: Any) -> bool:
    """Whether the law leaves `_ppf`, SciPy's documented hook for a formula, to the default search."""
    from scipy import stats

    return type(frozen.dist)._ppf in (stats.rv_continuous._ppf, stats.rv_discrete._ppf)


def invert_once(frozen: Any) -> Inverse:
    return _tabulated(frozen) if is_discrete(frozen) else _interpolated(frozen)


def tail_index_of_density(frozen: Any, distance: float = _MOST_VALUES) -> float:
    """The alpha of a tail like x^-alpha, from the density far out; large for lighter tails."""
    lowest = frozen.support()[0]
    if is_discrete(frozen):
        log_density = frozen.logpmf
    else:
        log_density, distance = frozen.logpdf, distance * (frozen.median() - lowest)
    with np.errstate(all="ignore"):
        near, far = log_density(lowest + np.array([distance, 2 * distance]))
    return float(near - far) / math.log(2) - 1 if math.isfinite(far) and near > far else math.inf


def _interpolated(frozen: Any) -> Inverse:
    from scipy.stats.sampling import NumericalInversePolynomial, UNURANError

    try:
        with warnings.catch_warnings(action="ignore"):
            inverse = NumericalInversePolynomial(frozen, center=frozen.median(), u_resolution=_RESOLUTION)
    except UNURANError:
        return frozen.ppf
    # It can miss a part of a density that has a gap or a pole, and then only the search is right.
    levels = np.linspace(0.001, 0.999, 25)
    return inverse.ppf if np.abs(frozen.cdf(inverse.ppf(levels)) - levels).max() < 1e-8 else frozen.ppf


def _tabulated(frozen: Any) -> Inverse:
    """A table of the first values, and beyond it a power law. SciPy's guide table would cut the tail off."""
    lowest, highest = frozen.support()
    for size in (2**10, 2**15, _MOST_VALUES):
        masses = frozen.pmf(lowest + np.arange(min(size, highest - lowest + 1)))
        beyond = 1 - math.fsum(masses)
        if beyond < _RESOLUTION or lowest + size > highest:
            shares = np.cumsum(masses[:-1]) / (1 - beyond)
            return lambda u: lowest + np.searchsorted(shares, u)
    index = tail_index_of_density(frozen)
    if not abs(index - tail_index_of_density(frozen, _MOST_VALUES / 2)) < 0.01:
        raise InputError(
            f"{frozen.dist.name} spreads over more than {_MOST_VALUES:,} values here, too many to tabulate; "
            "use a continuous law",
            ("params",),
        )
    # Summed from the far end, since a running total near 1 would round the small masses away.
    above = beyond + np.append(np.cumsum(masses[:0:-1])[::-1], 0.0)
    shares = 1 - above

    def inverse(u: Floats) -> Floats:
        steps = np.asarray(np.searchsorted(shares, u), dtype=float)
        far = steps == _MOST_VALUES
        steps[far] = np.floor(_MOST_VALUES * np.maximum(beyond / (1 - np.asarray(u)[far]), 1) ** (1 / index))
        return lowest + steps

    return inverse
