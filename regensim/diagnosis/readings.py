"""What a run's rows say of each measure so far."""

import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from regensim.basics.arrays import Floats, Ints
from regensim.diagnosis.spread import ROUNDING, Spread, error_shares, is_dominated, measure_spread
from regensim.diagnosis.verdicts import Need
from regensim.estimators.crossfit import apply_controls
from regensim.estimators.quantiles import Grid, quantiles_of
from regensim.estimators.row_table import OBSERVATIONS, STATE_SERIES, RowTable
from regensim.models.measures import PER_CUSTOMER, Measure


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
    weight: float = math.nan
    """The customers, or the time, that it is an average over."""

    @property
    def half_width(self) -> float:
        return max(self.upper - self.value, self.value - self.lower)

    @property
    def always_zero(self) -> bool:
        return self.value == 0 and not self.is_quantile and not self.crude_shares.any()


class Design(NamedTuple):
    """How a table's rows were made. Controls are fitted on `bandwidth` components of them, or on all."""

    measures: Sequence[Measure]
    tiers: Sequence[int]
    grids: Mapping[int, Grid]
    decode: Callable[[Floats], Floats]
    independent: bool
    cautious: bool
    memory: int
    bandwidth: int | None
    needs: Sequence[Need]


class Reader:
    def __init__(self, table: RowTable, design: Design, confidence: float) -> None:
        self._table, self._design, self._confidence = table, design, confidence
        observations = table["counts"][OBSERVATIONS]
        self._length, self._dominated = max(observations.sum(), 1), is_dominated(observations)
        self._stretches = max(self._length / design.memory, 1.0)
        # The rule of three: what no independent stretch showed may still fill this share of them.
        self._unseen_share = min(-math.log1p(-confidence) / self._stretches, 1.0)

    def read(self) -> list[Reading]:
        """A reading for each measure. A state that has not settled counts against all of them."""
        design, sums, lengths = self._design, self._table["sums"], self._table["lengths"]
        _, states = error_shares(sums[STATE_SERIES], lengths[STATE_SERIES])
        unsettled = [measure_spread(s, s, independent=design.independent, cautious=False) for s in states]
        own = slice(len(design.measures))
        least = [need.skewness(self._length) for need in design.needs]
        readings = []
        for index, reading in enumerate(self._ratios(sums[own], lengths[own], least)):
            measure, weight = design.measures[index], float(lengths[index].sum())
            if measure.statistic == "quantile" and math.isfinite(reading.value):
                reading = self._quantile(index, measure, least[index])
            else:
                reading = self._within_range(reading, measure, weight)
            spread = reading.spread._replace(
                correlation=max(each.correlation for each in (reading.spread, *unsettled)),
                drifts=any(each.drifts for each in (reading.spread, *unsettled)),
                dominated=self._dominated or is_dominated(lengths[index]),
            )
            readings.append(replace(reading, spread=spread, weight=weight))
        return readings

    def _ratios(
        self, sums: Floats, lengths: Floats, least_skewness: Sequence[float], *, controlled: bool = True
    ) -> list[Reading]:
        crude_values, crude = error_shares(sums, lengths)
        design, controls = self._design, self._table["controls"][: None if controlled else 0]
        tops, bottoms, used = apply_controls(sums, lengths, controls, design.tiers, design.bandwidth)
        values, shares = error_shares(tops, bottoms)
        readings = []
        for value, crude_value, own, plain, count, least in zip(
            values, crude_values, shares, crude, used, least_skewness, strict=True
        ):
            value, own, count = (value, own, count) if count and plain.any() else (crude_value, plain, 0)
            spread = measure_spread(own, plain, independent=design.independent, cautious=design.cautious)
            spread = spread._replace(least_skewness=least)
            slack = abs(value) * (ROUNDING if plain.any() else self._unseen_share)
            width = max(spread.half_width(self._confidence), slack)
            readings.append(
                Reading(value, value - width, value + width, spread, own, plain, int(count), slack)
            )
        return readings

    def _within_range(self, reading: Reading, measure: Measure, weight: float) -> Reading:
        if measure.quantity == "reward" and measure.statistic == "mean":
            return reading
        if measure.is_share and reading.value in (0, 1) and not reading.crude_shares.any():
            # A quiet bin of time has fewer customers than the run has stretches.
            sparseness = self._stretches / weight if measure.follows_customers else 1.0
            unseen = min(self._unseen_share * max(sparseness, 1.0), 1.0)
            reading = replace(
                reading, lower=reading.value - unseen, upper=reading.value + unseen, slack=unseen
            )
        limits = np.clip([reading.value, reading.lower, reading.upper], 0, 1 if measure.is_share else None)
        return replace(reading, value=limits[0], lower=limits[1], upper=limits[2])

    def _quantile(self, index: int, measure: Measure, least_skewness: float) -> Reading:
        grid, level = self._design.grids[index], measure.level
        cumulative = np.cumsum(self._table[f"histogram{index}"])
        shares = cumulative[:-1] / cumulative[-1]
        share, marked, corrections = self._share_at_quantile(index, level, least_skewness)
        corrected = np.maximum.accumulate(shares + np.interp(shares, marked, corrections))
        width = share.spread.half_width(self._confidence)
        found = quantiles_of(grid.points, corrected, [level, level - width, level + width])
        outside = math.isinf(found[0]) or found[0] == grid.low > 0
        step = grid.step if measure.quantity in PER_CUSTOMER or grid.step > 1 else 0.0
        found[1] = found[1] - step if found[1] > grid.low else 0.0
        value, lower, upper = self._design.decode(found).tolist()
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

    def _share_at_quantile(
        self, index: int, level: float, least_skewness: float
    ) -> tuple[Reading, Floats, Floats]:
        """The error of the share below the quantile, the shares at nearby marks and their corrections.

        Rows are counted at the marks only, so the error at the quantile is inferred from its neighbours.
        """
        cumulative = np.cumsum(self._table[f"marks{index}"], axis=0)
        shares = cumulative.sum(axis=1) / cumulative[-1].sum()
        marks, close = _marks_around(shares, level)
        lengths = np.broadcast_to(cumulative[-1], cumulative[marks].shape)
        readings = self._ratios(cumulative[marks], lengths, [least_skewness] * len(marks), controlled=close)
        marked = shares[marks]
        corrections = np.array([reading.value for reading in readings]) - marked
        if 0 < marked[0] < 1:
            return _interpolated(readings, marked, level), marked, corrections
        # No mark parts the values, so the rows show no error. Take a binomial's over the stretches.
        error = math.sqrt(level * (1 - level) / self._stretches)
        spread = readings[0].spread._replace(std_error=error, crude_std_error=error)
        return replace(readings[0], spread=spread), marked, corrections


def _marks_around(shares: Floats, level: float) -> tuple[Ints, bool]:
    """Up to two telling marks each side of the level, and whether controls can be interpolated there."""
    above = int(np.searchsorted(shares, level))
    close = above > 0 and shares[above] - shares[above - 1] < min(level, 1 - level) * 0.75
    near = np.arange(max(above - 2, 0), min(above + 2, len(shares)))
    near = near[(shares[near] > 0) & (shares[near] < 1)]
    return near if len(near) else np.array([above]), close


def _interpolated(readings: Sequence[Reading], shares: Floats, level: float) -> Reading:
    """The nearest mark's reading, rescaled. Relative to a binomial's, errors change slowly between marks."""
    scaling = np.sqrt(level * (1 - level) / (shares * (1 - shares)))
    errors = scaling * np.array([reading.spread[:2] for reading in readings]).T
    error, crude_error = (float(np.interp(level, shares, each)) for each in errors)
    near = readings[int(np.argmin(np.abs(shares - level)))]
    factor = error / near.spread.std_error if near.spread.std_error else 0.0
    spread = near.spread._replace(std_error=error, crude_std_error=crude_error)
    return replace(near, spread=spread, shares=near.shares * factor, crude_shares=near.crude_shares * factor)
