"""Many short replications of a network, with random streams that run on from one to the next."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field

import numpy as np

from regensim.basics.arrays import Floats, Ints
from regensim.kernels.line import line_order, replicate_line
from regensim.kernels.network.path import NetworkPath
from regensim.kernels.network.records import UNLIMITED
from regensim.techniques.network_controls.analytical import station_means, visit_ratios
from regensim.techniques.network_controls.inputs import InputLayout, Inputs
from regensim.variates.streams import Streams


@dataclass(frozen=True, kw_only=True)
class Scatter:
    """A closed network's start: each customer picks a station in proportion to its product-form mean number.

    Whoever picks a key of `instead` starts at its value. Whoever finds a limit reached waits at the gate,
    bound for `wait_for` if that is given, and otherwise for the station picked.
    """

    instead: Mapping[str, str] = field(default_factory=dict)
    wait_for: str | None = None


@dataclass(frozen=True, kw_only=True)
class Design:
    """`warm_up` and `counted` are arrivals to an open network, or service completions in a closed one.

    An open network starts empty and runs until all have left. A closed one starts at home, unless
    scattered. With `draw_on_joining`, those still queueing at the end use up their service times.
    """

    warm_up: int
    counted: int
    scatter: Scatter | None = None
    draw_on_joining: bool = False

    def expected_counts(self, layout: InputLayout) -> Inputs:
        """What `InputLayout.counts` averages if nobody is lost."""
        visits, is_open = visit_ratios(layout, layout.true.branches), bool(layout.network.arrivals)
        times = self.counted * visits / (1 if is_open else visits.sum())
        # An open network's routing decisions are tallied for the customers of the warm-up too.
        decisions = times * (1 + is_open * self.warm_up / self.counted)
        return Inputs(times, decisions[layout.origins] * layout.true.branches)


def replicate(layout: InputLayout, design: Design, streams: Streams, count: int) -> Floats:
    """One row of raw sums for each replication."""
    wiring, customers = layout.wiring, design.warm_up + design.counted
    if line_order(wiring, customers):
        return replicate_line(wiring, streams, design.warm_up, design.counted, count)
    path, rows = NetworkPath(wiring, streams, replicates=bool(layout.network.population)), []
    if layout.network.population:
        placed = placements(layout, design.scatter, streams, count)
        return path.replicate(placed, design.warm_up, design.counted, discard=design.draw_on_joining)
    for _ in range(count):
        path.restart(first_counted=design.warm_up + 1, last_arrival=customers)
        path.advance(UNLIMITED)
        rows.append(path.take())
    return np.array(rows)


def placements(layout: InputLayout, scatter: Scatter | None, streams: Streams, count: int) -> Ints:
    """The station that each customer of a closed network heads for first, as (replications, customers)."""
    wiring, population = layout.wiring, layout.network.population
    assert population is not None
    shape = (count, population.size)
    if scatter is None:
        return np.full(shape, wiring.home)
    shares = np.cumsum(station_means(layout, layout.true).number)[:-1] / population.size
    picked = np.searchsorted(shares, streams.uniforms("start", math.prod(shape)), side="right").reshape(shape)
    actual = [wiring.station_index[scatter.instead.get(name, name)] for name in wiring.station_names]
    placed = np.take(actual, picked)
    if scatter.wait_for is not None:
        entry, groups = wiring.station_index[scatter.wait_for], wiring.stations["group"]
        for group in np.intersect1d(groups[entry], np.arange(len(wiring.groups))):
            inside = groups[placed] == group
            placed[inside & (inside.cumsum(axis=1) > wiring.groups["size"][group])] = entry
    return placed
