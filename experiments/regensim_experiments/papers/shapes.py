"""Prediction bands: where one more rerun of an experiment may land, given the reruns so far.

Twenty reruns cannot show a tail of 1 in 10,000, so a band must assume a shape for it. A study states the
shape of each statistic from what the statistic is, before any number is seen.
"""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Protocol

import numpy as np

from regensim.basics.arrays import Floats
from regensim.estimators.ratio import critical_value


class Shape(Protocol):
    def band(self, reruns: Floats, miss: float, beside: Mapping[str, float]) -> tuple[float, float]:
        """Limits that one more rerun falls outside with a chance of `miss` or less.

        `beside` holds the other statistics, with the same labels, of the experiment being judged.
        """


def _normal_band(values: Floats, miss: float, pooled: int = 1) -> tuple[float, float]:
    count = len(values)
    reach = critical_value(1 - miss, count - 1) * values.std(ddof=1) * math.sqrt(1 / pooled + 1 / count)
    return float(values.mean() - reach), float(values.mean() + reach)


def _power_band(values: Floats, miss: float, power: float) -> tuple[float, float]:
    """The band of a positive statistic of which this power (0: the logarithm) is normal."""
    with np.errstate(divide="ignore", over="ignore"):
        if power == 0:
            lower, upper = np.exp(_normal_band(np.log(values), miss))
        else:
            lower, upper = np.sort(np.maximum(_normal_band(values**power, miss), 0) ** (1 / power))
    return float(lower), float(upper)


@dataclass(frozen=True)
class Normal:
    """An average of many terms: Student's prediction interval.

    With `pooled`, the paper's figure is the mean of that many of our reruns.
    """

    pooled: int = 1

    def band(self, reruns: Floats, miss: float, beside: Mapping[str, float]) -> tuple[float, float]:
        return _normal_band(reruns, miss, self.pooled)


@dataclass(frozen=True)
class Skewed:
    """A positive statistic with a long upper tail, of which some power from `least` to `most` is normal.

    The band takes the outer limit on each side, so it holds anywhere in that range of powers.
    """

    most: float
    least: float = 0

    def band(self, reruns: Floats, miss: float, beside: Mapping[str, float]) -> tuple[float, float]:
        if reruns.min() <= 0:
            return _normal_band(reruns, miss)
        return _power_band(reruns, miss, self.most)[0], _power_band(reruns, miss, self.least)[1]


@dataclass(frozen=True)
class Percentage:
    """The share of `trials` that succeed, in percent: a beta-binomial band from Jeffreys' prior.

    It stays wide enough when every rerun gives 0 or 100. If the reruns vary more than independent trials
    would, the trials count for proportionally fewer.
    """

    trials: int

    def band(self, reruns: Floats, miss: float, beside: Mapping[str, float]) -> tuple[float, float]:
        from scipy.special import betaln

        shares = reruns / 100
        share, variance = shares.mean(), shares.var(ddof=1)
        trials = self.trials
        if variance * trials > share * (1 - share):
            trials = max(1, round(share * (1 - share) / variance))
        seen, hits = trials * len(reruns), np.arange(trials + 1)
        weights = betaln(hits + seen * share + 0.5, trials - hits + seen * (1 - share) + 0.5)
        weights -= betaln(hits + 1, trials - hits + 1)
        chances = np.exp(weights - weights.max())
        lowest, highest = np.searchsorted(np.cumsum(chances) / chances.sum(), [miss / 2, 1 - miss / 2])
        return float(100 * lowest / trials), float(100 * highest / trials)


@dataclass(frozen=True)
class Studentised:
    """The mean of `count` terms that have no finite variance, judged by the standard error beside it.

    A wild term moves the mean and its standard error together, so their ratio keeps light tails. The
    band is centred on the median of the reruns, whose variance is pi/2 times that of a normal mean.
    """

    std_error: str
    count: int

    def band(self, reruns: Floats, miss: float, beside: Mapping[str, float]) -> tuple[float, float]:
        errors = critical_value(1 - miss, self.count - 1) * math.sqrt(1 + math.pi / (2 * len(reruns)))
        reach = errors * beside.get(self.std_error, math.inf)
        return float(np.median(reruns) - reach), float(np.median(reruns) + reach)


def lacks_moments(shape: Shape) -> bool:
    """Then the mean of the reruns never settles, and their median stands for the statistic."""
    return isinstance(shape, Studentised) or (isinstance(shape, Skewed) and shape.most < 0)


MEAN = Normal()
POSITIVE = Skewed(1)
"""The mean of a few skewed terms, or a count: from normal to lognormal."""
VARIANCE = Skewed(1 / 3)
"""A variance or mean square: from chi-square, whose cube root is normal (Wilson-Hilferty), to lognormal."""
SPREAD = Skewed(2 / 3)
"""The root of such a statistic: a standard deviation, a half-width, or a ratio of two."""
UNSTABLE_SPREAD = Skewed(-1, -1)
"""The spread of a ratio whose denominator can reach 0. Only its reciprocal has light tails."""
UNSTABLE_VARIANCE = Skewed(-1 / 2, -1 / 2)
