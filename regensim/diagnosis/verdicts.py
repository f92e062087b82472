"""Whether an interval can be believed, by the same signs for simulated runs and recorded series.

Each threshold trades warnings and run length against confident wrong intervals. benchmarks/random_models
and benchmarks/coverage_series.py measure both sides.
"""

import math
from typing import NamedTuple

from regensim.diagnosis.spread import FEWEST_BATCHES, ROWS_PER_BATCH, SKEWNESS_TO_STOP, Spread

MEMORIES_PER_RUN = FEWEST_BATCHES * ROWS_PER_BATCH
FEWEST_CYCLES = 30
TOO_SLOW = (
    "too short: the series changes too slowly for its length to show its own error, or has no steady state; "
    "run it several times longer"
)

_SKEWNESS_TO_WARN, _SKEWNESS_TO_DISTRUST = 0.35, 0.55
"""A run that holds one rare event shows nearly 1, with three about 0.55, and with eight 0.35."""
_CORRELATION_TO_STOP, MOST_CORRELATION = 0.3, 0.45
"""Above the second, a run spans fewer than about 300 of its own correlation times."""
_MOST_GROWTH_ON_A_SIGN = 3.0
"""One large row makes a sign say far more than the run needs, and soon fades as the run grows."""


class Status(NamedTuple):
    """`growth` is how many times longer the run should be, and `reason` why, unless for its precision."""

    growth: float = 0.0
    warning: str = ""
    trusted: bool = True
    reason: str = ""


class Need(NamedTuple):
    """The observations that a model's description calls for, whatever a run happens to see, and why.

    A model that cannot `surprise` repeats itself exactly, so what a run has not seen never happens.
    """

    observations: float = 0.0
    reason: str = ""
    surprise: bool = True

    def skewness(self, length: float) -> float:
        """The shortfall of a run of this length, on the scale of the skewness that the run itself shows."""
        return SKEWNESS_TO_STOP * math.sqrt(self.observations / length)

    def is_hopeless(self, budget: int) -> bool:
        return self.skewness(budget) > _SKEWNESS_TO_DISTRUST

    def status(self, length: int) -> Status:
        skewness, rounded = self.skewness(length), float(f"{self.observations:.2g}")
        warning = f"too short: {self.reason}, so it takes about {rounded:,.0f} observations; run longer"
        return Status(
            self.observations / length,
            warning if skewness > _SKEWNESS_TO_WARN else "",
            skewness <= _SKEWNESS_TO_DISTRUST,
            self.reason,
        )


def judge_spread(spread: Spread) -> Status:
    """What the rows themselves show: the growth that it takes to stop, and a warning if they stop here."""
    if spread.dominated:
        reason = "one stretch holds much of the run"
        return Status(2.0, f"too short, or no steady state: {reason}; run longer", False, reason)
    if spread.drifts:
        reason = "the series drifted"
        return Status(2.0, f"no steady state was seen: {reason} from start to end", False, reason)
    correlated, slow = "the batches were correlated", 2.0 * (spread.correlation > _CORRELATION_TO_STOP)
    if spread.correlation > MOST_CORRELATION:
        return Status(slow, TOO_SLOW, False, correlated)
    skewed = min((spread.skewness / SKEWNESS_TO_STOP) ** 2, _MOST_GROWTH_ON_A_SIGN)
    warning = "too short: a few rare stretches make up most of the variance; run longer"
    return Status(
        max(skewed, slow),
        warning if spread.skewness > _SKEWNESS_TO_WARN else "",
        spread.skewness <= _SKEWNESS_TO_DISTRUST,
        correlated if slow > skewed else "a few rare stretches made up much of the variance",
    )


def combine(*statuses: Status) -> Status:
    """The most growth, and the gravest warning; of equally grave ones, the first."""
    longest = max(statuses, key=lambda status: status.growth)
    gravest = max(statuses, key=lambda status: (not status.trusted, bool(status.warning)))
    return gravest._replace(growth=longest.growth, reason=longest.reason)
