"""When an interval is narrow enough and can be believed, and what to tell the user if it is not."""

import math
from dataclasses import replace
from typing import NamedTuple, Protocol

from regensim.diagnosis.readings import Reading
from regensim.diagnosis.spread import SKEWNESS_TO_STOP
from regensim.estimators.precision import Precision

_SKEWNESS_TO_WARN, _SKEWNESS_TO_DISTRUST = 0.3, 0.7
_CORRELATION_TO_STOP, _CORRELATION_TO_WARN, _CORRELATION_TO_DISTRUST = 0.3, 0.5, 0.8
_PATIENCE, _LEAST_PATIENCE = 1 / 64, 10**6
"""The part of the budget, and the least number, spent on a measure that cannot be told from zero."""
_SHORTEST_CHECKABLE_RUN = 10_000
_LEAST_GROWTH, _MOST_GROWTH, _MARGIN = 1.3, 16.0, 1.15
"""A run grows in few, large steps: each look at it is a chance to stop on a lucky variance."""
_FAR = 6.0


class Status(NamedTuple):
    """`growth` is how many times longer the run should be; at 1 or less this measure needs no more."""

    growth: float
    warning: str = ""
    trusted: bool = True


class Goal(Protocol):
    """The most observations to spend, and the precision to stop at; None for a run of fixed length."""

    @property
    def budget(self) -> int: ...
    @property
    def target(self) -> Precision | None: ...


def assess(reading: Reading, request: Goal, spent: int, scale: float, least_skewness: float) -> Status:
    """`scale` is what a relative precision is relative to: the estimate, or a difference's baseline.

    `least_skewness` is what the model's inputs imply, whatever the run has happened to see.
    """
    skewness = max(reading.spread.skewness, least_skewness)
    reading = replace(reading, spread=reading.spread._replace(skewness=skewness))
    precision, patience = request.target, max(request.budget * _PATIENCE, _LEAST_PATIENCE) / spent
    patient = patience > 1
    if math.isnan(reading.value):
        waiting = patient and not reading.dead_end
        return Status(patience * waiting, reading.dead_end or "no customer was seen to do this", False)
    doubt = _doubt(reading)
    if precision is None:
        if request.budget < _SHORTEST_CHECKABLE_RUN and not doubt.warning:
            return Status(0.0, "the run is too short to show whether its interval covers; run longer")
        return doubt
    spread, allowed = reading.spread, precision.half_width(scale)
    if reading.always_zero and allowed == 0:
        reason = f"it was 0 throughout, and {precision} of 0 cannot be reached; ask for an absolute precision"
        return Status(patience, reason, False)
    needs = [
        (spread.skewness / SKEWNESS_TO_STOP) ** 2,
        2.0 if spread.correlation > _CORRELATION_TO_STOP else 0.0,
    ]
    if reading.half_width <= allowed:
        return doubt._replace(growth=max(needs))
    if reading.dead_end:
        return Status(0.0, f"precision not reached: {reading.dead_end}", False)
    growth = (reading.half_width / allowed) ** 2 if allowed else math.inf
    if precision.relative and abs(scale) <= reading.half_width < math.inf:
        if not patient:
            reason = f"it cannot be told from 0, so {precision} of it is out of reach"
            return Status(0.0, f"precision not reached: {reason}; ask for an absolute precision", False)
        growth = min(growth, patience)
    reason = f"precision not reached within max_observations ({request.budget:,}): {precision} was asked"
    return Status(max(growth, *needs), "; ".join(filter(None, [reason, doubt.warning])), False)


def observations_to_add(length: int, growth: float) -> int:
    """A far goal was judged from too little to be aimed at directly, so the next look comes short of it."""
    if growth <= 1:
        return 0
    factor = growth / 2 if growth > _FAR else max(growth * _MARGIN, _LEAST_GROWTH)
    return math.ceil(length * (min(factor, _MOST_GROWTH) - 1))


def _doubt(reading: Reading) -> Status:
    spread = reading.spread
    if spread.correlation > _CORRELATION_TO_DISTRUST:
        return Status(
            0.0, "no steady state was seen: the run is far too short, or a queue keeps growing", False
        )
    if spread.correlation > _CORRELATION_TO_WARN:
        return Status(0.0, "the batches are correlated, so the interval may be too narrow; run longer")
    if spread.skewness > _SKEWNESS_TO_WARN or not math.isfinite(reading.half_width):
        reason = "a few rare events dominate the run, so the interval may not cover; run longer"
        return Status(
            0.0, reason, spread.skewness < _SKEWNESS_TO_DISTRUST and math.isfinite(reading.half_width)
        )
    if reading.always_zero:
        return Status(0.0, "it was 0 throughout the run")
    return Status(0.0)
