"""Control variates whose coefficients are fitted on other rows than those they correct.

Coefficients fitted on the rows themselves bias the estimate and flatter its variance, badly so with many
controls or skewed rows. Fitted on other rows they do neither, and a useless control shows as useless.
"""

from collections.abc import Iterator, Sequence
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from regensim.arrays import Floats, Ints
from regensim.estimators.ratio import ratio_residuals

_FOLDS = 6
_ROWS_PER_CONTROL = 3
_RIDGES = (1e-11, 3e-3)
"""Added to a correlation matrix. The first only breaks collinearity; the second shrinks weak directions."""
_LEAST_GAIN = 1.05
"""A candidate must beat the simpler ones by this factor, so that luck alone seldom selects it."""


class Controlled(NamedTuple):
    """Rows with the same expected totals as the crude ones, and how many controls each series took."""

    sums: Floats
    lengths: Floats
    controls_used: Ints


def apply_controls(sums: Floats, lengths: Floats, controls: Floats, tiers: Sequence[int] = ()) -> Controlled:
    """Subtract from the top and bottom of each ratio what zero-mean `controls` predict of them.

    `sums` and `lengths` are (series, rows) and `controls` is (controls, rows), the most promising first.
    `tiers` lists how many leading controls to try; by default, all. Each series takes the tier and
    shrinkage with the least error on held-out rows, or stays crude if none pays. The rows must be nearly
    independent and the controls must have finite variances. Pass the result to `ratio`.
    """
    series, rows = sums.shape
    best = Controlled(sums.copy(), np.broadcast_to(lengths, sums.shape).copy(), np.zeros(series, np.int64))
    most = min(len(controls), max(rows - rows // _FOLDS - 1, 0) // _ROWS_PER_CONTROL)
    counts = sorted({min(count, most) for count in tiers or [most]} - {0})
    if not counts or rows < 2 * _FOLDS:
        return best
    crude = np.concatenate([best.sums, best.lengths])
    least_error = _squared_error(best.sums, best.lengths)
    for count, predicted in _held_out_predictions(crude, controls[: counts[-1]], counts):
        tops, bottoms = np.split(crude - predicted, 2)
        error = _squared_error(tops, bottoms)
        better = (error * _LEAST_GAIN < least_error) & (bottoms.sum(axis=1) > 0)
        best.sums[better], best.lengths[better] = tops[better], bottoms[better]
        best.controls_used[better], least_error[better] = count, error[better]
    return best


def _squared_error(sums: Floats, lengths: Floats) -> Floats:
    return np.square(ratio_residuals(sums, lengths)[1]).sum(axis=-1)


def _held_out_predictions(
    targets: Floats, controls: Floats, counts: Sequence[int]
) -> Iterator[tuple[int, Floats]]:
    """For each number of controls and each ridge, slope times control, with the slope from other folds."""
    rows = controls.shape[1]
    edges = np.arange(_FOLDS + 1) * rows // _FOLDS
    folds = [slice(start, end) for start, end in pairwise(edges)]
    norms = np.sqrt(np.square(controls).sum(axis=1, keepdims=True))
    scaled = controls / np.where(norms > 0, norms, 1)
    centred = targets - targets.mean(axis=1, keepdims=True)

    def of_other_folds(left: Floats, right: Floats) -> Floats:
        products = np.stack([left[:, fold] @ right[:, fold].T for fold in folds])
        return products.sum(axis=0) - products

    ones = np.ones((1, rows))
    control_means = of_other_folds(scaled, ones) / of_other_folds(ones, ones)
    gram = of_other_folds(scaled, scaled) - control_means * of_other_folds(ones, scaled)
    cross = of_other_folds(scaled, centred) - control_means * of_other_folds(ones, centred)
    for count in counts:
        for ridge in _RIDGES:
            slopes = np.linalg.solve(gram[:, :count, :count] + ridge * np.eye(count), cross[:, :count])
            parts = [slope.T @ scaled[:count, fold] for slope, fold in zip(slopes, folds, strict=True)]
            yield count, np.concatenate(parts, axis=1)
