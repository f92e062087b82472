"""What a run's rows say of each measure so far."""

import math
from dataclasses import dataclass, replace

import numpy as np

from regensim.arrays import Floats
from regensim.estimators.crossfit import apply_controls
from regensim.estimators.quantiles import quantiles_of
from regensim.steady.collect import Plan
from regensim.steady.measures import PER_CUSTOMER, Measure
from regensim.steady.simulators.base import OBSERVATIONS
from regensim.steady.spread import Spread, error_shares, measure_spread
from regensim.steady.table import RowTable


@dataclass(frozen=True)
class Reading:
    """An estimate, and its rows' shares of the error with and without controls.

    `slack` is uncertainty that the shares do not show. `dead_end` says why running on would not help.
    """

    value: float
    lower: float
    upper: float
    spread: Spread
    shares: Floats
    crude_shares: Floats
    controls_used: int
    slack: float = 0.0
    dead_end: str = ""
    is_quantile: bool = False

    @property
    def half_width(self) -> float:
        return max(self.upper - self.value, self.value - self.lower)

    @property
    def always_zero(self) -> bool:
        return self.value == 0 and not self.is_quantile and not self.crude_shares.any()


class Reader:
    """Reads one model's table, fitting the controls on `bandwidth` components of its rows, or on all."""

    def __init__(
        self, plan: Plan, table: RowTable, bandwidth: int | None, memory: int, confidence: float
    ) -> None:
        self._plan, self._simulator, self._table = plan, plan.simulator, table
        self._bandwidth, self._confidence = bandwidth, confidence
        self._stretches = max(table["counts"][OBSERVATIONS].sum() / memory, 1.0)
        # The rule of three: what no independent stretch showed may still fill this share of them.
        self._unseen_share = min(-math.log1p(-confidence) / self._stretches, 1.0)

    def read(self) -> list[Reading]:
        """A reading for each measure. Congestion that has not settled counts against all of them."""
        measures, sums, lengths = self._simulator.measures, self._table["sums"], self._table["lengths"]
        (congestion,) = self._ratios(sums[-1:], lengths[-1:], controlled=False)
        readings = []
        for index, reading in enumerate(self._ratios(sums[:-1], lengths[:-1])):
            if measures[index].statistic == "quantile" and math.isfinite(reading.value):
                reading = self._quantile(index, measures[index])
            else:
                reading = self._within_range(reading, measures[index])
            correlation = max(reading.spread.correlation, congestion.spread.correlation)
            readings.append(replace(reading, spread=reading.spread._replace(correlation=correlation)))
        return readings

    def _ratios(self, sums: Floats, lengths: Floats, *, controlled: bool = True) -> list[Reading]:
        crude_values, crude = error_shares(sums, lengths)
        controls = self._table["controls"][: None if controlled else 0]
        tops, bottoms, used = apply_controls(sums, lengths, controls, self._simulator.tiers, self._bandwidth)
        values, shares = error_shares(tops, bottoms)
        independent = self._plan.method != "batch_means"
        readings = []
        for value, crude_value, own, plain, count in zip(
            values, crude_values, shares, crude, used, strict=True
        ):
            value, own, count = (value, own, count) if count and plain.any() else (crude_value, plain, 0)
            spread = measure_spread(own, plain, independent=independent, cautious=self._plan.cautious)
            slack = abs(value) * (1e-9 if plain.any() else self._unseen_share)
            width = max(spread.half_width(self._confidence), slack)
            readings.append(
                Reading(value, value - width, value + width, spread, own, plain, int(count), slack)
            )
        return readings

    def _within_range(self, reading: Reading, measure: Measure) -> Reading:
        if measure.quantity == "reward" and measure.statistic == "mean":
            return reading
        if measure.is_share and reading.always_zero:
            return replace(reading, upper=self._unseen_share, slack=self._unseen_share)
        limits = np.clip([reading.value, reading.lower, reading.upper], 0, 1 if measure.is_share else None)
        return replace(reading, value=limits[0], lower=limits[1], upper=limits[2])

    def _quantile(self, index: int, measure: Measure) -> Reading:
        grid, level = self._plan.grids[index], measure.level
        cumulative = np.cumsum(self._table[f"histogram{index}"])
        shares = cumulative[:-1] / cumulative[-1]
        share, marked, corrections = self._share_at_quantile(index, level)
        corrected = np.maximum.accumulate(shares + np.interp(shares, marked, corrections))
        width = share.spread.half_width(self._confidence)
        found = quantiles_of(grid.points, corrected, [level, level - width, level + width])
        outside = math.isinf(found[0]) or found[0] == grid.low > 0
        step = grid.step if measure.quantity in PER_CUSTOMER or grid.step > 1 else 0.0
        found[1] = found[1] - step if found[1] > grid.low else 0.0
        value, lower, upper = self._simulator.decode(found).tolist()
        if outside:
            reason = "the quantile lies outside the range that the pilot run led us to expect"
            return replace(share, value=math.nan, lower=math.nan, upper=math.nan, dead_end=reason)
        slope = (upper - lower) / (2 * width) if math.isfinite(upper) and width > 0 else 0.0
        spread = share.spread._replace(
            std_error=share.spread.std_error * slope, crude_std_error=share.spread.crude_std_error * slope
        )
        reason = f"this quantile is resolved to {step:.2g} and no finer" if 0 < upper - lower <= step else ""
        slack = step if step and math.isfinite(upper) else (upper - lower) / 2
        errors = (-slope * share.shares, -slope * share.crude_shares)
        return Reading(
            value, lower, upper, spread, *errors, share.controls_used, slack, reason, is_quantile=True
        )

    def _share_at_quantile(self, index: int, level: float) -> tuple[Reading, Floats, Floats]:
        """The error of the share below the quantile, the shares at nearby marks and their corrections."""
        cumulative = np.cumsum(self._table[f"marks{index}"], axis=0)
        shares = cumulative.sum(axis=1) / cumulative[-1].sum()
        above = int(np.searchsorted(shares, level))
        # Between distant marks the controls' effect cannot be interpolated.
        close = above > 0 and shares[above] - shares[above - 1] < min(level, 1 - level) * 0.75
        near = np.arange(max(above - 2, 0), min(above + 2, len(shares)))
        near = near[(shares[near] > 0) & (shares[near] < 1)]
        chosen = near if len(near) else np.array([above])
        lengths = np.broadcast_to(cumulative[-1], cumulative[chosen].shape)
        readings = self._ratios(cumulative[chosen], lengths, controlled=close)
        corrections = np.array([reading.value for reading in readings]) - shares[chosen]
        nearest = readings[int(np.argmin(np.abs(shares[chosen] - level)))]
        variance = level * (1 - level)
        if not len(near):
            error = math.sqrt(variance / self._stretches)
            spread = nearest.spread._replace(std_error=error, crude_std_error=error)
            return replace(nearest, spread=spread), shares[chosen], corrections
        # Errors relative to a binomial's change slowly from mark to mark.
        scaling = np.sqrt(variance / (shares[near] * (1 - shares[near])))
        error, crude_error = (
            float(np.interp(level, shares[near], scaling * [reading.spread[k] for reading in readings]))
            for k in (0, 1)
        )
        factor = error / nearest.spread.std_error if nearest.spread.std_error else 0.0
        spread = nearest.spread._replace(std_error=error, crude_std_error=crude_error)
        scaled = replace(
            nearest, spread=spread, shares=nearest.shares * factor, crude_shares=nearest.crude_shares * factor
        )
        return scaled, shares[near], corrections
