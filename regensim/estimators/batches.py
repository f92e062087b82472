"""Batching of correlated rows, and the checks that tell whether batches can be treated as independent."""

import math
from functools import lru_cache

import numpy as np

from regensim.basics.arrays import Floats

FORGOTTEN = 0.25
"""Rows with less correlation than this are as long as the series remembers."""


def regroup(rows: Floats, count: int) -> Floats:
    """Sum consecutive rows (the last axis) into at most `count` batches of nearly equal size."""
    size = rows.shape[-1]
    return rows if size <= count else np.add.reduceat(rows, np.arange(count) * size // count, axis=-1)


@lru_cache(maxsize=8)
def cosine_basis(length: int, count: int) -> Floats:
    """The `count` slowest cosine waves over `length` rows, the constant first, as orthonormal columns."""
    basis = np.cos(np.outer(np.arange(length) + 0.5, np.arange(count) * np.pi / length))
    return basis / np.linalg.norm(basis, axis=0)


def tapered_std_error(residuals: Floats, batches: int) -> Floats:
    """The standard error from this many batches, each weighted by a cosine wave and not cut off square.

    It has the degrees of freedom of plain batch means. But what carries over a batch's sharp edge biases
    their variance by the ratio of memory to batch length, and this one's only by the square of that.
    """
    rows = residuals.shape[-1]
    waves = cosine_basis(rows, min(batches, rows))[:, 1:]
    return np.sqrt(
        np.square(residuals @ waves).sum(axis=-1) * (rows / waves.shape[1] if rows > 1 else np.nan)
    )


def _standardised(residuals: Floats) -> Floats:
    """Scaled so that the squares sum to one; all zero if nothing varies."""
    norm = np.sqrt(np.square(residuals).sum(axis=-1, keepdims=True))
    return np.divide(residuals, norm, out=np.zeros_like(residuals), where=norm > 0)


def serial_correlation(residuals: Floats) -> Floats:
    """Von Neumann's lag-one correlation of centred rows.

    For n independent rows it has mean 0 and a standard deviation just under 1 / sqrt(n). A trend
    drives it towards 1. It is 0 if nothing varies.
    """
    scaled = _standardised(residuals)
    return np.square(scaled).sum(axis=-1) - np.square(np.diff(scaled)).sum(axis=-1) / 2


def rows_to_forget(correlation: float) -> float:
    """After how many rows a lag-one correlation is forgotten, if it dies away geometrically."""
    return math.log(FORGOTTEN) / math.log(min(correlation, 0.99)) if correlation > FORGOTTEN / 2 else 0.0


def slope_score(residuals: Floats) -> float:
    """Student's t of a straight line through independent centred rows."""
    if len(residuals) < 3:
        return 0.0
    line = _standardised(np.linspace(-1.0, 1.0, len(residuals), dtype=np.float64))
    correlation = float(line @ _standardised(residuals - residuals.mean()))
    return correlation * ((len(residuals) - 2) / max(1 - correlation**2, 1e-12)) ** 0.5


def skewness_of_total(residuals: Floats) -> Floats:
    """The skewness of the sum of independent centred rows: near 1 when one row dominates the variance."""
    return (_standardised(residuals) ** 3).sum(axis=-1)


def effective_degrees_of_freedom(residuals: Floats) -> Floats:
    """Satterthwaite's degrees of freedom of the variance estimate: n - 1, or fewer for heavy-tailed rows."""
    count = residuals.shape[-1]
    variance_of_variance = (_standardised(residuals) ** 4).sum(axis=-1) - 1 / count
    return np.minimum(count - 1, 2 / np.maximum(variance_of_variance, 1e-300))


def warm_up_rows(sums: Floats, lengths: Floats) -> int:
    """How many leading rows to cut, by the marginal standard error rule (MSER).

    The cut minimises the naive squared standard error of the ratio of what remains. Up to three
    quarters of the rows are tried; a cut beyond half says that the series has not settled.
    """
    centred = sums - lengths * (sums.sum() / lengths.sum())

    def remaining(values: Floats) -> Floats:
        return np.cumsum(values[::-1])[::-1][: max(1, 3 * len(values) // 4)]

    with np.errstate(divide="ignore", invalid="ignore"):
        length = remaining(lengths)
        mean = remaining(centred) / length
        squares = (
            remaining(centred**2) - 2 * mean * remaining(centred * lengths) + mean**2 * remaining(lengths**2)
        )
        return int(np.argmin(np.nan_to_num(np.maximum(squares, 0) / length**2, nan=np.inf)))
