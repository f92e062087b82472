"""Estimates from sections of one long run, and regression that removes their bias.

An estimate from n cycles has the mean b0 + b1 / n + b2 / n^2 + ..., where b0 is the true value. Fitting that
curve to the averages at several section sizes, and keeping b0, gives the regression-adjusted estimate of
Heidelberger and Lewis (1981).
"""

from collections.abc import Sequence

import numpy as np

from regensim.basics.arrays import Floats

_LOG_RANGE = 60.0


def sections(rows: Floats, size: int) -> Floats:
    """The last axis cut into sections of `size` rows, as (..., sections, size). Leftover rows are dropped."""
    count = rows.shape[-1] // size
    return rows[..., : count * size].reshape(*rows.shape[:-1], count, size)


def bias_curve(coefficients: Floats, sizes: Sequence[int] | Floats) -> Floats:
    """b0 + b1 / n + ... at each size n, for coefficients along the last axis."""
    return coefficients @ np.vander(1 / np.asarray(sizes), coefficients.shape[-1], increasing=True).T


def fit_bias(sizes: Sequence[int], averages: Floats, degree: int, *, ridge: bool = False) -> Floats:
    """The coefficients b0 to b[degree], unweighted, from averages with one section size per last-axis entry.

    There must be more distinct sizes than `degree`, and for `ridge` one more again. Ridge shrinks the slopes
    of the standardised regressors, never the intercept, by the RIDGM rule of Dempster, Schatzoff and Wermuth.
    """
    regressors = np.vander(1 / np.asarray(sizes), degree + 1, increasing=True)[:, 1:]
    centres = regressors.mean(axis=0)
    scales = np.linalg.norm(regressors - centres, axis=0)
    basis, singular, rotation = np.linalg.svd((regressors - centres) / scales, full_matrices=False)
    level = averages.mean(axis=-1, keepdims=True)
    projections = (averages - level) @ basis
    if ridge:
        residuals = averages - level - projections @ basis.T
        noise = np.square(residuals).sum(axis=-1, keepdims=True) / (len(sizes) - degree - 1)
        projections = projections * _shrinkage(projections, singular**2, degree * noise)
    slopes = (projections / singular) @ rotation / scales
    return np.concatenate([level - (slopes @ centres)[..., None], slopes], axis=-1)


def _shrinkage(projections: Floats, eigenvalues: Floats, target: Floats) -> Floats:
    """Each l / (l + k), at the k where the sum of a^2 / (1 / k + 1 / l) reaches `target`.

    Here l is an eigenvalue and a = projection / sqrt(l) its least-squares coefficient. The sum rises with k,
    so bisection finds the root. Without a root k ends at the top of its range, and the slopes vanish.
    """
    log_k, step = np.zeros_like(target), _LOG_RANGE
    while (step := step / 2) > 1e-13:
        k = np.exp(log_k)
        reached = (projections**2 * k / (k + eigenvalues)).sum(axis=-1, keepdims=True) >= target
        log_k += np.where(reached, -step, step)
    return eigenvalues / (eigenvalues + np.exp(log_k))
