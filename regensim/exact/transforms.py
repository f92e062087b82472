"""Laplace transforms of input distributions, and their numerical inversion."""

import math
from collections.abc import Callable
from typing import Any

import numpy as np

from regensim.variates.distributions import (
    Deterministic,
    Distribution,
    Empirical,
    Exponential,
    Gamma,
    Hyperexponential,
    Weibull,
)

Transform = Callable[[Any], Any]
"""s -> the integral of exp(-s x) P(X > x) dx, which is (1 - E exp(-s X)) / s without the cancellation."""

_LEAST_TAIL = 1e-7
_FARTHEST = 200
"""In means. Rounding in the series grows with the distance, and far enough out is all that there is."""


def is_exponential(law: Distribution) -> bool:
    """Whether the law is exponential, under that name or another."""
    if isinstance(law, Hyperexponential):
        return len(set(law.means)) == 1
    return isinstance(law, Exponential) or (isinstance(law, Gamma | Weibull) and law.shape == 1)


def smooth_transform(law: Distribution) -> Transform | None:
    """The tail's transform at complex arguments, for the smooth laws that have it in closed form."""
    if is_exponential(law):
        return lambda s: 1 / (s + 1 / law.mean)
    if isinstance(law, Hyperexponential):
        phases = list(zip(law.means, law.probabilities, strict=True))
        return lambda s: sum(probability * mean / (1 + s * mean) for mean, probability in phases)
    if isinstance(law, Gamma):
        return lambda s: -np.expm1(-law.shape * _log1p(s * law.scale)) / s
    return None


def _log1p(z: Any) -> Any:
    """NumPy's own loses the real part of a small complex argument."""
    if not np.iscomplexobj(z):
        return np.log1p(z)
    return np.log1p(z.real * (2 + z.real) + z.imag**2) / 2 + 1j * np.arctan2(z.imag, 1 + z.real)


def real_transform(law: Distribution) -> Transform:
    """The tail's transform at one real s > 0, for any law. It is NaN where quadrature does not settle."""
    if closed_form := smooth_transform(law):
        return closed_form
    if isinstance(law, Deterministic | Empirical):
        values = np.array([law.value]) if isinstance(law, Deterministic) else law.values
        return lambda s: -np.expm1(-s * values).mean() / s
    # The tanh-sinh rule over the quantile function, checked against itself at three times the step.
    nodes = np.linspace(-3.1, 3.1, 6001)
    u = 1 / (1 + np.exp(-np.pi * np.sinh(nodes)))
    points, weights = law.quantile(u), np.cosh(nodes) / np.cosh(np.pi / 2 * np.sinh(nodes)) ** 2

    def integral(s: float) -> float:
        terms = -np.expm1(-s * points) / s
        fine, *coarse = (np.average(terms[::step], weights=weights[::step]) for step in (1, 2, 3))
        return float(fine) if np.allclose(coarse, fine, rtol=1e-8, atol=0) else math.nan

    return integral


def invert(transform: Transform, mean: float, x: float) -> float:
    """A tail probability at x > 0 from its transform, by Abate and Whitt's Euler summation.

    The absolute error is about 1e-10. The result is NaN if two lengths of the series disagree, or if it
    is so small that the error would show.
    """
    if x > _FARTHEST * mean:
        return math.nan
    damping, terms, averaged = 23.0, 400, 16
    k = np.arange(terms)
    series = (-1.0) ** k * transform((damping + 2j * np.pi * k) / (2 * x)).real
    partial = (np.cumsum(series) - series[0] / 2) * math.exp(damping / 2) / x
    weights = np.array([math.comb(averaged, j) for j in range(averaged + 1)]) / 2**averaged
    short, long = (weights @ partial[end - averaged - 1 : end] for end in (terms // 2, terms))
    return float(long) if abs(long - short) < 1e-8 and long > _LEAST_TAIL else math.nan
