"""Turn a network's description into the fixed tables of the event loop.

Stations, classes and branches are numbered in order of name, so the order of a spec's keys changes nothing.
"""

from collections import Counter
from collections.abc import Mapping, Sequence
from itertools import accumulate
from typing import Any, NamedTuple, get_args

import numpy as np

from regensim.basics.arrays import Ints
from regensim.kernels.network import records
from regensim.kernels.network.records import NONE, UNLIMITED, Records
from regensim.kernels.network.timetable import page_count, timetable
from regensim.models.layout import Inflow, Place, Stop
from regensim.models.network import Network, branches
from regensim.models.schedule import Schedule, peak
from regensim.models.station import Discipline, Dispatch, Preemption
from regensim.models.window import Window
from regensim.variates.distributions import Distribution, Exponential, Uniform

Row = dict[str, Any]


class Source(NamedTuple):
    """A stream of values from `law`, or without one the uniforms that choose among branches or copies."""

    name: str
    law: Distribution | None
    site: int = NONE


class Deadline(NamedTuple):
    """Count the services at a site that first begin `within` a time, of one class or of all."""

    within: float
    site: int
    kind: int = NONE


def table(dtype: np.dtype[Any], rows: list[Row]) -> Records:
    """Records with the fields given, and zero elsewhere."""
    return np.array([tuple(row.get(name, 0) for name in dtype.names or ()) for row in rows], dtype)


def _numbered(names: Any) -> dict[Any, int]:
    return {name: index for index, name in enumerate(names)}


class Wiring:
    """The tables of one network, shared by all its runs and changed by none.

    Schedules with no `window` repeat without end. Where they vary a number, the tables have its peak.
    """

    def __init__(
        self, network: Network, deadlines: Sequence[Deadline] = (), window: Window | None = None
    ) -> None:
        if window is None and network.schedules and network.period:
            window = Window(network.period, repeats=True)
        self.network, self.window, self.pages = network, window, page_count(window)
        self.station_names, self.class_names = sorted(network.stations), list(network.kinds)
        self.station_index, self.class_index = _numbered(self.station_names), _numbered(self.class_names)
        """By name. A station's index is that of its site."""
        self.deadlines = table(records.DEADLINE, [each._asdict() for each in deadlines])
        self.sources: list[Source] = []
        self._source_index: dict[str, int] = {}
        self._branches: list[Row] = []
        self._guides: list[Ints] = []
        self._models = [network.stations[name] for name in self.station_names]
        self._first_station = [0, *accumulate(int(station.copies) for station in self._models)]
        widths = (int(network.stations[stop.station].copies) for stop in network.stops.values())
        self.node_index: dict[Any, int] = dict(
            zip(network.stops, accumulate(widths, initial=0), strict=False)
        )
        """By place. Where its station has copies, this is the node at the first."""
        self._ranks = _numbered(sorted({kind.priority for kind in network.kinds.values()}))
        self._levels = self._levels_by_station()
        self._wire_stations()
        self.nodes = table(
            records.NODE, [row for each in network.stops.items() for row in self._nodes(*each)]
        )
        self.streams = table(records.STREAM, self._streams())
        self._wire_pools()
        self.branches = table(records.BRANCH, self._branches)
        self.guides = np.concatenate(self._guides).clip(max=2**16 - 1).astype(np.uint16)
        self.probabilities = np.array([branch["probability"] for branch in self._branches])
        self.home = NONE if network.population is None else self.station_index[network.population.at]
        self.has_setbacks = bool(network.behaviours & {"patience", "overflow", "breakdowns"})
        copies = {name: self.copies(site) for name, site in self.station_index.items()}
        self.timetable = timetable(network, window, copies, len(self.sources))
        self.hands_over = int(
            np.isin(self.timetable["kind"], (records.RELIEVE_SERVERS, records.RELIEVE_POOL)).any()
        )
        homes = np.array(
            [self.node_index[name, each.at] for name, each in network.populations.items()], np.int64
        )
        self.homes = homes.repeat([int(each.size) for each in network.populations.values()])
        self.site_meters = 1 + records.NODE_METERS * len(self.nodes)
        self.pool_meters = self.site_meters + records.SITE_METERS * len(self.sites)
        self.class_meters = self.pool_meters + len(self.pools)
        self.meter_count = self.class_meters + len(self.class_names) if window else 0

    @property
    def anchor(self) -> int:
        """The stream whose arrivals to an empty, working network regenerate it, or NONE.

        Every other stream must be Poisson, and every up time exponential. Which copy or server has the
        next turn does not matter, since they are then all alike.
        """
        network = self.network
        ages = any(each.role == "up" and not isinstance(each.law, Exponential) for each in network.laws())
        if ages or self.window or network.populations or "saturated" in network.behaviours:
            return NONE
        laws = [inflow.arrivals.interarrival for inflow in network.inflows]
        with_memory = [index for index, law in enumerate(laws) if not isinstance(law, Exponential)]
        if len(with_memory) > 1:
            return NONE
        return with_memory[0] if with_memory else int(np.argmin([law.mean for law in laws]))

    @property
    def node_sites(self) -> Records:
        return self.stations["site"][self.nodes["station"]]

    def _levels_by_station(self) -> dict[str, dict[float, int]]:
        found: dict[str, set[float]] = {name: set() for name in self.station_names}
        for (class_name, _), stop in self.network.stops.items():
            found[stop.station].add(self.network.kinds[class_name].priority)
        return {name: _numbered(sorted(priorities)) for name, priorities in found.items()}

    def _wire_stations(self) -> None:
        limits = self.network.limits
        group_of = {name: index for index, limit in enumerate(limits) for name in limit.stations}
        stations: list[Row] = []
        servers: list[Row] = []
        line = len(limits)
        for site, (name, model) in enumerate(zip(self.station_names, self._models, strict=True)):
            shared = self._station(site) | {"group": group_of.get(name, NONE)}
            for _ in range(int(model.copies)):
                first_server = len(servers) if model.breakdowns else NONE
                servers += self._failing_servers(site, len(stations))
                own = {"blocked_line": line, "first_line": line + 1, "first_server": first_server}
                stations.append(shared | own)
                line += 1 + shared["levels"] * (1 if model.preemption == "none" else 2)
        groups = [{"size": limit.size, "line": index} for index, limit in enumerate(limits)]
        self.sites = table(records.SITE, [self._site(site) for site in range(len(self._models))])
        self.stations, self.servers = table(records.STATION, stations), table(records.SERVER, servers)
        self.groups, self.line_count = table(records.GROUP, groups), line

    def _site(self, site: int) -> Row:
        name, model = self.station_names[site], self._models[site]
        by_chance = model.copies > 1 and model.dispatch != "round_robin"
        return {
            "first_station": self._first_station[site],
            "copies": model.copies,
            "dispatch": get_args(Dispatch).index(model.dispatch),
            "source": self._source(f"dispatch/{name}", None, site) if by_chance else NONE,
        }

    def _station(self, site: int) -> Row:
        name, model = self.station_names[site], self._models[site]
        by_chance = model.discipline == "random"
        return {
            "site": site,
            "servers": int(min(peak(model.servers), UNLIMITED)),
            "scheduled": isinstance(model.servers, Schedule),
            "room": UNLIMITED if model.waiting_room is None else model.waiting_room,
            "capacity": int(min(model.capacity, UNLIMITED)),
            "blocks": model.when_full == "block",
            "levels": len(self._levels[name]),
            "overflows": len(self.network.overflow_chain(name)) - 1,
            "discipline": get_args(Discipline).index(model.discipline),
            "order_source": self._source(f"order/{name}", Uniform(0, 1), site) if by_chance else NONE,
            "preemption": get_args(Preemption).index(model.preemption),
            "feed": NONE,
        }

    def _failing_servers(self, site: int, station: int) -> list[Row]:
        name, model = self.station_names[site], self._models[site]
        if model.breakdowns is None:
            return []
        server = {
            "station": station,
            "up": self._source(f"up/{name}", model.breakdowns.up, site),
            "repair": self._source(f"repair/{name}", model.breakdowns.repair, site),
            "ages_idle": model.breakdowns.clock == "always",
        }
        return [server] * int(model.servers)

    def copies(self, site: int) -> range:
        return range(self._first_station[site], self._first_station[site + 1])

    def _nodes(self, place: Place, stop: Stop) -> list[Row]:
        (class_name, step), name = place, stop.station
        kind, site = self.network.kinds[class_name], self.station_index[name]
        visit, own = kind.stations.get(name), f"{name}/{class_name}"
        service = own if visit and visit.service else name
        if isinstance(step, int) and kind.route[step].service:
            service = f"{own}/{step}"
        patience = own if visit and visit.patience else name
        shared = {
            "kind": self.class_index[class_name],
            "rank": self._ranks[kind.priority],
            "home": kind.population is not None and kind.population.at == name,
            "source": self._source(f"service/{service}", stop.service, site),
            "patience": self._source(f"patience/{patience}", stop.patience, site) if stop.patience else NONE,
            "on_abandon": self.node_index.get(stop.on_abandon, NONE),
            "overflow": self.node_index.get(stop.overflow, NONE),
            **self._fork(f"routing/{own}", stop.next),
        }
        lines, level = self.stations["first_line"], self._levels[name][kind.priority]
        return [shared | {"station": copy, "line": lines[copy] + level} for copy in self.copies(site)]

    def _streams(self) -> list[Row]:
        rows: list[Row] = []
        seen: Counter[str] = Counter()
        streams_of = Counter(inflow.owner for inflow in self.network.inflows)
        for inflow in self.network.inflows:
            name = f"arrivals/{inflow.owner}" if inflow.owner else "arrivals"
            if streams_of[inflow.owner] > 1:
                name += "/" + ",".join(branches(inflow.arrivals.to))
                seen[name] += 1
                name += f"/{seen[name]}"
            rows.append(self._stream(name, inflow))
            if inflow.arrivals.saturated:
                self.stations["feed"][rows[-1]["station"]] = len(rows) - 1
        return rows

    def _stream(self, name: str, inflow: Inflow) -> Row:
        arrivals, first = inflow.arrivals, self.network.stops[next(iter(inflow.entries))]
        return {
            "source": NONE if arrivals.saturated else self._source(name, arrivals.interarrival),
            "sizes": self._source(f"batch/{name}", arrivals.sizes) if arrivals.batched else NONE,
            "station": self._first_station[self.station_index[first.station]],
            **self._fork(f"entry/{name}", inflow.entries),
        }

    def _wire_pools(self) -> None:
        self.pool_index = _numbered(sorted(self.network.pools))
        users: dict[str, list[int]] = {name: [] for name in self.pool_index}
        links: list[int] = []
        for site, model in enumerate(self._models):
            here = self.stations[self._first_station[site] : self._first_station[site + 1]]
            here["first_use"], here["uses"] = len(links), len(model.uses)
            for pool in model.uses:
                links.append(self.pool_index[pool])
                users[pool] += self.copies(site)
        pools = []
        for name, stations in users.items():
            size, users_here = self.network.pools[name], {"first_user": len(links), "users": len(stations)}
            pools.append({"size": peak(size), "scheduled": isinstance(size, Schedule), **users_here})
            links += stations
        self.pools, self.pool_links = table(records.POOL, pools), np.array(links, np.uint32)

    def _source(self, name: str, law: Distribution | None, site: int = NONE) -> int:
        if name not in self._source_index:
            self._source_index[name] = len(self.sources)
            self.sources.append(Source(name, law, site))
        return self._source_index[name]

    def _fork(self, name: str, chances: Mapping[Any, float]) -> Row:
        first, pieces = len(self._branches), records.GUIDES * len(chances)
        bounds = np.append(np.cumsum(list(chances.values()))[:-1], np.inf)
        self._guides.append(np.searchsorted(bounds, np.arange(pieces) / pieces))
        for (place, probability), cumulative in zip(chances.items(), bounds, strict=True):
            target = self.node_index.get(place, NONE)
            self._branches.append({"cumulative": cumulative, "target": target, "probability": probability})
        chooser = self._source(name, None) if len(chances) > 1 else NONE
        return {"first_branch": first, "branches": len(chances), "chooser": chooser}
