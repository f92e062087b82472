"""Bounds on a formula that hold however often a run is looked at, and wherever it stops.

A run's total error behaves like a Brownian motion, which ever crosses the line a + s t with probability
exp(-2 a s). Divided by t, the line bounds the error of the mean, and two such lines make the triangle of
Paulson's and of Kim and Nelson's procedures. One slope suits gaps of one size, so each of several slopes has
a share of the risk, and the nearest line counts: a hopeless design then costs less than a close one.
"""

import math
from collections.abc import Mapping
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from regensim.diagnosis.readings import Reading
from regensim.diagnosis.spread import Spread
from regensim.estimators.estimate import Estimate
from regensim.procedures.comparison import difference
from regensim.procedures.selection.formulas import Linear

_LINES = np.arange(48)
_SLOPES = 2.0**_LINES / 4
"""In tolerances. The first is the best for a bound half a tolerance away, which is as near as one need be."""
_SHARES_OF_RISK = 1 / ((_LINES + 1) * (_LINES + 2))
_DOUBT = 3.0
"""The bounds of a run that has not settled are this much wider. Less drops hopeless designs sooner."""


class Bounds(NamedTuple):
    value: float = math.nan
    lower: float = math.nan
    upper: float = math.nan

    def times(self, sign: int) -> "Bounds":
        return self if sign > 0 else Bounds(-self.value, -self.upper, -self.lower)


class Look(NamedTuple):
    """One design's readings, by measure. It has `settled` if they can be believed as they stand."""

    readings: Mapping[str, Reading]
    settled: bool
    cautious: bool = False

    def total(self, formula: Linear) -> Reading:
        """The reading of a weighted sum, whose error is that sum of its measures' errors."""
        parts = [(self.readings[measure.name], weight) for measure, weight in formula.weights.items()]
        first, weight = parts[0] if parts else (next(iter(self.readings.values())), 0.0)
        total = _times(first, weight)
        for reading, weight in parts[1:]:
            total = difference(total, _times(reading, -weight), 0.5, cautious=self.cautious)
        return replace(total, value=total.value + formula.constant)


def _times(reading: Reading, weight: float) -> Reading:
    size, spread = abs(weight), reading.spread
    return replace(
        reading,
        value=weight * reading.value,
        spread=spread._replace(
            std_error=size * spread.std_error, crude_std_error=size * spread.crude_std_error
        ),
        shares=weight * reading.shares,
        crude_shares=weight * reading.crude_shares,
        slack=size * reading.slack,
    )


def reach(spread: Spread, tolerance: float, risk: float) -> float:
    """How far the truth may lie to one side of an estimate. It is ever further with probability `risk`."""
    error, freedom = spread.std_error, max(spread.degrees_of_freedom, 1)
    if not error:
        return 0.0
    # Kim and Nelson's h^2, which allows for an estimated variance and falls to -2 log(risk) for a known one.
    squares = freedom * np.expm1(-2 * np.log(risk * _SHARES_OF_RISK) / freedom)
    slopes = _SLOPES * max(tolerance, error * 1e-9)
    errors = float(np.min(slopes / error + squares * error / (4 * slopes)))
    skewness = min(max(spread.skewness, spread.least_skewness), 1)
    return error * (errors + skewness * (1 - 4 * math.log(risk)) / 6)


def bounds_of(reading: Reading, settled: bool, tolerance: float, risk: float) -> Bounds:
    width = (reach(reading.spread, tolerance, risk) + reading.slack) * (1 if settled else _DOUBT)
    width = math.inf if math.isnan(width) else width
    return Bounds(float(reading.value), float(reading.value - width), float(reading.value + width))


def bound_formula(formula: Linear, look: Look, tolerance: float, risk: float) -> Bounds:
    if not formula.weights:
        return Bounds(*[formula.constant] * 3)
    found = bounds_of(look.total(formula), look.settled, tolerance, risk)
    return Bounds(*np.clip(found, *formula.limits).tolist())


def bounds_from(formula: Linear, estimates: Mapping[str, Estimate]) -> Bounds:
    """From ordinary intervals. The ends of a sum are the sums of the ends, which errs on the wide side."""
    parts = [Bounds(*[formula.constant] * 3)]
    for measure, weight in formula.weights.items():
        own = estimates[measure.name]
        parts.append(Bounds(weight * own.estimate, *sorted((weight * own.lower, weight * own.upper))))
    return Bounds(*map(sum, zip(*parts, strict=True)))


def bound_gap(
    formulas: tuple[Linear, Linear], looks: tuple[Look, Look], tolerance: float, risk: float
) -> Bounds:
    """On the first less the second, from runs on common random numbers."""
    first, second = (look.total(formula) for formula, look in zip(formulas, looks, strict=True))
    gap = difference(first, second, 0.5, cautious=any(look.cautious for look in looks))
    return bounds_of(gap, all(look.settled for look in looks), tolerance, risk)
