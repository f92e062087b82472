"""Counting weighted values on an even grid."""

import numpy as np

from regensim.basics.arrays import Floats
from regensim.basics.compiled import loop


@loop
def tally(values: Floats, weights: Floats, low: float, step: float, fine: Floats, coarse: Floats) -> None:
    """Add each weight at the first grid point at or above its value, or one past the last point.

    `fine` has a place for every point, low + k step, and `coarse` for evenly spaced ones among them.
    """
    past = len(fine) - 1
    per_step, per_spacing = 1 / step, (len(coarse) - 2) / (past - 1)
    for index, value in enumerate(values):
        point = min(max(np.ceil((value - low) * per_step), 0.0), past)
        fine[np.uint64(point)] += weights[index]
        coarse[np.uint64(np.int64(np.ceil((point - 0.5) * per_spacing)) if point else 0)] += weights[index]
