"""The ratio estimator that cycles, batches and replications all share.

A row is a sum `y` and a length `tau`. Rows lie along the last axis; any leading axes are separate
experiments, estimated at once.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from regensim.basics.arrays import Floats


class Ratio(NamedTuple):
    value: Floats
    std_error: Floats


def ratio_residuals(sums: Floats, lengths: Floats) -> tuple[Floats, Floats]:
    """The estimate r = sum(y) / sum(tau), and each row's share of its error, (y - r tau) / sum(tau)."""
    with np.errstate(divide="ignore", invalid="ignore"):
        total = lengths.sum(axis=-1, keepdims=True)
        value = sums.sum(axis=-1, keepdims=True) / total
        return value[..., 0], (sums - value * lengths) / total


def residual_std_error(residuals: Floats) -> Floats:
    """The standard error of an estimate whose error is the sum of these uncorrelated, centred shares."""
    count = residuals.shape[-1]
    return np.sqrt(np.square(residuals).sum(axis=-1) * (count / (count - 1) if count > 1 else np.nan))


def ratio(sums: ArrayLike, lengths: ArrayLike = 1.0) -> Ratio:
    """The classical estimate of E[y] / E[tau], with standard error sd(y - r tau) / (mean(tau) sqrt(n)).

    The rows must be uncorrelated and y - r tau must have a finite variance. The bias is of order 1/n.
    With the default length of 1 this is the sample mean. One row gives a standard error of NaN.
    """
    tops, bottoms = np.broadcast_arrays(np.asarray(sums, dtype=float), np.asarray(lengths, dtype=float))
    value, residuals = ratio_residuals(tops, bottoms)
    return Ratio(value, residual_std_error(residuals))


def critical_value(confidence: float, degrees_of_freedom: ArrayLike = np.inf) -> Floats:
    """The half-width of a two-sided interval in standard errors: Student's t, or the normal by default."""
    from scipy.special import stdtrit

    return stdtrit(np.minimum(degrees_of_freedom, 1e15), 0.5 + confidence / 2)
