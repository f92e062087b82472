"""Differences between variants run on common random numbers, and which of them is best."""

import math
from collections.abc import Mapping

import numpy as np

from regensim.diagnosis.readings import Reading
from regensim.diagnosis.spread import ROUNDING, measure_spread
from regensim.estimators.estimate import round_to_width
from regensim.models.measures import Measure


def difference(variant: Reading, baseline: Reading, confidence: float, *, cautious: bool) -> Reading:
    """The variant less the baseline. Its crude error is what independent runs without controls would have.

    Two variants do not regenerate together, so their rows are batched whatever the method.
    """
    shares, crude = variant.shares - baseline.shares, variant.crude_shares - baseline.crude_shares
    value, slack = variant.value - baseline.value, variant.slack + baseline.slack
    if np.abs(crude).sum() <= ROUNDING * np.abs(baseline.crude_shares).sum():
        # The two took the same path, and what rounding leaves between them has no skewness to test.
        shares = crude = np.zeros_like(crude)
        value = value if abs(value) > slack else 0.0
    spread = measure_spread(shares, crude, independent=False, cautious=cautious)._replace(
        crude_std_error=math.hypot(variant.spread.crude_std_error, baseline.spread.crude_std_error),
        dominated=variant.spread.dominated or baseline.spread.dominated,
        least_skewness=max(variant.spread.least_skewness, baseline.spread.least_skewness),
    )
    width = spread.half_width(confidence) + slack
    used, dead_end = max(variant.controls_used, baseline.controls_used), variant.dead_end or baseline.dead_end
    rest = used, slack, dead_end, variant.is_quantile, min(variant.weight, baseline.weight)
    return Reading(value, value - width, value + width, spread, shares, crude, *rest)


def coupling_gain(variant: Reading, baseline: Reading, gap: Reading) -> float:
    """The variance that the difference would have from independent runs, over the one it has."""
    independent = variant.spread.std_error**2 + baseline.spread.std_error**2
    return independent / gap.spread.std_error**2 if gap.spread.std_error > 0 else math.nan


def verdict(measure: Measure, readings: Mapping[str, Reading], confidence: float, *, cautious: bool) -> str:
    """The best variant, if it differs from every other at a level that holds for all pairs (Bonferroni)."""
    if any(math.isnan(reading.value) for reading in readings.values()):
        return f"{measure.name}: no verdict, since it was not observed in every variant."
    lower_is_better = measure.lower_is_better
    direction = "lowest" if lower_is_better else "highest"
    leader = (min if lower_is_better else max)(readings, key=lambda name: readings[name].value)
    adjusted = 1 - (1 - confidence) / math.comb(len(readings), 2)
    gaps = {
        name: difference(reading, readings[leader], adjusted, cautious=cautious)
        for name, reading in readings.items()
        if name != leader
    }
    level = f"{confidence * 100:g}% confidence"
    level += f", adjusted for {len(readings)} variants" if len(readings) > 2 else ""
    if rivals := [name for name, gap in gaps.items() if not (gap.lower > 0 or gap.upper < 0)]:
        tied = f"{', '.join([leader, *rivals[:-1]])} and {rivals[-1]}"
        return f"{measure.name}: too close to say between {tied} ({level})."
    runner_up, gap = min(gaps.items(), key=lambda item: abs(item[1].value))
    margin = " +/- ".join(
        round_to_width(number, gap.half_width) for number in (abs(gap.value), gap.half_width)
    )
    praise = "better" if len(readings) == 2 else "best"
    claim = f"is {direction}" if lower_is_better is None else f"is {praise}"
    side = "below" if lower_is_better else "above"
    return f"{measure.name}: {leader} {claim}, {margin} {side} {runner_up} ({level})."
