"""Turn a network's description into the fixed tables of the event loop.

Stations, classes and branches are numbered in order of name, so the order of a spec's keys changes nothing.
"""

import math
from collections import Counter
from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np

from regensim.kernels.network import records
from regensim.kernels.network.records import NONE, UNLIMITED, Records
from regensim.models.network import EXIT, CustomerClass, Network, branches
from regensim.variates.distributions import Distribution, Exponential


class Source(NamedTuple):
    """A stream of times from `law`, or without one the uniforms that choose among branches."""

    name: str
    law: Distribution | None
    station: int = NONE


def table(dtype: np.dtype[Any], rows: list[dict[str, Any]]) -> Records:
    """Records with the fields given, and zero elsewhere."""
    return np.array([tuple(row.get(name, 0) for name in dtype.names or ()) for row in rows], dtype)


class Wiring:
    """The tables of one network, shared by all its runs and changed by none."""

    def __init__(self, network: Network) -> None:
        self.network = network
        self.station_names = sorted(network.stations)
        self.station_index = {name: index for index, name in enumerate(self.station_names)}
        self._classes = dict(sorted(network.classes.items())) or {"": CustomerClass(share=1)}
        self.class_names = list(self._classes)
        self.sources: list[Source] = []
        self._source_index: dict[str, int] = {}
        self._branches: list[dict[str, Any]] = []
        self.node_index = {stop: index for index, stop in enumerate(self._stops())}
        """By class and then by step of its route, or by station's name for a class that follows `next`."""
        self._priorities = self._priorities_by_station()
        self.stations, self.groups, self.line_count = self._stations_and_groups()
        self.nodes = table(records.NODE, [self._node(*stop) for stop in self.node_index])
        self.streams = table(records.STREAM, self._streams())
        self.branches = table(records.BRANCH, self._branches)
        self.probabilities = np.array([branch["probability"] for branch in self._branches])
        self.home = NONE if network.population is None else self.station_index[network.population.at]
        self.restricted = bool(len(self.groups) or (self.stations["capacity"] < UNLIMITED).any())

    @property
    def anchor(self) -> int:
        """The stream whose arrivals to an empty network regenerate it: every other must be Poisson."""
        laws = [self.sources[source].law for source in self.streams["source"]]
        with_memory = [index for index, law in enumerate(laws) if not isinstance(law, Exponential)]
        if not laws or len(with_memory) > 1:
            return NONE
        return with_memory[0] if with_memory else int(np.argmin([law.mean for law in laws if law]))

    def _stops(self) -> list[tuple[str, str | int]]:
        served = [name for name in self.station_names if self.network.stations[name].service is not None]
        return [
            (name, stop)
            for name, kind in self._classes.items()
            for stop in (range(len(kind.route)) if kind.route else served)
        ]

    def _station_of(self, class_name: str, stop: str | int) -> str:
        return stop if isinstance(stop, str) else self._classes[class_name].route[stop].station

    def _priorities_by_station(self) -> dict[str, list[float]]:
        found: dict[str, set[float]] = {name: set() for name in self.station_names}
        for class_name, stop in self.node_index:
            found[self._station_of(class_name, stop)].add(self._classes[class_name].priority)
        return {name: sorted(priorities) for name, priorities in found.items()}

    def _stations_and_groups(self) -> tuple[Records, Records, int]:
        limits = self.network.limits
        group_of = {name: index for index, limit in enumerate(limits) for name in limit.stations}
        rows, line = [], len(limits)
        for name in self.station_names:
            station = self.network.stations[name]
            rows.append(
                {
                    "servers": int(min(station.servers, UNLIMITED)),
                    "capacity": int(min(station.capacity, UNLIMITED)),
                    "blocked_line": line,
                    "first_line": line + 1,
                    "group": group_of.get(name, NONE),
                    "blocks": station.when_full == "block",
                }
            )
            line += 1 + len(self._priorities[name])
        groups = [{"size": limit.size, "line": index} for index, limit in enumerate(limits)]
        return table(records.STATION, rows), table(records.GROUP, groups), line

    def _node(self, class_name: str, stop: str | int) -> dict[str, Any]:
        kind, name = self._classes[class_name], self._station_of(class_name, stop)
        station, index = self.network.stations[name], self.station_index[name]
        service = Source(f"service/{name}", station.service, index)
        if isinstance(stop, str):
            targets = {self._target(class_name, to): share for to, share in branches(station.next).items()}
        else:
            targets = {self.node_index.get((class_name, stop + 1), NONE): 1.0}
            if kind.route[stop].service is not None:
                service = Source(f"service/{name}/{class_name}/{stop}", kind.route[stop].service, index)
        return {
            "station": index,
            "kind": self.class_names.index(class_name),
            "line": self.stations["first_line"][index] + self._priorities[name].index(kind.priority),
            "source": self._source(service),
            **self._fork(f"routing/{name}/{class_name}", targets),
        }

    def _target(self, class_name: str, station: str) -> int:
        return NONE if station == EXIT else self.node_index[class_name, station]

    def _streams(self) -> list[dict[str, Any]]:
        rows: list[dict[str, Any]] = []
        seen: Counter[str] = Counter()
        total_share = math.fsum(kind.share for kind in self._classes.values())
        for stream in self.network.arrivals:
            name = "arrivals"
            if len(self.network.arrivals) > 1:
                entry = ",".join(branches(stream.to))
                seen[entry] += 1
                name = f"arrivals/{entry}/{seen[entry]}"
            targets: dict[int, float] = {}
            for class_name, kind in self._classes.items():
                entries: Mapping[Any, float] = {0: 1.0} if kind.route else branches(stream.to)
                for stop, share in entries.items() if kind.share > 0 else ():
                    targets[self.node_index[class_name, stop]] = share * kind.share / total_share
            source = self._source(Source(name, stream.interarrival))
            rows.append({"source": source, **self._fork(f"entry/{name}", targets)})
        return rows

    def _source(self, source: Source) -> int:
        if source.name not in self._source_index:
            self._source_index[source.name] = len(self.sources)
            self.sources.append(source)
        return self._source_index[source.name]

    def _fork(self, name: str, targets: dict[int, float]) -> dict[str, int]:
        first, cumulative = len(self._branches), 0.0
        for target, probability in targets.items():
            cumulative += probability
            self._branches.append({"cumulative": cumulative, "target": target, "probability": probability})
        chooser = self._source(Source(name, None)) if len(targets) > 1 else NONE
        return {"first_branch": first, "branches": len(targets), "chooser": chooser}
