"""A first run that learns how long the model remembers, how often it regenerates and where quantiles lie.

Nothing it observes enters an estimate, so what it decides cannot bias one.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from regensim.basics.arrays import Floats
from regensim.diagnosis.settling import Rows, find_warm_up
from regensim.diagnosis.spread import error_shares
from regensim.estimators.batches import FORGOTTEN, regroup, rows_to_forget, serial_correlation
from regensim.estimators.quantiles import Grid, distribution_function, quantiles_of
from regensim.estimators.row_table import ARRIVALS, CYCLES, STATE_SERIES
from regensim.models.measures import PER_CUSTOMER, Measure
from regensim.procedures.collect import Collector
from regensim.procedures.foresight import Foresight
from regensim.procedures.simulators.base import Simulator
from regensim.variates.streams import Streams

_ROWS = 128
_FIRST_ROW_SIZE = 128
_WARM_UP_MEMORIES = 6
_SHARE_OF_NEED = 1 / 8
"""Of what a quantile needs. That shows the pilot a handful of values beyond it, to place its grid by."""
_LENGTH_FOR_BINS = 2**18
"""Enough that a quiet bin shows where its quantile lies."""
_PATIENCE_FOR_CYCLES = 2**24


@dataclass(frozen=True)
class Pilot:
    """`memory` is a number of observations whose sums are nearly uncorrelated with the next ones'.

    If the pilot ran out of observations first, `memory` and `warm_up` are guesses.
    `cycles` are those of its later half: a model may empty often as it starts, and then never again.
    `pace` is the observations per arrival. `cautious` says that some rules seldom came into play.
    """

    spent: int
    cycles: int
    pace: float
    memory: int
    warm_up: int
    cautious: bool
    grids: dict[int, Grid]
    noise: Sequence[tuple[float, float]] = ()
    """Roughly, each measure's value, and its standard error times the root of a run's length."""


def run_pilot(
    simulator: Simulator, streams: Streams, budget: int, foresight: Foresight, *, cycles_needed: int = 0
) -> Pilot:
    """Pass the foreseen warm-up, then double the run until its rows pass for uncorrelated."""
    path, skipped = simulator.open(streams), min(foresight.warm_up, budget // 2)
    Collector(simulator, 0, {}).run(path, skipped, discard=True)
    rows = max(min(_ROWS, (budget - skipped) // simulator.day), 2)
    size = max(min(_FIRST_ROW_SIZE, (budget - skipped) // rows) // simulator.day, 1) * simulator.day
    least = _length_for_grids(simulator, foresight)
    held: dict[str, Floats] = {}
    memory = 0
    while True:
        collector = Collector(simulator, count := rows // 2 if held else rows, {})
        for _ in range(count):
            collector.run(path, path.observations + size)
            collector.close_row(path)
        path.check()
        for name, values in collector.result().items():
            held[name] = np.hstack([regroup(held[name], rows // 2), values]) if name in held else values
        start_up, correlation = _start_up_and_correlation(held["sums"], held["lengths"])
        settled = correlation < FORGOTTEN and start_up < rows // 4
        memory = (memory or size) if settled else 0
        cycles = int(held["counts"][CYCLES, rows // 2 :].sum())
        wants_cycles = 2 * cycles < cycles_needed and path.observations < _PATIENCE_FOR_CYCLES
        enough = settled and not wants_cycles and path.observations >= least
        if enough or path.observations + rows * size > budget:
            break
        size *= 2
    memory = memory or round(size * np.clip(rows_to_forget(correlation), 1, max(rows / 6, 1)))
    arrivals = held["counts"][ARRIVALS].sum()
    return Pilot(
        path.spent,
        cycles if skipped == foresight.warm_up else 0,
        float((path.observations - skipped) / arrivals) if arrivals else 0.0,
        max(memory, foresight.memory),
        max(_WARM_UP_MEMORIES * memory, foresight.warm_up + 2 * start_up * size),
        simulator.hides_regimes(collector.rows_seen),
        _grids(simulator, collector),
        _noise(simulator.measures, held, size, collector, count),
    )


def run_short_pilot(simulator: Simulator, streams: Streams, budget: int, foresight: Foresight) -> Pilot:
    """Replications to a horizon remember nothing, so there are only the quantiles to place."""
    collector, spent = Collector(simulator, 1, {}), 0
    if least := _length_for_grids(simulator, foresight):
        path = simulator.open(streams)
        collector.run(path, min(max(round(least), _LENGTH_FOR_BINS), budget))
        spent = path.spent
    return Pilot(
        spent,
        0,
        0.0,
        simulator.day,
        0,
        simulator.hides_regimes(collector.rows_seen),
        _grids(simulator, collector),
    )


def _length_for_grids(simulator: Simulator, foresight: Foresight) -> float:
    needs = zip(simulator.measures, foresight.needs, strict=True)
    return _SHARE_OF_NEED * max((n.observations for m, n in needs if m.statistic == "quantile"), default=0)


def _noise(
    measures: Sequence[Measure], held: dict[str, Floats], size: int, latest: Collector, its_rows: int
) -> list[tuple[float, float]]:
    """Means are judged on all the rows, and quantiles on the samples that the latest rows kept."""
    values, shares = error_shares(held["sums"][: len(measures)], held["lengths"][: len(measures)])
    errors = np.linalg.norm(shares, axis=1) * (shares.shape[1] * size) ** 0.5
    for index, samples in latest.kept.items():
        values[index], error = _quantile_and_error(samples, measures[index].level)
        errors[index] = error * (its_rows * size) ** 0.5
    return list(zip(values.tolist(), errors.tolist(), strict=True))


def _quantile_and_error(samples: Sequence[tuple[Floats, Floats]], level: float) -> tuple[float, float]:
    if not any(weights.any() for _, weights in samples):
        return np.nan, np.nan
    points, shares = distribution_function(*np.concatenate(samples, axis=1))
    value = float(quantiles_of(points, shares, level))
    below = np.array([(weights @ (values <= value), weights.sum()) for values, weights in samples])
    error = np.linalg.norm(error_shares(*below.T)[1])
    low, high = quantiles_of(points, shares, [level - error, min(level + error, 1)])
    return value, (high - low) / 2


def _start_up_and_correlation(sums: Floats, lengths: Floats) -> tuple[int, float]:
    """The rows that the state took to settle, and the most correlation that any series shows after them."""
    states = zip(sums[STATE_SERIES], lengths[STATE_SERIES], strict=True)
    cuts = [
        find_warm_up(Rows(top, bottom, np.empty((0, len(top))))) for top, bottom in states if bottom.any()
    ]
    kept = slice(min(start_up := max(cuts, default=0), sums.shape[1] // 4), None)
    return start_up, float(serial_correlation(error_shares(sums[:, kept], lengths[:, kept])[1]).max())


def _grids(simulator: Simulator, collector: Collector) -> dict[int, Grid]:
    grids = {}
    for index, samples in collector.kept.items():
        measure = simulator.measures[index]
        values, weights = np.concatenate(samples, axis=1)
        if not weights.sum() > 0:
            values, weights = np.array([0, 100 * simulator.time_scale]), np.ones(2)
        points, shares = distribution_function(values, weights)
        whole_numbers = measure.quantity not in PER_CUSTOMER
        grids[index] = Grid.around(
            points, shares, measure.level, whole_numbers=whole_numbers, coarse=bool(measure.span)
        )
    return grids
