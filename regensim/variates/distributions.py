"""Laws of non-negative times: their moments and inverse transforms."""

import math
from abc import ABC, abstractmethod
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from regensim.basics.arrays import Floats


class Distribution(ABC):
    """A law on [0, inf). Build one with `regensim.distribution`, which checks the parameters."""

    @abstractmethod
    def moment(self, order: int) -> float:
        """E[X^order], or infinity where it does not exist."""

    @abstractmethod
    def quantile(self, u: Floats) -> Floats:
        """The inverse distribution function at each u in [0, 1). It never decreases in u."""

    def sample(self, rng: np.random.Generator, size: int) -> Floats:
        """Variates by the quickest method, which need not be monotone in the random numbers."""
        return self.quantile(rng.random(size))

    @property
    def mean(self) -> float:
        return self.moment(1)

    @property
    def variance(self) -> float:
        second = self.moment(2)
        return max(second - self.mean**2, 0.0) if math.isfinite(second) else math.inf

    @property
    def control_degree(self) -> int:
        """2 if both a centred draw and its square make controls, 1 if only the draw does, or else 0.

        A control needs a finite variance, and one that is more than rounding: what rounding leaves of a
        constant has no zero mean. The square is constant for two equally likely values.
        """
        mean, variance, (second, third, fourth) = self.mean, self.variance, map(self.moment, (2, 3, 4))
        if not math.isfinite(fourth) or variance <= 1e-12 * second:
            return 0
        central = fourth - 4 * mean * third + 6 * mean**2 * second - 3 * mean**4
        return 2 if central - variance**2 > 1e-10 * fourth else 1


def _weibull_in_place(uniforms: Floats, shape: float = 1.0, scale: float = 1.0) -> Floats:
    from regensim.variates.inverses import invert_weibull  # Late, since it loads numba.

    invert_weibull(uniforms.reshape(-1), float(shape), float(scale))
    return uniforms


def _exp(power: float) -> float:
    return math.exp(power) if power < 700 else math.inf


@dataclass(frozen=True)
class Exponential(Distribution):
    scale: float

    def moment(self, order: int) -> float:
        return math.factorial(order) * self.scale**order

    def quantile(self, u: Floats) -> Floats:
        return _weibull_in_place(np.array(u, float, order="C"), 1, self.scale)

    def sample(self, rng: np.random.Generator, size: int) -> Floats:
        return _weibull_in_place(rng.random(size), 1, self.scale)


@dataclass(frozen=True)
class Deterministic(Distribution):
    value: float

    def moment(self, order: int) -> float:
        return self.value**order

    def quantile(self, u: Floats) -> Floats:
        return np.full(np.shape(u), self.value)


@dataclass(frozen=True)
class Uniform(Distribution):
    low: float
    high: float

    def moment(self, order: int) -> float:
        return sum(self.low**i * self.high ** (order - i) for i in range(order + 1)) / (order + 1)

    def quantile(self, u: Floats) -> Floats:
        return self.low + (self.high - self.low) * u


@dataclass(frozen=True)
class Triangular(Distribution):
    low: float
    mode: float
    high: float

    def moment(self, order: int) -> float:
        # Every monomial of this degree in the three corners; the form needs no case for a mode at an end.
        monomials = sum(
            self.low**i * self.mode**j * self.high ** (order - i - j)
            for i in range(order + 1)
            for j in range(order + 1 - i)
        )
        return 2 * monomials / ((order + 1) * (order + 2))

    def quantile(self, u: Floats) -> Floats:
        width, rise = self.high - self.low, self.mode - self.low
        rising = self.low + np.sqrt(u * width * rise)
        falling = self.high - np.sqrt((1 - u) * width * (width - rise))
        return np.where(u * width < rise, rising, falling)


@dataclass(frozen=True)
class Gamma(Distribution):
    shape: float
    scale: float

    def moment(self, order: int) -> float:
        return math.prod((self.shape + i) * self.scale for i in range(order))

    def quantile(self, u: Floats) -> Floats:
        from scipy.special import gammaincinv

        return self.scale * gammaincinv(self.shape, u)

    def sample(self, rng: np.random.Generator, size: int) -> Floats:
        return rng.gamma(self.shape, self.scale, size)


@dataclass(frozen=True)
class Weibull(Distribution):
    shape: float
    scale: float

    def moment(self, order: int) -> float:
        return _exp(order * math.log(self.scale) + math.lgamma(1 + order / self.shape))

    def quantile(self, u: Floats) -> Floats:
        return _weibull_in_place(np.array(u, float, order="C"), self.shape, self.scale)


@dataclass(frozen=True)
class Lognormal(Distribution):
    mu: float
    sigma: float

    def moment(self, order: int) -> float:
        return _exp(order * self.mu + (order * self.sigma) ** 2 / 2)

    def quantile(self, u: Floats) -> Floats:
        from scipy.special import ndtri

        return np.exp(self.mu + self.sigma * ndtri(u))

    def sample(self, rng: np.random.Generator, size: int) -> Floats:
        return np.exp(rng.normal(self.mu, self.sigma, size))


@dataclass(frozen=True)
class Hyperexponential(Distribution):
    means: tuple[float, ...]
    probabilities: tuple[float, ...]

    def moment(self, order: int) -> float:
        return math.factorial(order) * float(np.dot(self.probabilities, np.power(self.means, order)))

    def quantile(self, u: Floats) -> Floats:
        # The log of the survival function is convex, so Newton's steps climb to the root from zero.
        rates, weights = 1 / np.array(self.means), np.array(self.probabilities)
        target = -np.log(1.0 - u)
        values = np.zeros_like(target)
        for _ in range(100):
            terms = np.exp(-values[..., None] * rates)
            survival = terms @ weights
            excess = np.log(survival) + target
            values = values + excess * survival / (terms @ (weights * rates))
            if (np.abs(excess) < 1e-12).all():
                break
        return np.maximum(values, 0.0)

    def sample(self, rng: np.random.Generator, size: int) -> Floats:
        # Two numbers per variate, interleaved, so that the sequence does not depend on the block size.
        choice, u = rng.random((size, 2)).T
        phase = np.searchsorted(np.cumsum(self.probabilities)[:-1], choice, side="right")
        return np.take(self.means, phase) * -np.log(1.0 - u)


@dataclass(frozen=True, eq=False)
class Empirical(Distribution):
    """Each of the sorted `values` with equal probability."""

    values: Floats

    def moment(self, order: int) -> float:
        return float(np.mean(self.values**order))

    def quantile(self, u: Floats) -> Floats:
        return self.values[(np.asarray(u) * len(self.values)).astype(np.intp)]


@dataclass(frozen=True)
class FromScipy(Distribution):
    """The member of `scipy.stats` called `name`, with keyword parameters."""

    name: str
    parameters: tuple[tuple[str, float], ...]

    @cached_property
    def frozen(self) -> Any:
        from scipy import stats

        return getattr(stats, self.name)(**dict(self.parameters))

    @cached_property
    def _tail_index(self) -> float:
        """The alpha of a tail like x^-alpha, from two far quantiles; large for lighter tails.

        SciPy integrates numerically where it has no formula, and then returns a finite number, or a
        formula's value outside its range, for a moment that diverges.
        """
        near, far = self.frozen.isf([1e-10, 1e-13])
        if not far > near > 0 or math.isfinite(self.frozen.support()[1]):
            return math.inf
        return math.log(1e3) / math.log(far / near)

    @cached_property
    def _moments(self) -> dict[int, float]:
        return {}

    def moment(self, order: int) -> float:
        if order not in self._moments:
            value = float(self.frozen.moment(order)) if order < self._tail_index - 1e-3 else math.inf
            self._moments[order] = value if value >= 0 else math.inf
        return self._moments[order]

    def quantile(self, u: Floats) -> Floats:
        # A discrete law's ppf(0) lies one step below its support.
        return np.asarray(self.frozen.ppf(np.maximum(u, 2.0**-54)), dtype=float)
