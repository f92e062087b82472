"""Where a series settles, and whether a recorded one is fit to be given an interval."""

from dataclasses import dataclass
from typing import NamedTuple, Self

import numpy as np

from regensim.basics.arrays import Floats
from regensim.diagnosis.spread import drifts, measure_spread
from regensim.diagnosis.verdicts import MOST_CORRELATION, TOO_SLOW
from regensim.estimators.batches import regroup, warm_up_rows
from regensim.estimators.ratio import ratio, ratio_residuals

FINE_ROWS = 2048
"""A series is summed into at most this many rows before anything is judged."""
FEWEST_OBSERVATIONS = 100

_FEWEST_UNUSUAL_ROWS = 10


@dataclass(frozen=True, eq=False)
class Rows:
    """Consecutive stretches of a run: weighted sums, total weights, and a row of sums per centred control."""

    sums: Floats
    lengths: Floats
    controls: Floats

    def __len__(self) -> int:
        return len(self.sums)

    def __getitem__(self, which: slice) -> Self:
        return type(self)(self.sums[which], self.lengths[which], self.controls[:, which])

    def regrouped(self, count: int) -> Self:
        return type(self)(*(regroup(part, count) for part in (self.sums, self.lengths, self.controls)))

    @property
    def mean(self) -> float:
        return float(ratio_residuals(self.sums, self.lengths)[0])

    @property
    def residuals(self) -> Floats:
        return ratio_residuals(self.sums, self.lengths)[1]


class Refusal(NamedTuple):
    """Why there is no interval. `has_mean` is False when even the average estimates nothing."""

    reason: str
    has_mean: bool = True


def find_warm_up(rows: Rows) -> int:
    """How many leading rows to cut.

    MSER alone also cuts a queue's early busy spells, which biases the mean down and costs about two points
    of coverage. So the cut stops where the series first crosses its later mean, unless the stretch from
    there to MSER's cut is plainly unlike the rest.
    """
    if not (cut := warm_up_rows(rows.sums, rows.lengths)) or not rows.lengths[cut:].any():
        return 0
    rest = rows[cut:].regrouped(32)
    excess = rows.sums - rest.mean * rows.lengths
    side = np.sign(excess[np.argmax(rows.lengths > 0)])
    crossing = int(np.argmax((excess * side <= 0) & (rows.lengths > 0)))
    if crossing >= cut:
        return cut
    between = excess[crossing:cut]
    share = max(len(between) / (len(rows) - cut), 1 / len(rest))
    by_chance = ratio(rest.sums, rest.lengths).std_error * rest.lengths.sum() * np.sqrt(share)
    offset = ratio(regroup(between, 8))
    persistent = len(between) >= 8 and abs(offset.value) > 4 * offset.std_error
    return cut if persistent or abs(between.sum()) > 10 * by_chance else crossing


def no_steady_state(rows: Rows) -> Refusal:
    tenth = max(len(rows) // 10, 1)
    first, last = rows[:tenth].mean, rows[-tenth:].mean
    cause = "the system may be overloaded, or" if last > first else "the warm-up may outlast the run, or"
    return Refusal(
        f"no steady state: the series {'rises' if last > first else 'falls'} from about {first:.4g} in its "
        f"first tenth to {last:.4g} in its last; {cause} its inputs change over time",
        has_mean=False,
    )


def too_little_variation(rows: Rows) -> Refusal | None:
    """A constant, or an event seen a handful of times, says nothing of how often it could be otherwise."""
    means = rows.sums[rows.lengths > 0] / rows.lengths[rows.lengths > 0]
    unusual = len(means) and np.count_nonzero(~np.isclose(means, np.median(means), rtol=1e-13, atol=0))
    if unusual >= min(_FEWEST_UNUSUAL_ROWS, len(means) // 2) and unusual:
        return None
    if not unusual:
        return Refusal("the series does not vary, so its error cannot be judged")
    return Refusal(f"too short: the series leaves its usual value in only {unusual} places")


def judge(rows: Rows, cut: int, observations: int) -> Refusal | None:
    """What is wrong with one run, if anything, once `cut` of its rows are dropped."""
    if observations < FEWEST_OBSERVATIONS:
        return Refusal(
            f"too short: an interval needs at least {FEWEST_OBSERVATIONS} observations, not {observations}"
        )
    if refusal := too_little_variation(rows):
        return refusal
    kept = rows[cut:]
    late = cut > len(rows) / 2
    if not late and (refusal := too_little_variation(kept)):
        return refusal
    if drifts((rows if late else kept).residuals):
        return no_steady_state(rows)
    if late:
        return Refusal(
            "too short, or no steady state: the series has not settled by half-way", has_mean=False
        )
    spread = measure_spread(kept.residuals, kept.residuals, independent=False, cautious=False)
    return Refusal(TOO_SLOW) if spread.correlation > MOST_CORRELATION else None
