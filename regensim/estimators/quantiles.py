"""Quantiles with intervals, by inverting an interval for the distribution function (Woodruff's method).

The share of observations at or below a point is a ratio like any other, so cycles, batches and controls
all apply to it. No density is estimated, and atoms such as a zero wait need no special case.
"""

import math
from dataclasses import dataclass
from typing import Self

import numpy as np
from numpy.typing import ArrayLike

from regensim.basics.arrays import Floats

_CELLS, _COARSE_CELLS = 2**16, 2**13
"""Coarse grids are for bins of time, of which each job returns many."""
_MARKS = 64


def distribution_function(values: Floats, weights: Floats | None = None) -> tuple[Floats, Floats]:
    """The values in order, and the share of the weight up to and including each."""
    if weights is None:
        return np.sort(values), np.arange(1, len(values) + 1) / len(values)
    order = np.argsort(values)
    cumulative = np.cumsum(weights[order])
    return values[order], cumulative / cumulative[-1]


def quantiles_of(points: Floats, shares: Floats, levels: ArrayLike) -> Floats:
    """The first of the ascending `points` whose share reaches each level; infinity if none does.

    With h the half-width of the share at the estimate, the levels p - h and p + h give the interval.
    """
    return np.append(points, np.inf)[np.searchsorted(shares, levels)]


@dataclass(frozen=True, eq=False)
class Grid:
    """Evenly spaced points at which a run keeps its distribution function, in bounded memory.

    The run as a whole is counted at every point, which locates the quantile. Each row is counted at the
    few `marks` only, which gives its variance.
    """

    low: float
    step: float
    cells: int

    @classmethod
    def around(
        cls, points: Floats, shares: Floats, level: float, *, whole_numbers: bool, coarse: bool = False
    ) -> Self:
        """A grid that holds the quantile with room to spare, from a rough distribution function."""
        low, high = quantiles_of(points, shares, [level / 8, (1 + level) / 2])
        spreads = (high - low, points[-1] - points[0], high, 1.0)
        reach = next(spread for spread in spreads if spread > 1e-5 * high)  # Less is mere rounding.
        low, high = max(low - reach / 2, 0.0), high + 3 * reach
        # A power of two puts zero and the whole numbers exactly on the grid.
        step = 2.0 ** math.ceil(math.log2((high - low) / (_COARSE_CELLS if coarse else _CELLS)))
        step = max(step, 1.0) if whole_numbers else step
        marks = math.ceil((high - low) / step / _MARKS)
        return cls(math.floor(low / step) * step, step, _MARKS * marks)

    @property
    def points(self) -> Floats:
        return self.low + self.step * np.arange(self.cells + 1)

    @property
    def marks(self) -> Floats:
        return self.points[:: self.cells // _MARKS]
