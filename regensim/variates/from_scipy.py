"""Any non-negative law of `scipy.stats` as a distribution."""

import math
from dataclasses import dataclass
from functools import cached_property, lru_cache
from typing import Any

import numpy as np

from regensim.basics.arrays import Floats
from regensim.variates.distributions import Distribution, Outline
from regensim.variates.searches import Inverse, invert_once, is_discrete, searches, tail_index_of_density


@dataclass(frozen=True)
class FromScipy(Distribution):
    """A family with keyword parameters: a name in `scipy.stats`, or a user's own, like an `rv_histogram`."""

    family: Any
    parameters: tuple[tuple[str, float], ...]

    @cached_property
    def frozen(self) -> Any:
        from scipy import stats

        family = getattr(stats, self.family) if isinstance(self.family, str) else self.family
        return family(**dict(self.parameters))

    @cached_property
    def _tail_index(self) -> float:
        """The alpha of a tail like x^-alpha, from two far quantiles; large for lighter tails.

        SciPy integrates numerically where it has no formula, and then returns a finite number, or a
        formula's value outside its range, for a moment that diverges.
        """
        if math.isfinite(self.frozen.support()[1]):
            return math.inf
        if searches(self.frozen):
            return tail_index_of_density(self.frozen)
        near, far = self.frozen.isf([1e-10, 1e-13])
        return math.log(1e3) / math.log(far / near) if far > near > 0 else math.inf

    @cached_property
    def _moments(self) -> dict[int, float]:
        return {}

    def moment(self, order: int) -> float:
        if order not in self._moments:
            with np.errstate(all="ignore"):  # SciPy works out the higher moments too, which may not exist.
                value = float(self.frozen.moment(order)) if order < self._tail_index - 1e-3 else math.inf
            self._moments[order] = value if value >= 0 else math.inf
        return self._moments[order]

    def quantile(self, u: Floats) -> Floats:
        # A discrete law's ppf(0) lies one step below its support, and a support may start at -1e-17.
        return np.maximum(np.asarray(_inverse(self)(np.maximum(u, 2.0**-54)), dtype=float), 0.0)

    def outline(self) -> Outline:
        levels, values = super().outline()
        if not is_discrete(self.frozen):
            return Outline(levels, values)
        for _ in range(40):  # Closes in on the jumps, until no slope is left that could move the mean.
            wide = np.flatnonzero(np.diff(levels) * np.diff(values) > 1e-11 * self.mean)
            middles = (levels[wide] + levels[wide + 1]) / 2
            levels = np.insert(levels, wide + 1, middles)
            values = np.insert(values, wide + 1, self.quantile(middles))
        return Outline(levels, values)


@lru_cache(maxsize=128)  # Not kept on the law: it cannot be pickled, and a worker should build it only once.
def _inverse(law: FromScipy) -> Inverse:
    return invert_once(law.frozen) if searches(law.frozen) else law.frozen.ppf
