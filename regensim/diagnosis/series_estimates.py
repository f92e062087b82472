"""The mean and quantiles of a recorded series, and the difference of two."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import partial
from typing import Any, Literal, NamedTuple

import numpy as np

from regensim.basics.arrays import Bools, Floats
from regensim.basics.validation import confidence_level, finite
from regensim.diagnosis.intervals import Interval, hold_to_precision, interval, refused
from regensim.diagnosis.series import Series, join_runs
from regensim.diagnosis.series_plan import Plan, plan, profile
from regensim.diagnosis.settling import Refusal
from regensim.diagnosis.tails import infinite_variance
from regensim.diagnosis.verdicts import Status
from regensim.errors import InputError
from regensim.estimators.estimate import Estimate
from regensim.estimators.precision import Precision
from regensim.estimators.quantiles import distribution_function, quantiles_of

_OUTLINE_POINTS = 500
_FEWEST_BEYOND_QUANTILE = 10


@dataclass(frozen=True, kw_only=True)
class SeriesRequest:
    """What is asked of a series. `warmup` is a time if the series has a clock, else a count."""

    confidence: float = 0.95
    precision: Precision | None = None
    quantiles: Sequence[float] = ()
    warmup: float | None = None

    def __post_init__(self) -> None:
        confidence_level(self.confidence)
        for level in self.quantiles:
            if not 0 < finite("quantile", level) < 1:
                raise InputError(f"a quantile lies above 0 and below 1, like 0.9, not {level:g}")


class Outline(NamedTuple):
    """A series thinned for plotting: where each stretch begins, its mean, and where the warm-up ends."""

    axis: Literal["time", "observation"]
    positions: Floats
    means: Floats
    warm_up_end: float


def estimate_planned(chosen: Plan, request: SeriesRequest) -> list[Estimate]:
    """The mean, then each quantile."""
    series = chosen.series
    blank = series.blank(request.confidence, chosen.method)
    rows = series.rows(chosen.edges)
    if chosen.refusal:
        estimates = [refused(blank, chosen.refusal, rows.mean)]
    else:
        mean = interval(rows, chosen.method, request.confidence)
        # A tail that only looks heavy does no harm once the run is long enough to stop.
        if mean.status.growth > 1 and (warning := infinite_variance(series.values)):
            mean = mean.doubted(warning)
        estimates = [mean.fill(blank)]
    if request.quantiles:
        inverse = _quantile_function(series)
        estimates += [_quantile(chosen, inverse, level, blank) for level in request.quantiles]
    by_run = chosen.method == "replications"
    count, unit = (len(rows), "replications") if by_run else (len(series), "observations")
    return [hold_to_precision(estimate, request.precision, count, unit) for estimate in estimates]


def _quantile_function(series: Series) -> Callable[[Any], Floats]:
    """Without weights no sorted copy is kept, which would triple the memory that the values take."""
    if series.weights is None:
        return partial(np.quantile, series.values, method="inverted_cdf")
    return partial(quantiles_of, *distribution_function(series.values, series.weights))


def _quantile(chosen: Plan, inverse: Callable[[Any], Floats], level: float, blank: Estimate) -> Estimate:
    """Woodruff's interval: that of the share of values up to the quantile, mapped back to values."""
    series = chosen.series
    blank = replace(blank, measure=f"p{level * 100:.10g}({series.name})", notes=())
    value = float(inverse(level))
    if chosen.refusal:
        return refused(blank, chosen.refusal, value)

    def share_interval(below: Bools) -> Interval:
        rows = replace(series, values=below.astype(float), controls=None).rows(chosen.edges)
        return interval(rows, chosen.method, blank.confidence)

    # The two differ where many values equal the quantile, and either may be the one that varies.
    share = max(map(share_interval, (series.values <= value, series.values < value)), key=_half_width)
    tail = min(level, 1 - level)
    if not 0 < share.half_width < tail or tail * len(series) < _FEWEST_BEYOND_QUANTILE:
        return refused(blank, Refusal("too short: too few observations lie beyond this quantile"), value)
    lower, upper = map(float, inverse(level + np.array([-1, 1]) * share.half_width))
    _, warning, trusted, _ = share.status if lower < upper else Status()
    std_error = (upper - lower) / 2 * share.std_error / share.half_width
    return replace(
        blank, estimate=value, std_error=std_error, lower=lower, upper=upper, warning=warning, trusted=trusted
    )


def _half_width(share: Interval) -> float:
    return share.half_width


def outline(series: Series, chosen: Plan) -> Outline:
    """The series as a few hundred means, averaged over its runs, with the part that `chosen` cuts."""
    edges, rows, _ = profile(series, _OUTLINE_POINTS)
    positions = series.positions(edges[:, :-1]).mean(axis=0)
    with np.errstate(invalid="ignore"):
        means = rows.sums / rows.lengths
    return Outline("observation" if series.clock is None else "time", positions, means, chosen.warm_up_end)


def paired_difference(name: str, baseline: Series, other: Series) -> Series:
    """`other` minus `baseline`, run by run, over the stretch that both cover.

    Plain observations pair by position. Levels pair by time, and weighted values by accumulated weight.
    """
    first, second = baseline.run_edges, other.run_edges
    if len(first) != len(second):
        raise InputError(f"cannot pair {len(first) - 1} replications with {len(second) - 1}")
    runs = [
        _difference_of_runs(baseline[first[i] : first[i + 1]], other[second[i] : second[i + 1]])
        for i in range(len(first) - 1)
    ]
    observations = baseline.observations + other.observations
    notes: tuple[str, ...] = ()
    if baseline.weights is None and len(baseline) != len(other):
        notes = (
            f"paired the first {sum(map(len, runs)):,} of {len(baseline):,} and {len(other):,} observations",
        )
    return replace(
        join_runs(runs), name=name, observations=observations, controls=None, regenerations=None, notes=notes
    )


def _difference_of_runs(baseline: Series, other: Series) -> Series:
    if (baseline.weights is None, baseline.holds_level) != (other.weights is None, other.holds_level):
        raise InputError(f"{baseline.name} and {other.name} are weighted differently, so they do not pair")
    if baseline.weights is None or other.weights is None:
        size = min(len(baseline), len(other))
        return replace(baseline[:size], values=other.values[:size] - baseline.values[:size])
    bounds = [
        _bounds(run, weights) for run, weights in ((baseline, baseline.weights), (other, other.weights))
    ]
    grid = np.union1d(*bounds)
    grid = grid[(grid >= max(bounds[0][0], bounds[1][0])) & (grid <= min(bounds[0][-1], bounds[1][-1]))]
    if len(grid) < 2:
        raise InputError(f"{baseline.name} and {other.name} cover no time in common")
    in_baseline, in_other = (np.searchsorted(each, grid[:-1], side="right") - 1 for each in bounds)
    held = baseline[in_baseline]
    clock = grid[:-1] if baseline.holds_level else held.clock
    return replace(held, values=other.values[in_other] - held.values, weights=np.diff(grid), clock=clock)


def _bounds(run: Series, weights: Floats) -> Floats:
    if run.holds_level and run.clock is not None:
        return np.append(run.clock, run.clock[-1] + weights[-1])
    return np.append(0.0, np.cumsum(weights))


def estimate_paired(
    difference: Series, sides: Sequence[Plan], request: SeriesRequest
) -> tuple[Plan, Estimate]:
    """Two overloaded systems can have a steady difference that means nothing, so each must be steady."""
    chosen = plan(difference, request.warmup)
    for side in sides:
        if side.refusal and not side.refusal.has_mean:
            chosen = replace(chosen, refusal=Refusal(f"{side.series.name}: {side.refusal.reason}", False))
    (estimate,) = estimate_planned(chosen, replace(request, quantiles=()))
    return chosen, estimate
