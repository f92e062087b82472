"""A first run that learns how long the model remembers, how often it regenerates and where quantiles lie.

Nothing it observes enters an estimate, so what it decides cannot bias one.
"""

import math
from dataclasses import dataclass

import numpy as np

from regensim.basics.arrays import Floats
from regensim.diagnosis.spread import error_shares
from regensim.estimators.batches import regroup, serial_correlation
from regensim.estimators.quantiles import Grid, distribution_function
from regensim.estimators.row_table import ARRIVALS, CYCLES
from regensim.models.measures import PER_CUSTOMER
from regensim.procedures.collect import Collector
from regensim.procedures.simulators.base import Simulator
from regensim.variates.streams import Streams

_ROWS = 128
_FIRST_ROW_SIZE = 128
_START_UP_ROWS = 3
_LARGEST_CORRELATION = 0.25
_PATIENCE_FOR_CYCLES = 2**24


@dataclass(frozen=True)
class Pilot:
    """`memory` is a number of observations whose sums are nearly uncorrelated with the next ones'.

    If the pilot ran out of observations first, it has not `settled` and `memory` is a guess.
    `cautious` says that some of the model's rules seldom came into play.
    """

    spent: int
    cycles: int
    arrivals: int
    memory: int
    settled: bool
    cautious: bool
    grids: dict[int, Grid]


def run_pilot(simulator: Simulator, streams: Streams, budget: int, *, cycles_needed: int = 0) -> Pilot:
    """Double the run until its rows pass for uncorrelated. A trend, or a long start-up, keeps it going."""
    path, rows = simulator.open(streams), min(_ROWS, budget)
    size = min(_FIRST_ROW_SIZE, budget // rows)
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
        _, shares = error_shares(held["sums"][:, _START_UP_ROWS:], held["lengths"][:, _START_UP_ROWS:])
        correlation = float(serial_correlation(shares).max())
        settled = correlation < _LARGEST_CORRELATION
        memory = (memory or size) if settled else 0
        cycles, arrivals = (int(held["counts"][column].sum()) for column in (CYCLES, ARRIVALS))
        wants_cycles = cycles < cycles_needed and path.observations < _PATIENCE_FOR_CYCLES
        if (settled and not wants_cycles) or 2 * path.observations > budget:
            break
        size *= 2
    if not settled:  # Suppose that the correlation dies away geometrically.
        memory = round(
            size * min(math.log(_LARGEST_CORRELATION) / math.log(min(correlation, 0.99)), rows / 6)
        )
    cautious = simulator.hides_regimes(collector.rows_seen)
    return Pilot(path.observations, cycles, arrivals, memory, settled, cautious, _grids(simulator, collector))


def _grids(simulator: Simulator, collector: Collector) -> dict[int, Grid]:
    grids = {}
    for index, samples in collector.kept.items():
        measure = simulator.measures[index]
        values, weights = np.concatenate(samples, axis=1)
        if not weights.sum() > 0:
            values, weights = np.array([0, 100 * simulator.time_scale]), np.ones(2)
        points, shares = distribution_function(values, weights)
        whole_numbers = measure.quantity not in PER_CUSTOMER
        grids[index] = Grid.around(points, shares, measure.level, whole_numbers=whole_numbers)
    return grids
