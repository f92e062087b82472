"""Laws of non-negative times: their moments and inverse transforms."""

import math
from abc import ABC, abstractmethod
from dataclasses import dataclass
from functools import cache
from types import ModuleType
from typing import NamedTuple

import numpy as np

from regensim.basics.arrays import Floats

LARGEST_UNIFORM = 1 - 2.0**-53

_OUTLINE_POINTS = 2**14
"""The error in an outline's mean, now about 1e-7 of it, falls with the square of this."""


class Outline(NamedTuple):
    """The corners of a broken line that follows a quantile function. Neither array ever decreases."""

    levels: Floats
    values: Floats


class Distribution(ABC):
    """A law on [0, inf). Build one with `regensim.distribution`, which checks the parameters."""

    @abstractmethod
    def moment(self, order: int) -> float:
        """E[X^order], or infinity where it does not exist."""

    @abstractmethod
    def quantile(self, u: Floats) -> Floats:
        """The inverse distribution function at each u in [0, 1). It never decreases in u."""

    def invert(self, u: Floats) -> None:
        """Replace each u by its quantile."""
        u[...] = self.quantile(u)

    def sample(self, rng: np.random.Generator, size: int) -> Floats:
        """Variates by the quickest method, which need not be monotone in the random numbers."""
        return self.quantile(rng.random(size))

    def outline(self) -> Outline:
        """The quantiles at levels that crowd into both tails. A law with several atoms adds its jumps."""
        from scipy.special import ndtr

        inner = np.minimum(ndtr(np.linspace(-8.3, 8.3, _OUTLINE_POINTS)), LARGEST_UNIFORM)
        levels = np.unique(np.append(0.0, inner))
        return Outline(levels, np.maximum.accumulate(self.quantile(levels)))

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


@cache
def compiled_inverses() -> ModuleType:
    """Imported late, since it loads numba."""
    from regensim.variates import inverses

    return inverses


def _weibull_in_place(uniforms: Floats, shape: float, scale: float) -> Floats:
    compiled_inverses().invert_weibull(uniforms.reshape(-1), float(shape), float(scale))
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

    def invert(self, u: Floats) -> None:
        _weibull_in_place(u, 1, self.scale)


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

    def invert(self, u: Floats) -> None:
        _weibull_in_place(u, self.shape, self.scale)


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
class Normal(Distribution):
    """A normal variable with mean `mu` and standard deviation `sigma`, given that it exceeds `low`."""

    mu: float
    sigma: float
    low: float

    @property
    def share_kept(self) -> float:
        return math.erfc((self.low - self.mu) / self.sigma / math.sqrt(2)) / 2

    def moment(self, order: int) -> float:
        # Integration by parts gives each moment from the two before it, and a term for the cut.
        cut = (self.low - self.mu) / self.sigma
        edge = self.sigma * math.exp(-cut * cut / 2) / math.sqrt(2 * math.pi) / self.share_kept
        before, last = 0.0, 1.0
        for k in range(order):
            before, last = last, self.mu * last + k * self.sigma**2 * before + edge * self.low**k
        return last

    def quantile(self, u: Floats) -> Floats:
        from scipy.special import ndtri

        return np.maximum(self.mu - self.sigma * ndtri((1 - u) * self.share_kept), self.low)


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

    def outline(self) -> Outline:
        return Outline(np.linspace(0, 1, len(self.values) + 1).repeat(2)[1:-1], self.values.repeat(2))
