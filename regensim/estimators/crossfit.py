"""Control variates whose coefficients are fitted on other rows than those they correct.

Coefficients fitted on the rows themselves bias the estimate and flatter its variance, badly so with many
controls or skewed rows. Fitted on other rows they do neither, and a useless control shows as useless.
"""

import math
from collections.abc import Iterator, Sequence
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from regensim.basics.arrays import Bools, Floats, Ints
from regensim.estimators.batches import cosine_basis, effective_degrees_of_freedom
from regensim.estimators.ratio import ratio_residuals

_FOLDS = 6
_ROWS_PER_CONTROL = 3
"""With fewer rows than this, only a shrunken fit is tried."""
_LEAST_RIDGE = 1e-11
"""Added to the controls' correlation matrix merely to break collinearity."""
_COLLINEAR = 100 * _LEAST_RIDGE
"""A control that has less of its variance to itself is a combination of others."""
_SHRINKAGE = 0.1
"""The ridge of a shrunken fit, per control per row."""
_FARTHEST_FROM_ZERO = 8.0
"""In standard errors. A control whose mean is further off is dropped, since it would bias the estimate."""
_MOST_UNCANCELLED, _UNCANCELLED_BY_CHANCE = 0.5, 5.0
"""Nor may its total be this share of its total size: or, with n rows, the second over sqrt(n), if more."""
_LEAST_GAIN = 1.05
"""A candidate must beat the simpler ones by this factor, so that luck alone seldom selects it."""
_LUCK = 3.0
"""Standard errors of the crude variance that controls must gain as well: much, where few rows hold it."""


class Controlled(NamedTuple):
    """Rows with the same expected totals as the crude ones, and how many controls each series took."""

    sums: Floats
    lengths: Floats
    controls_used: Ints


def apply_controls(
    sums: Floats, lengths: Floats, controls: Floats, tiers: Sequence[int] = (), bandwidth: int | None = None
) -> Controlled:
    """Subtract from the top and bottom of each ratio what zero-mean `controls` predict of them.

    `sums` and `lengths` are (series, rows) and `controls` is (controls, rows), the most promising first.
    `tiers` lists how many leading controls to try; by default, all. Each series takes the tier and
    shrinkage with the least error on held-out rows, or stays crude if none pays. The controls must have
    finite variances. Pass the result to `ratio`.

    Where a control acts on later rows as well as its own, give a `bandwidth`: the fit then uses only that
    many of the slowest cosine components of the rows, to which a delay makes little difference.
    """
    series, rows = sums.shape
    best = Controlled(sums.copy(), np.broadcast_to(lengths, sums.shape).copy(), np.zeros(series, np.int64))
    if rows < 2 * _FOLDS or not len(controls):
        return best
    controls, folds = _believable(controls), _Folds(rows, bandwidth)
    counts = sorted({min(count, len(controls), 2 * folds.size) for count in tiers or [len(controls)]} - {0})
    crude = np.concatenate([best.sums, best.lengths])
    least_error = folds.squared_error(best.sums, best.lengths)
    freedom = effective_degrees_of_freedom(ratio_residuals(best.sums, best.lengths)[1])
    least_error *= np.minimum(_LEAST_GAIN / (1 + _LUCK * np.sqrt(2 / freedom)), 1)
    for count, predicted in _held_out_predictions(crude, controls[: counts[-1]], counts, folds):
        tops, bottoms = np.split(crude - predicted, 2)
        error = folds.squared_error(tops, bottoms)
        better = (error * _LEAST_GAIN < least_error) & (bottoms.sum(axis=1) > 0)
        best.sums[better], best.lengths[better] = tops[better], bottoms[better]
        best.controls_used[better], least_error[better] = count, error[better]
    return best


def _believable(controls: Floats) -> Floats:
    """The controls, with zeros in place of those that do not show their mean of zero in these rows.

    One that creeps while a rare event fails to come, and jumps back when it does, lies all on one side until
    then. It can fit the rows well, held-out ones too, and still shift the estimate. The fit must not rebuild
    it from others either, so any control that adds nothing to it and the earlier ones goes with it.
    """
    dropped = _one_sided(controls)
    if dropped.any():
        order = np.concatenate([np.flatnonzero(dropped), np.flatnonzero(~dropped & controls.any(axis=1))])
        scaled = controls[order] / np.linalg.norm(controls[order], axis=1, keepdims=True)
        added = np.linalg.cholesky(scaled @ scaled.T + _LEAST_RIDGE * np.eye(len(order))).diagonal() ** 2
        dropped[order] |= added < _COLLINEAR
    return controls * ~dropped[:, None]


def _one_sided(controls: Floats) -> Bools:
    totals, sizes = np.abs(controls.sum(axis=1)), np.abs(controls).sum(axis=1)
    share = max(_MOST_UNCANCELLED, _UNCANCELLED_BY_CHANCE / math.sqrt(controls.shape[1]))
    return totals > np.minimum(_FARTHEST_FROM_ZERO * np.linalg.norm(controls, axis=1), share * sizes)


class _Folds:
    """Consecutive parts of the rows, each reduced to its share of the bandwidth."""

    def __init__(self, rows: int, bandwidth: int | None) -> None:
        self.spans = [slice(*ends) for ends in pairwise(np.arange(_FOLDS + 1) * rows // _FOLDS)]
        self.size = min(bandwidth or rows, rows)
        lengths = {span.stop - span.start for span in self.spans} if self.size < rows else ()
        self._bases = {length: cosine_basis(length, self.size // _FOLDS) for length in lengths}

    def split(self, rows: Floats) -> list[Floats]:
        parts = [rows[:, span] for span in self.spans]
        return [part @ self._bases[part.shape[1]] for part in parts] if self._bases else parts

    def squared_error(self, sums: Floats, lengths: Floats) -> Floats:
        return np.square(np.hstack(self.split(ratio_residuals(sums, lengths)[1]))).sum(axis=1)


def _held_out_predictions(
    targets: Floats, controls: Floats, counts: Sequence[int], folds: _Folds
) -> Iterator[tuple[int, Floats]]:
    """For each number of controls and each ridge, slope times control, with the slope from other folds."""
    # The first regressor is the intercept.
    regressors = folds.split(np.vstack([np.ones(controls.shape[1]), controls]))
    responses = folds.split(targets - targets.mean(axis=1, keepdims=True))
    norms = np.linalg.norm(np.hstack(regressors), axis=1, keepdims=True)
    norms[norms == 0] = 1
    regressors = [part / norms for part in regressors]
    gram = np.stack([part @ part.T for part in regressors])
    cross = np.stack([part @ response.T for part, response in zip(regressors, responses, strict=True)])
    gram, cross = gram.sum(axis=0) - gram, cross.sum(axis=0) - cross
    for count in counts:
        shrunken = _SHRINKAGE * count / folds.size
        for ridge in (_LEAST_RIDGE, shrunken) if count * _ROWS_PER_CONTROL < folds.size else (shrunken,):
            penalised = gram[:, : count + 1, : count + 1] + np.diag([0] + [ridge] * count)
            slopes = np.linalg.solve(penalised, cross[:, : count + 1]) / norms[: count + 1]
            parts = zip(slopes, folds.spans, strict=True)
            yield count, np.hstack([slope[1:].T @ controls[:count, span] for slope, span in parts])
