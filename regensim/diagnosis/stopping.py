"""When an interval is narrow enough and can be believed, and what to tell the user if it is not."""

import math
from typing import NamedTuple

from regensim.diagnosis.readings import Reading
from regensim.diagnosis.verdicts import Need, Status, combine, judge_spread
from regensim.estimators.precision import Precision

_PATIENCE, _LEAST_PATIENCE = 1 / 64, 10**6
"""The part of the budget, and the least number, spent on a measure that cannot be told from zero."""
_SHORTEST_CHECKABLE_RUN = 10_000
LEAST_GROWTH, _MOST_GROWTH, _MARGIN = 1.3, 16.0, 1.15
"""A run grows in few, large steps: each look at it is a chance to stop on a lucky variance."""
_FAR = 6.0


class Progress(NamedTuple):
    """The observations in the rows, those `spent` in all, and the most to spend.

    `target` is the precision to stop at, and None for a run of fixed length.
    """

    length: int
    spent: int
    budget: int
    target: Precision | None


def assess(reading: Reading, scale: float, need: Need, progress: Progress) -> Status:
    """`scale` is what a relative precision is relative to: the estimate, or a difference's baseline."""
    if reading.always_zero and not need.surprise:
        return Status()
    precision, patience = progress.target, max(progress.budget * _PATIENCE, _LEAST_PATIENCE) / progress.spent
    belief = _belief(reading, need, progress)
    patience = max(patience, min(belief.growth, need.observations / progress.length))
    if math.isnan(reading.value):
        growth = 0.0 if reading.dead_end else patience
        return Status(growth, reading.dead_end or "no customer was seen to do this", False)
    if precision is None:
        return belief
    allowed = precision.half_width(scale)
    if reading.always_zero and allowed == 0:
        reason = f"it was 0 throughout, and {precision} of 0 cannot be reached; ask for an absolute precision"
        return Status(patience, reason, False)
    if reading.half_width <= allowed:
        return belief
    if reading.dead_end:
        return Status(0.0, f"precision not reached: {reading.dead_end}", False)
    growth = (reading.half_width / allowed) ** 2 if allowed else math.inf
    if precision.relative and abs(scale) <= reading.half_width < math.inf:
        if patience <= 1:
            reason = f"it cannot be told from 0, so {precision} of it is out of reach"
            return Status(0.0, f"precision not reached: {reason}; ask for an absolute precision", False)
        growth = min(growth, patience)
    reason = f"precision not reached within max_observations ({progress.budget:,}): {precision} was asked"
    return combine(Status(growth, "; ".join(filter(None, [reason, belief.warning])), False), belief)


def _belief(reading: Reading, need: Need, progress: Progress) -> Status:
    """Whether the interval can be believed, however wide it is. No run is spent on a hopeless need."""
    foreseen = need.status(progress.length)
    statuses = [
        judge_spread(reading.spread),
        foreseen._replace(growth=0.0) if need.is_hopeless(progress.budget) else foreseen,
    ]
    if not math.isfinite(reading.half_width):
        statuses.append(Status(0.0, "too short: too few values were seen to bound it; run longer", False))
    if progress.budget < _SHORTEST_CHECKABLE_RUN:
        warning = "the run is too short to show whether its interval covers; run longer"
        statuses.append(Status(0.0, warning, trusted=progress.target is None))
    if reading.always_zero:
        statuses.append(Status(0.0, "it was 0 throughout the run"))
    return combine(*statuses)


def observations_to_add(length: int, growth: float) -> int:
    """A far goal was judged from too little to be aimed at directly, so the next look comes short of it."""
    if growth <= 1:
        return 0
    factor = growth / 2 if growth > _FAR else max(growth * _MARGIN, LEAST_GROWTH)
    return math.ceil(length * (min(factor, _MOST_GROWTH) - 1))
