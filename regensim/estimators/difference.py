"""The difference of two ratios whose rows come in pairs, such as the joint cycles of two coupled systems."""

from typing import NamedTuple

import numpy as np

from regensim.basics.arrays import Floats
from regensim.estimators.ratio import ratio_residuals, residual_std_error


class Difference(NamedTuple):
    """`value` is the first of the `means` less the second.

    `variance_ratio` is its variance over what independent runs of the same length would give.
    """

    means: Floats
    value: Floats
    std_error: Floats
    variance_ratio: Floats


def difference(sums: Floats, lengths: Floats) -> Difference:
    """From (..., 2, rows) arrays. The two rows of a pair may be correlated; different pairs may not.

    Each system's residuals are scaled by its own total length, so the two may keep different clocks.
    """
    means, residuals = ratio_residuals(sums, lengths)
    std_error = residual_std_error(residuals[..., 0, :] - residuals[..., 1, :])
    with np.errstate(divide="ignore", invalid="ignore"):
        variance_ratio = std_error**2 / np.square(residual_std_error(residuals)).sum(axis=-1)
    return Difference(means, means[..., 0] - means[..., 1], std_error, variance_ratio)
