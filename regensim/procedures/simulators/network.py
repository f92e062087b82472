"""Measures of a network, as ratios of the sums that its event loop keeps.

Mean numbers come by Little's law: the time that customers spent somewhere, over the time that passed.
"""

from collections.abc import Sequence
from copy import copy

import numpy as np

from regensim.basics.arrays import Floats
from regensim.kernels.network import records
from regensim.kernels.network.controls import ControlPlan
from regensim.kernels.network.path import NetworkPath, Watch, name_sums, sum_widths
from regensim.kernels.network.records import NONE, UNLIMITED
from regensim.kernels.network.wiring import Wiring
from regensim.models.measures import Measure
from regensim.models.network import Network
from regensim.procedures.simulators.base import Simulator, readout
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
        self._wiring = Wiring(network)
        self._plan = ControlPlan(self._wiring, controlled)
        self.tiers = self._plan.tiers
        self.regeneration = "an arrival to an empty system" if self._wiring.anchor != NONE else ""
        laws = [source.law for source in self._wiring.sources if source.station != NONE]
        self.time_scale = min((law.mean for law in laws if law and law.mean > 0), default=0.0)
        counts = [self._sum("run", name) for name in ("observations", "cycles", "arrivals")]
        self.readout = readout(counts, [self._ratio(each) for each in (*measures, Measure("", "number"))])

    def open(self, streams: Streams) -> NetworkPath:
        watches = [
            Watch(_SAMPLED[measure.quantity], *self._narrowing(measure))
            for measure in self.measures
            if measure.statistic != "mean"
        ]
        return NetworkPath(self._wiring, streams, self._plan, watches)

    def without_controls(self) -> Simulator:
        plain = copy(self)
        plain._plan, plain.tiers = ControlPlan(self._wiring, wanted=False), ()
        return plain

    def hides_regimes(self, rows_seen: Floats) -> bool:
        """Whether some station seldom had a queue or a full room, or some limit seldom held anyone back."""
        wiring, seen = self._wiring, name_sums(rows_seen, self._wiring).nodes
        stations, station_of = wiring.stations, wiring.nodes["station"]
        full = seen["lost"].copy()
        for node, blocked in zip(wiring.nodes, seen["blocked"], strict=True):
            targets = wiring.branches["target"][node["first_branch"] :][: node["branches"]]
            full[targets[targets != NONE]] += blocked
        queued, filled, gated = (
            np.bincount(station_of, rows, len(stations)) for rows in (seen["wait"], full, seen["gate"])
        )
        regimes = [
            *queued[stations["servers"] < stations["capacity"]],
            *filled[stations["capacity"] < UNLIMITED],
            *(gated[stations["group"] == group].sum() for group in range(len(wiring.groups))),
        ]
        return min(regimes, default=_OFTEN) < _OFTEN

    def controls(self, raw: Floats) -> Floats:
        return self._plan.combine(raw)

    def _narrowing(self, measure: Measure) -> tuple[int, int]:
        wiring, name = self._wiring, measure.customer_class
        station = NONE if measure.station is None else wiring.station_index[measure.station]
        return station, NONE if name is None else wiring.class_names.index(name)

    def _sum(self, part: str, fields: str, where: object = slice(None)) -> Floats:
        """Weights that add up these fields over the chosen records of one part of a row."""
        weights = np.zeros(sum(sum_widths(self._wiring)))
        for field in fields.split():
            getattr(name_sums(weights, self._wiring), part)[field][where] = 1
        return weights

    def _ratio(self, measure: Measure) -> tuple[Floats, Floats]:
        station, kind = self._narrowing(measure)
        ratios = self._network_ratios(kind) if station == NONE else self._station_ratios(station)
        return ratios[measure.quantity]

    def _station_ratios(self, station: int) -> dict[str, tuple[Floats, Floats]]:
        here, time = self._wiring.nodes["station"] == station, self._sum("run", "time")
        visits, wait, stay, service, lost = (
            self._sum("nodes", fields, here)
            for fields in ("completed", "wait", "wait service blocked", "service", "lost")
        )
        servers = self._wiring.stations["servers"][station]
        return {
            "wait": (wait, visits),
            "sojourn": (stay, visits),
            "number": (stay, time),
            "queue_length": (wait, time),
            "utilization": (service, time * (servers if servers < UNLIMITED else 1)),
            "throughput": (visits, time),
            "loss": (lost, visits + lost),
        }

    def _network_ratios(self, kind: int) -> dict[str, tuple[Floats, Floats]]:
        wiring, time = self._wiring, self._sum("run", "time")
        classes = slice(None) if kind == NONE else kind
        departed, sojourn, served, lost = (
            self._sum("classes", field, classes) for field in ("departed", "sojourn", "service", "lost")
        )
        own = (wiring.nodes["kind"] == kind) | (kind == NONE)
        away = own & (wiring.nodes["station"] != wiring.home)
        held_up = self._sum("nodes", "wait blocked", away) + self._sum("nodes", "gate", own)
        finite = (wiring.stations["servers"] < UNLIMITED) & (np.arange(len(wiring.stations)) != wiring.home)
        servers = wiring.stations["servers"][finite].sum()
        working = away & finite[wiring.nodes["station"]] if servers else away
        return {
            "wait": (sojourn - served, departed),
            "sojourn": (sojourn, departed),
            "number": (held_up + self._sum("nodes", "service", away), time),
            "queue_length": (held_up, time),
            "utilization": (self._sum("nodes", "service", working), time * max(servers, 1)),
            "throughput": (departed, time),
            "loss": (lost, departed + lost),
        }
