"""How the intervals from many small groups of replications do: width, coverage and error."""

import math
from collections.abc import Iterator, Mapping
from dataclasses import dataclass

import numpy as np

from regensim.basics.arrays import Floats
from regensim.estimators.ratio import critical_value
from regensim_experiments.papers import shapes
from regensim_experiments.papers.studies.performance import coverage
from regensim_experiments.papers.study import Cell

INTERVAL_QUALITY = ("width", "width_reduction_pct", "coverage_pct", "mse", "mean", "difference_pct")


@dataclass(frozen=True)
class LongRun:
    """The mean that intervals are held against: that of all the reruns' plain `means` together.

    The paper's own long run is as long as `pooled` reruns, and it prints `digits` significant digits.
    """

    means: Floats
    pooled: int
    digits: int | None

    @property
    def value(self) -> float:
        return float(self.means.mean())

    def band(self, reruns: Floats, miss: float, beside: Mapping[str, float]) -> tuple[float, float]:
        """The band of a percentage difference from this mean.

        Our reruns share one long run, so their spread shows neither its error nor that of the paper's.
        Both are added, and so is the effect of taking the difference of two rounded numbers.
        """
        count, percent = len(reruns), 100 / abs(self.value)
        shared = percent**2 * self.means.var(ddof=1) * (1 / self.pooled + 1 / count)
        reach = critical_value(1 - miss, count - 1) * math.sqrt(reruns.var(ddof=1) * (1 + 1 / count) + shared)
        if self.digits is not None:
            reach += percent * 10.0 ** (math.floor(math.log10(abs(self.value))) + 1 - self.digits)
        return float(reruns.mean() - reach), float(reruns.mean() + reach)


def interval_quality(
    intervals: Floats, crude: Floats, truth: LongRun, labels: Mapping[str, object]
) -> Iterator[Cell]:
    """From arrays of (reruns, groups, value and half-width), with the controls and without."""
    values, reach = intervals[..., 0], intervals[..., 1]
    with np.errstate(divide="ignore", invalid="ignore"):
        reduction = 1 - reach.mean(axis=1) / crude[..., 1].mean(axis=1)
        difference = values.mean(axis=1) / truth.value - 1
    yield Cell("width", 2 * reach.mean(axis=1), labels, shapes.POSITIVE)
    yield Cell("width_reduction_pct", 100 * reduction, labels)
    yield coverage(values - reach, values + reach, truth.value, labels)
    yield Cell("mse", np.square(values - truth.value).mean(axis=1), labels, shapes.VARIANCE)
    yield Cell("mean", values.mean(axis=1), labels)
    yield Cell("difference_pct", 100 * difference, labels, truth)
