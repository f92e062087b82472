"""The standard error of an estimate from its rows, with the signs of whether it can be believed."""

import math
from typing import NamedTuple

import numpy as np

from regensim.basics.arrays import Floats
from regensim.estimators.batches import (
    effective_degrees_of_freedom,
    regroup,
    serial_correlation,
    skewness_of_total,
    slope_score,
    tapered_std_error,
)
from regensim.estimators.ratio import critical_value, ratio_residuals, residual_std_error

FEWEST_BATCHES = 32
ROWS_PER_BATCH = 8
"""Correlation is tested on rows this much shorter than the batches, where it is this much easier to see."""
SKEWNESS_TO_STOP = 0.15
"""A skewness g costs a 90% interval about 18 g^2 points of coverage, and a run underestimates its own."""
_MOST_BATCHES = 128
_NEGLIGIBLE_CORRELATION = 0.15
_TREND_BATCHES, _STEEPEST_SLOPE = 16, 4.14
"""Student's t at 0.1%: a steady run is taken for a drifting one once in a thousand times."""
_LARGEST_ROW, _MOST_EVEN_SHARES = 0.1, 5
"""A row dominates if it holds this much of all the length, and this many times its even share."""
ROUNDING = 1e-9


class Spread(NamedTuple):
    """`skewness` is that of the estimate, and `correlation` that of rows an eighth of a batch long.

    `least_skewness` is what is known to be there, whether or not the rows show it.
    """

    std_error: float
    crude_std_error: float
    degrees_of_freedom: float
    skewness: float
    correlation: float
    drifts: bool = False
    dominated: bool = False
    least_skewness: float = 0.0

    def half_width(self, confidence: float) -> float:
        """Student's, lengthened by the Cornish-Fisher term to the longer arm of a skewed error."""
        normal, skewness = float(critical_value(confidence)), min(max(self.skewness, self.least_skewness), 1)
        student = float(critical_value(confidence, max(self.degrees_of_freedom, 1)))
        return self.std_error * (student + skewness * (2 * normal**2 + 1) / 6)


def is_dominated(lengths: Floats) -> bool:
    """Whether one row is so long that the estimate follows it, which hides its error among the residuals."""
    return bool(lengths.max() > lengths.sum() * max(_LARGEST_ROW, _MOST_EVEN_SHARES / len(lengths)))


def drifts(shares: Floats) -> bool:
    return abs(slope_score(regroup(shares, _TREND_BATCHES))) > _STEEPEST_SLOPE


def error_shares(sums: Floats, lengths: Floats) -> tuple[Floats, Floats]:
    """Each ratio and its rows' shares of the error, which are all zero if they differ by rounding alone."""
    values, shares = ratio_residuals(sums, lengths)
    varies = np.abs(shares).sum(axis=-1) > ROUNDING * np.abs(values)
    return values, np.where(varies[..., None], shares, 0.0)


def measure_spread(shares: Floats, crude_shares: Floats, *, independent: bool, cautious: bool) -> Spread:
    """The spread of an estimate whose error is the sum of `shares`, or of `crude_shares` without controls."""
    both = np.stack([shares, crude_shares])
    if independent:
        batches, correlation, errors = both, 0.0, residual_std_error(both)
    else:
        batches, correlation = _batched(both)
        errors = tapered_std_error(regroup(both, batches.shape[-1] * ROWS_PER_BATCH), batches.shape[-1])
    error, crude_error = errors.tolist()
    skewness, crude_skewness = np.abs(skewness_of_total(batches)).tolist()
    lopsided = skewness > SKEWNESS_TO_STOP > 4 * crude_skewness
    least = min(_least_error(error, crude_error, crude_shares, cautious, lopsided), crude_error)
    # Where the floor sets the error, the crude rows alone say how far it can be believed.
    telling = batches[1:] if lopsided or error < least / 4 else batches
    freedom, skewness = effective_degrees_of_freedom(telling[0]), np.abs(skewness_of_total(telling)).max()
    error = max(error, least) if math.isfinite(error) else math.nan
    # A few normal rows show a skewness by chance, whose square averages 6 / n^2.
    skewness = math.sqrt(max(skewness**2 - 6 / batches.shape[-1] ** 2, 0.0))
    trend = not independent and drifts(crude_shares)
    return Spread(error, crude_error, float(freedom), skewness, correlation, trend)


def _least_error(error: float, crude_error: float, crude: Floats, cautious: bool, lopsided: bool) -> float:
    """Controls can explain away all that a run has seen, and say nothing of what it has not.

    A `cautious` interval leaves room for one more row as influential as the largest crude one. What is
    left may also be `lopsided`: still skewed long after the crude rows are not, so that no run would
    settle it. Such an error is taken four times over.
    """
    one_more_row = np.abs(crude).max() / 2
    if lopsided:
        return max(one_more_row, 4 * error)
    return one_more_row if cautious else crude_error * 1e-6


def _batched(shares: Floats) -> tuple[Floats, float]:
    """As many batches as pass for independent. Negative correlation only widens an interval."""
    count = max(min(shares.shape[-1] // ROWS_PER_BATCH, _MOST_BATCHES), FEWEST_BATCHES)
    while True:
        correlations = serial_correlation(regroup(shares, count * ROWS_PER_BATCH))
        if count == FEWEST_BATCHES or np.abs(correlations).max() < _NEGLIGIBLE_CORRELATION:
            return regroup(shares, count), float(correlations.max())
        count = max(count // 2, FEWEST_BATCHES)
