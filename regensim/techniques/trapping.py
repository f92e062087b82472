"""Cycles cut from any series at its returns to a value, or to a trapping interval around one.

Returns to an interval are not true regenerations, so the cycles are only nearly independent. The wider
the interval, and the less of the system's state the series shows, the more an interval from them
undercovers. Source: Crane and Iglehart's approximation techniques, as set out by Kim.
"""

from collections.abc import Sequence

import numpy as np

from regensim.basics.arrays import Bools, Floats


def cycle_rows(values: Floats, opens: Bools) -> tuple[Floats, Floats]:
    """The sum and length of each finished cycle.

    A cycle opens with the first observation and wherever `opens` is true. The last one is unfinished and
    is dropped.
    """
    ends = np.flatnonzero(opens[1:]) + 1
    if not len(ends):
        return np.empty(0), np.empty(0)
    bounds = np.concatenate([[0], ends])
    return np.add.reduceat(values[: ends[-1]], bounds[:-1]), np.diff(bounds).astype(float)


def trapped_cycles(
    series: Floats, centre: float, epsilon: float, *, record_centre: bool = True
) -> tuple[Floats, Floats]:
    """Rows for `ratio`, with a cycle opening at each value within `epsilon` of `centre`.

    With `record_centre` such a value counts as `centre` (partial state-space discretization), which
    biases the estimate. Without it the values stay as they are (approximate regeneration times).
    """
    trapped = (series >= centre - epsilon) & (series <= centre + epsilon)
    return cycle_rows(np.where(trapped, centre, series) if record_centre else series, trapped)


def leading_cycles(sums: Floats, lengths: Floats, stops: Sequence[int]) -> list[tuple[Floats, Floats]]:
    """For each number of observations in `stops`, the cycles that a run of that length would see finish."""
    return [(sums[:count], lengths[:count]) for count in np.searchsorted(np.cumsum(lengths), stops)]
