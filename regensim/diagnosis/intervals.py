"""From rows to an interval, for rows that are independent and for rows that are batches of one run."""

import math
from dataclasses import dataclass, replace
from typing import Literal

import numpy as np

from regensim.diagnosis.settling import Refusal, Rows, too_little_variation
from regensim.diagnosis.spread import FEWEST_BATCHES, is_dominated, measure_spread
from regensim.diagnosis.verdicts import FEWEST_CYCLES, Status, combine, judge_spread
from regensim.estimators.batches import serial_correlation
from regensim.estimators.crossfit import apply_controls
from regensim.estimators.estimate import Estimate
from regensim.estimators.precision import Precision
from regensim.estimators.ratio import critical_value, ratio

RowMethod = Literal["batch_means", "regenerative", "replications"]

_BANDWIDTH = 128
"""The slowest components of a run, on which its controls are fitted."""
_MOST_CYCLES_RANKED = 100_000
_CONTROL_LEVEL = 0.9999


@dataclass(frozen=True)
class Interval:
    value: float
    std_error: float
    half_width: float
    status: Status
    variance_reduction: float = math.nan
    notes: tuple[str, ...] = ()

    def doubted(self, warning: str) -> "Interval":
        return replace(self, status=combine(Status(0.0, warning, False), self.status))

    def fill(self, blank: Estimate) -> Estimate:
        return replace(
            blank,
            estimate=self.value,
            std_error=self.std_error,
            lower=self.value - self.half_width,
            upper=self.value + self.half_width,
            variance_reduction=self.variance_reduction,
            warning=self.status.warning,
            trusted=self.status.trusted,
            notes=(*blank.notes, *self.notes),
        )


def refused(blank: Estimate, refusal: Refusal, mean: float) -> Estimate:
    estimate = mean if refusal.has_mean else math.nan
    return replace(blank, estimate=estimate, warning=refusal.reason, trusted=False)


def interval(rows: Rows, method: RowMethod, confidence: float) -> Interval:
    """The ratio of the rows, with their controls if these pay on held-out rows."""
    crude = _interval(rows, rows, method, confidence)
    if not len(rows.controls):
        return crude
    if doubt := _contradicted_control(rows, method):
        return crude.doubted(doubt)
    bandwidth = _BANDWIDTH if method == "batch_means" else None
    sums, lengths, used = apply_controls(rows.sums[None], rows.lengths[None], rows.controls, (), bandwidth)
    if not used[0]:
        note = "the controls are not used: there are too few rows to fit them, or they do not help"
        return replace(crude, variance_reduction=1.0, notes=(note,))
    controlled = _interval(Rows(sums[0], lengths[0], rows.controls), rows, method, confidence)
    reduction = (crude.std_error / controlled.std_error) ** 2 if controlled.std_error else math.inf
    return replace(controlled, variance_reduction=reduction)


def _interval(rows: Rows, crude: Rows, method: RowMethod, confidence: float) -> Interval:
    independent = method != "batch_means"
    spread = measure_spread(rows.residuals, crude.residuals, independent=independent, cautious=False)
    status = judge_spread(spread._replace(dominated=is_dominated(crude.lengths)))
    return Interval(rows.mean, spread.std_error, spread.half_width(confidence), status)


def _contradicted_control(rows: Rows, method: RowMethod) -> str:
    """A wrong known mean would shift the estimate and narrow its interval at once."""
    rows = rows.regrouped(FEWEST_BATCHES) if method == "batch_means" else rows
    offset, std_error = ratio(rows.controls, rows.lengths)
    # The floor keeps a constant control, whose offset is rounding error, from counting.
    limit = critical_value(_CONTROL_LEVEL, len(rows) - 1) * std_error + 1e-12
    for index in np.flatnonzero(np.abs(offset) > limit)[:1]:
        side = "above" if offset[index] > 0 else "below"
        return (
            f"control {index + 1} averages {abs(offset[index]):.3g} {side} its known mean, too far for "
            "chance; check that mean (this interval uses no controls)"
        )
    return ""


def are_independent(cycles: Rows) -> bool:
    """Whether neighbouring cycles, and groups of them, are uncorrelated, as regeneration makes them."""
    count = len(cycles)
    while count >= FEWEST_CYCLES:
        # By rank, since two long cycles that happen to be neighbours would look like dependence.
        residuals = cycles.regrouped(count).residuals[:_MOST_CYCLES_RANKED]
        _, inverse, ties = np.unique(residuals, return_inverse=True, return_counts=True)
        ranks = (np.cumsum(ties) - ties / 2)[inverse]
        if serial_correlation(ranks - ranks.mean()) * math.sqrt(len(ranks)) > 3.5:
            return False
        count //= 4
    return True


def cycle_estimate(cycles: Rows, blank: Estimate) -> Estimate:
    """The classical interval from cycles that the user has summed, with any doubt about them."""
    if refusal := too_little_variation(cycles):
        return refused(blank, refusal, cycles.mean)
    result = interval(cycles, "regenerative", blank.confidence)
    if len(cycles) < FEWEST_CYCLES:
        result = result.doubted(f"too short: {len(cycles)} cycles are fewer than {FEWEST_CYCLES}")
    elif not are_independent(cycles):
        result = result.doubted("the cycles are correlated, so the interval is too narrow")
    return result.fill(blank)


def hold_to_precision(estimate: Estimate, precision: Precision | None, count: int, unit: str) -> Estimate:
    """Say how many more than `count` of the `unit` the precision needs, by the square-root law."""
    if precision is None or not estimate.trusted:
        return estimate
    target = precision.half_width(estimate.estimate)
    if estimate.half_width <= target:
        return replace(estimate, notes=(*estimate.notes, f"the precision of {precision} is reached"))
    if precision.relative and estimate.lower <= 0 <= estimate.upper:
        need = "the value may be 0, which no relative precision can reach; give an absolute one"
    else:
        ratio_of_widths = min(estimate.half_width / target, 1e50)
        more = math.ceil(float(f"{count * (ratio_of_widths**2 - 1):.2g}"))
        need = f"{precision} needs about {more:,} more {unit}"
    return replace(estimate, warning=f"precision not reached: {need}", trusted=False)
