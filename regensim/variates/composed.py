"""Laws made of other laws: one with a constant added, and a mixture of several."""

import math
from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from regensim.basics.arrays import Floats
from regensim.variates.distributions import Distribution, Outline


@dataclass(frozen=True)
class Shifted(Distribution):
    law: Distribution
    shift: float

    def moment(self, order: int) -> float:
        own = [1.0, *map(self.law.moment, range(1, order + 1))]
        return sum(math.comb(order, k) * self.shift ** (order - k) * own[k] for k in range(order + 1))

    def quantile(self, u: Floats) -> Floats:
        return self.law.quantile(u) + self.shift

    def sample(self, rng: np.random.Generator, size: int) -> Floats:
        return self.law.sample(rng, size) + self.shift

    def outline(self) -> Outline:
        levels, values = self.law.outline()
        return Outline(levels, values + self.shift)


@dataclass(frozen=True)
class Mixture(Distribution):
    """One of the `laws`, chosen with the `probabilities`, which are all above 0.

    Its quantile function is that of the mixture of their outlines, so a draw is one look in a table.
    """

    laws: tuple[Distribution, ...]
    probabilities: tuple[float, ...]

    def moment(self, order: int) -> float:
        return float(np.dot(self.probabilities, [law.moment(order) for law in self.laws]))

    def quantile(self, u: Floats) -> Floats:
        return np.interp(u, *self.outline())

    def outline(self) -> Outline:
        return _mixed_outline(self)


@lru_cache(maxsize=128)  # Not kept on the law, which would carry it to a worker with every job.
def _mixed_outline(mixture: Mixture) -> Outline:
    outlines = [law.outline() for law in mixture.laws]
    corners = np.unique(np.concatenate([outline.values for outline in outlines]))
    below, up_to = np.zeros((2, len(corners)))
    for (levels, values), probability in zip(outlines, mixture.probabilities, strict=True):
        # At a value that repeats, which is an atom, `interp` takes the last; mirrored, it takes the first.
        below += probability * np.interp(-corners, -values[::-1], levels[::-1])
        up_to += probability * np.interp(corners, values, levels)
    is_atom = up_to - below > 1e-15
    kept = np.column_stack([is_atom, np.ones_like(is_atom)]).ravel()
    levels = np.maximum.accumulate(np.column_stack([below, up_to]).ravel()[kept])
    return Outline(levels, corners.repeat(2)[kept])
