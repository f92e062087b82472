"""Several control variates by least squares, for a few independent replications.

Responses have the shape (..., n) and controls, centred on their known means, (..., q, n). Leading axes are
separate groups of replications, all fitted at once.

Every fit here eliminates controls, one at a time, from a symmetric matrix whose rows are the controls, the
response and a point (c, y). With S the centred cross-products it starts as [[S, (c, y)], [(c, y), -1/n]].
Once the controls are gone, what is left holds the residual sum of squares, y - beta c, and
-(1/n + c' S^-1 c). Adding a control to a fit is therefore one update of it.
"""

from typing import NamedTuple

import numpy as np

from regensim.basics.arrays import Floats
from regensim.estimators.ratio import critical_value, ratio

_DEPENDENT = 1e-10
"""A control with less than this share of its variance left is a function of the earlier ones."""


class Fit(NamedTuple):
    value: Floats
    std_error: Floats
    degrees_of_freedom: int

    def half_width(self, confidence: float) -> Floats:
        return critical_value(confidence, self.degrees_of_freedom) * self.std_error


def controlled_mean(responses: Floats, controls: Floats) -> Fit:
    """The intercept of the responses on the controls, with n - q - 1 degrees of freedom.

    The interval is exact if responses and controls are jointly normal (Lavenberg and Welch). Otherwise the
    estimate has a bias of order 1/n. A control whose known mean is wrong gives a bias that n does not shrink.
    """
    rest = _eliminate_all(_bordered(_standardised(responses, controls)))
    freedom = responses.shape[-1] - controls.shape[-2] - 1
    return Fit(rest[0, 1], np.sqrt(_squared_error(rest) / freedom), freedom)


def split_mean(responses: Floats, controls: Floats) -> Fit:
    """Nelson's n-way splitting: each replication is controlled with coefficients fitted on all the others.

    That removes the bias from estimating the coefficients. The controlled values are taken as independent.
    """
    count, data = responses.shape[-1], _standardised(responses, controls)
    others = np.nonzero(~np.eye(count, dtype=bool))[1].reshape(count, count - 1)
    rest = _eliminate_all(_bordered(data[..., others], point=data))
    return Fit(*ratio(rest[0, 1]), count - 1)


def subset_half_widths(responses: Floats, controls: Floats, confidence: float) -> Floats:
    """The mean half-width over the groups, for every subset of the controls.

    Subset s holds control k if bit k of s is set. One that leaves no degree of freedom gets infinity.
    Takes responses of shape (groups, n) and controls of shape (groups, q, n).
    """
    from regensim.techniques.subsets import total_errors  # Late, since it loads numba.

    groups, candidates, count = controls.shape
    totals = total_errors(_bordered(_standardised(responses, controls)), _DEPENDENT)
    freedom = count - 1 - np.arange(min(candidates + 1, count - 1))
    factors = np.full(candidates + 1, np.nan)
    factors[: len(freedom)] = critical_value(confidence, freedom) / np.sqrt(freedom)
    widths = totals / groups * factors[np.bitwise_count(np.arange(len(totals)))]
    return np.where(np.isnan(widths), np.inf, widths)


def narrowest_subset(responses: Floats, controls: Floats, confidence: float) -> list[int]:
    """The one or more controls that give the least mean width.

    Choosing them on the data that they then control flatters the width, the more so the fewer the groups.
    """
    subset = 1 + int(np.argmin(subset_half_widths(responses, controls, confidence)[1:]))
    return [index for index in range(controls.shape[1]) if subset >> index & 1]


def _standardised(responses: Floats, controls: Floats) -> Floats:
    """Variables along the first axis, the response last. A control gets a sum of squares of 1, or 0."""
    spread = np.sqrt(controls.var(axis=-1, keepdims=True) * controls.shape[-1])
    varies = spread > _DEPENDENT * np.abs(controls).max(axis=-1, keepdims=True)
    scaled = np.divide(controls, spread, out=np.zeros_like(controls), where=varies)
    return np.concatenate([np.moveaxis(scaled, -2, 0), responses[None]])


def _bordered(data: Floats, point: Floats | None = None) -> Floats:
    """The matrix of the module's docstring, on the first two axes. The point is the mean unless given."""
    means = data.mean(axis=-1)
    centred = data - means[..., None]
    matrix = np.empty((len(data) + 1, len(data) + 1, *means.shape[1:]))
    matrix[:-1, :-1] = np.einsum("i...n,j...n->ij...", centred, centred)
    matrix[-1, :-1] = matrix[:-1, -1] = means if point is None else point
    matrix[-1, -1] = -1 / data.shape[-1]
    return matrix


def _eliminate(matrix: Floats) -> Floats:
    """Take the first control into the fit. One that adds nothing new changes nothing."""
    pivot = np.where(matrix[0, 0] > _DEPENDENT, matrix[0, 0], np.inf)
    return matrix[1:, 1:] - matrix[1:, :1] * (matrix[:1, 1:] / pivot)


def _eliminate_all(matrix: Floats) -> Floats:
    while len(matrix) > 2:
        matrix = _eliminate(matrix)
    return matrix


def _squared_error(rest: Floats) -> Floats:
    """The squared standard error of the intercept, times the degrees of freedom."""
    return np.maximum(-rest[0, 0] * rest[1, 1], 0)
