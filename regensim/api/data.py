"""The functions that `import regensim` offers for data: plain arguments in, an `Estimate` out."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
from numpy.typing import ArrayLike

from regensim.diagnosis.intervals import cycle_estimate, hold_to_precision
from regensim.diagnosis.series import as_numbers, build_series
from regensim.diagnosis.series_estimates import SeriesRequest, estimate_paired, estimate_planned
from regensim.diagnosis.series_plan import plan
from regensim.diagnosis.settling import Rows
from regensim.errors import InputError
from regensim.estimators.estimate import Estimate
from regensim.estimators.precision import Precision


def _name(values: ArrayLike, default: str) -> str:
    name = getattr(values, "name", None)
    return name if isinstance(name, str) else default


def _precision(given: str | float | None) -> Precision | None:
    return None if given is None else Precision.parse(given)


def estimate_series(
    values: ArrayLike,
    *,
    times: ArrayLike | None = None,
    weights: ArrayLike | None = None,
    regenerations: ArrayLike | None = None,
    replications: ArrayLike | None = None,
    controls: Sequence[tuple[ArrayLike, float]] = (),
    warmup: float | None = None,
    quantile: float | None = None,
    confidence: float = 0.95,
    precision: str | float | None = None,
) -> Estimate:
    """The steady-state mean, or a `quantile` like 0.9, of correlated values given in their order.

    The warm-up is found and cut, and the interval comes from batch means. It assumes that the series
    settles and has a finite variance. One that is too short or trending gets no interval: `trusted` is
    False and `warning` says why. NaN and None are counted and left out.

    Args:
        times: Makes each value a level that holds until the next time; the last row only ends the record.
        weights: Makes the mean a weighted one.
        regenerations: True where the system starts afresh, such as `waits == 0` with one server.
        replications: A label per value. Each independent run then counts as one observation.
        controls: Pairs of a series recorded beside the values and its known mean.
        warmup: A fixed cut: a time with `times`, else a number of observations of each run.
        precision: "1%" or an absolute half-width. If it is missed, `warning` says how much more is needed.
    """
    request = SeriesRequest(
        confidence=confidence,
        precision=_precision(precision),
        quantiles=() if quantile is None else (quantile,),
    )
    series = build_series(
        _name(values, "mean" if quantile is None else "values"),
        values,
        times=times,
        weights=weights,
        controls=controls,
        regenerations=regenerations,
        replications=replications,
    )
    chosen = plan(series, warmup)
    estimate = estimate_planned(chosen, request)[-1]
    return estimate if quantile is None else replace(estimate, notes=(*chosen.series.notes, *estimate.notes))


def estimate_cycles(
    sums: ArrayLike,
    lengths: ArrayLike,
    *,
    controls: Sequence[tuple[ArrayLike, float]] = (),
    confidence: float = 0.95,
    precision: str | float | None = None,
) -> Estimate:
    """The ratio E[sum] / E[length] from independent, identically distributed cycles.

    `sums` holds the total of the measure over each cycle, and `lengths` the customers or time in it.
    Each of `controls` pairs a value per cycle with its known mean per cycle. With fewer than 30 cycles, or
    cycles that are correlated or dominated by a few, `trusted` is False and `warning` says why.
    """
    request = SeriesRequest(confidence=confidence, precision=_precision(precision))
    # Read as a series of sums, so that cycles are checked, and missing ones counted, in the same way.
    lengths = as_numbers("lengths", lengths, len(as_numbers("sums", sums)))
    cycles = build_series(_name(sums, "ratio"), sums, weights=lengths, controls=controls)
    assert cycles.weights is not None
    centred = np.empty((0, len(cycles))) if cycles.controls is None else cycles.controls
    blank = cycles.blank(confidence, "regenerative")
    estimate = cycle_estimate(Rows(cycles.values, cycles.weights, centred), blank)
    return hold_to_precision(estimate, request.precision, len(cycles), "cycles")


def estimate_difference(
    values: ArrayLike,
    baseline: ArrayLike,
    *,
    replications: ArrayLike | None = None,
    warmup: float | None = None,
    confidence: float = 0.95,
    precision: str | float | None = None,
) -> Estimate:
    """The steady-state mean of `values` minus that of `baseline`, paired by position.

    Common random numbers make the interval narrow; it is valid without them too. Each system must have a
    steady state of its own. The other arguments are those of `estimate_series`.
    """
    request = SeriesRequest(confidence=confidence, precision=_precision(precision), warmup=warmup)
    names = _name(values, "values"), _name(baseline, "baseline")
    first, second = as_numbers("values", values), as_numbers("baseline", baseline)
    if len(first) != len(second):
        raise InputError(f"cannot pair {len(first):,} values with a baseline of {len(second):,}")
    sides = [
        plan(build_series(name, side, replications=replications), warmup)
        for name, side in zip(names, (first, second), strict=True)
    ]
    difference = build_series("-".join(names), first - second, replications=replications)
    return estimate_paired(replace(difference, observations=2 * len(first)), sides, request)[1]
