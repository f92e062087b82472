"""A network and its measures, run by the event loop."""

from collections.abc import Sequence
from copy import copy
from dataclasses import replace

import numpy as np

from regensim.basics.arrays import Floats
from regensim.kernels.network import records
from regensim.kernels.network.controls import ControlPlan
from regensim.kernels.network.path import NetworkPath, Watch
from regensim.kernels.network.records import NONE, UNLIMITED
from regensim.kernels.network.sums import name_sums
from regensim.kernels.network.wiring import Deadline, Wiring
from regensim.models.measures import Measure
from regensim.models.network import Network
from regensim.procedures.simulators.base import Simulator, readout
from regensim.procedures.simulators.network_ratios import Ratios, narrowing
from regensim.variates.streams import Streams

_OFTEN = 10
_SAMPLED = {
    "wait": records.WAIT,
    "sojourn": records.SOJOURN,
    "number": records.NUMBER,
    "queue_length": records.QUEUE_LENGTH,
}


class NetworkSimulator(Simulator):
    def __init__(self, network: Network, measures: Sequence[Measure], controlled: bool) -> None:
        self.measures = measures
        self.time_scale = shortest_service(network)
        levels = [measure for measure in measures if measure.quantity == "service_level"]
        self._wiring = Wiring(network, [deadline_of(self, network, measure) for measure in levels])
        self._plan = ControlPlan(self._wiring, controlled, [narrowing(network, each) for each in measures])
        self._also = self._plan.switches
        self.tiers = self._plan.tiers
        if self._wiring.anchor != NONE:
            self.regeneration = "an arrival to an empty system" + " with every server up" * (
                "breakdowns" in network.behaviours
            )
        ratios = Ratios(self._wiring, levels)
        self.readout = readout(
            ratios.counts(), [ratios.of(each) for each in (*measures, Measure("", "number"))]
        )

    def open(self, streams: Streams) -> NetworkPath:
        watches = [watch_of(self._wiring.network, each) for each in self.measures if each.statistic != "mean"]
        return NetworkPath(self._wiring, streams, self._plan, watches, self._also)

    def without_controls(self) -> Simulator:
        """It runs on the same loop, since a second would take longer to compile than it saves."""
        if not self.tiers:
            return self
        plain = copy(self)
        plain._plan, plain.tiers = ControlPlan(self._wiring, wanted=False), ()
        return plain

    def hides_regimes(self, rows_seen: Floats) -> bool:
        """Whether a queue, a full room, a gate, an abandonment or a repair was seldom seen at its place."""
        wiring, sums = self._wiring, name_sums(rows_seen, self._wiring)
        seen, stations = sums.nodes, wiring.stations[wiring.sites["first_station"]]

        def by_site(rows: Floats) -> Floats:
            return np.bincount(wiring.node_sites, rows, len(stations)).astype(float)

        full = seen["lost"] + (sums.node_setbacks["overflowed"] if wiring.has_setbacks else 0)
        for node, blocked in zip(wiring.nodes, seen["blocked"], strict=True):
            targets = wiring.branches["target"][node["first_branch"] :][: node["branches"]]
            full[targets[targets != NONE]] += blocked
        queues = (stations["servers"] < stations["capacity"]) | (stations["uses"] > 0)
        limited = stations["group"] != NONE
        regimes = [
            *by_site(seen["wait"])[queues],
            *by_site(full)[stations["capacity"] < UNLIMITED],
            *np.bincount(stations["group"][limited], by_site(seen["gate"])[limited], len(wiring.groups)),
        ]
        if wiring.has_setbacks:
            impatient = by_site(wiring.nodes["patience"] != NONE) > 0
            regimes += [*by_site(sums.node_setbacks["abandoned"])[impatient & queues]]
            regimes += [*sums.downtime[stations["first_server"] != NONE]]
        return min(regimes, default=_OFTEN) < _OFTEN

    def controls(self, raw: Floats) -> Floats:
        return self._plan.combine(raw)


def shortest_service(network: Network) -> float:
    return min((mean for stop in network.stops.values() if (mean := stop.service.mean) > 0), default=0.0)


def watch_of(network: Network, measure: Measure) -> Watch:
    return Watch(_SAMPLED[measure.quantity], *narrowing(network, measure))


def deadline_of(simulator: Simulator, network: Network, measure: Measure) -> Deadline:
    """A start that is late by rounding alone is in time."""
    rounding = simulator.rounding(replace(measure, quantity="wait"))
    return Deadline(measure.level + rounding, *narrowing(network, measure))
