"""The parts of a network, and what they come to once each class's overrides are applied."""

import math
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import Literal, NamedTuple

from regensim.basics.validation import whole
from regensim.errors import InputError
from regensim.models.customers import Arrivals, CustomerClass, Population, Visit
from regensim.models.schedule import KeyPath, Schedule, Scheduled
from regensim.models.station import EXIT, ShiftEnd, Station, branches
from regensim.variates.distributions import Distribution

Place = tuple[str, str | int]
"""A class, and a step of its route or else a station's name. Without classes, the class is ""."""

_NO_OVERRIDES = Visit()


@dataclass(frozen=True, kw_only=True)
class Limit:
    """At most `size` customers inside a group of stations; the others queue at its gate."""

    stations: Sequence[str]
    size: int

    def __post_init__(self) -> None:
        whole("size", self.size, 1)


class Stop(NamedTuple):
    """A station as one class meets it. Among the places that it leads to, None is the way out."""

    station: str
    service: Distribution
    patience: Distribution | None
    next: dict[Place | None, float]
    on_abandon: Place | None
    overflow: Place | None

    @property
    def onward(self) -> list[Place]:
        return [place for place in (*self.next, self.on_abandon, self.overflow) if place is not None]


class Inflow(NamedTuple):
    """A stream of the network (`owner` "") or of a class, and the chance that it enters at each place."""

    owner: str
    arrivals: Arrivals
    entries: dict[Place, float]


class HeldLaw(NamedTuple):
    """A law and what it is for. `station` is "" for a stream's, and `customer_class` where it is shared."""

    role: Literal["interarrival", "batch", "service", "patience", "up", "repair"]
    law: Distribution
    station: str = ""
    customer_class: str = ""


@dataclass(frozen=True, kw_only=True)
class Layout:
    """A network before its checks. Everything derived is in order of name, whatever the order given."""

    stations: Mapping[str, Station]
    arrivals: Sequence[Arrivals] = ()
    population: Population | None = None
    classes: Mapping[str, CustomerClass] = field(default_factory=dict)
    limits: Sequence[Limit] = ()
    pools: Mapping[str, Scheduled] = field(default_factory=dict)
    period: float | None = None
    shift_end: ShiftEnd = "finish"
    time_unit: str | None = None

    @property
    def follows_next(self) -> bool:
        """Whether some customers are routed by `next`."""
        return not self.classes or any(not kind.route for kind in self.classes.values())

    @cached_property
    def kinds(self) -> dict[str, CustomerClass]:
        """The classes; or, where there are none, the one class "" that everybody is in."""
        everybody = CustomerClass(population=self.population) if self.population else CustomerClass(share=1)
        return dict(sorted(self.classes.items())) or {"": everybody}

    @cached_property
    def populations(self) -> dict[str, Population]:
        return {name: kind.population for name, kind in self.kinds.items() if kind.population}

    @cached_property
    def inflows(self) -> list[Inflow]:
        shares = {name: kind.share for name, kind in self.kinds.items() if kind.takes_share and kind.share}
        inflows = [Inflow("", stream, self._entries(stream, shares)) for stream in self.arrivals]
        for name, kind in self.kinds.items():
            inflows += [Inflow(name, stream, self._entries(stream, {name: 1})) for stream in kind.arrivals]
        return inflows

    @cached_property
    def stops(self) -> dict[Place, Stop]:
        """Every place that is `reached`. If classes share all their `next`, every station is one for each."""
        starts = self._starts()
        alike = all(kind.takes_share and not kind.stations for kind in self.classes.values())
        served = [name for name, station in self.stations.items() if station.service and alike]
        for name, kind in self.kinds.items():
            starts += [(name, 0)] if kind.route else [(name, station) for station in served]
        return dict(sorted(self._explore(starts).items()))

    @cached_property
    def reached(self) -> dict[Place, Stop]:
        """The places that a customer can come to."""
        return dict(sorted(self._explore(self._starts()).items()))

    @cached_property
    def behaviours(self) -> frozenset[str]:
        """What it uses beyond unlimited queues that are served in order of arrival. See `_behaviours`."""
        return frozenset(name for name, used in self._behaviours() if used)

    @cached_property
    def schedules(self) -> dict[KeyPath, Schedule]:
        """By where each stands in a spec."""
        levels: dict[KeyPath, Scheduled] = {("pools", name): size for name, size in self.pools.items()}
        levels |= {("stations", name, "servers"): each.servers for name, each in self.stations.items()}
        owners: dict[KeyPath, Sequence[Arrivals]] = {(): self.arrivals}
        owners |= {("classes", name): kind.arrivals for name, kind in self.classes.items()}
        for owner, streams in owners.items():
            levels |= {(*owner, "arrivals", i, "arrival_rate"): s.arrival_rate for i, s in enumerate(streams)}
        return {path: level for path, level in levels.items() if isinstance(level, Schedule)}

    def laws(self) -> Iterator[HeldLaw]:
        """Every law that a run can draw from."""
        for owner, stream, _ in self.inflows:
            if not stream.saturated:
                yield HeldLaw("interarrival", stream.interarrival, "", owner)
            if stream.batched:
                yield HeldLaw("batch", stream.sizes, "", owner)
        for (class_name, _), stop in self.reached.items():
            yield HeldLaw("service", stop.service, stop.station, class_name)
            if stop.patience:
                yield HeldLaw("patience", stop.patience, stop.station, class_name)
        for name, station in sorted(self.stations.items()):
            if station.breakdowns:
                yield HeldLaw("up", station.breakdowns.up, name)
                yield HeldLaw("repair", station.breakdowns.repair, name)

    def forks(self) -> Iterator[tuple[Place | None, Place | None, float]]:
        """Every branch that a run can take: from where, to where and how likely. None is the outside."""
        for inflow in self.inflows:
            yield from ((None, place, chance) for place, chance in inflow.entries.items())
        for origin, stop in self.reached.items():
            yield from ((origin, place, chance) for place, chance in stop.next.items())

    def overflow_chain(self, name: str) -> list[str]:
        """The stations that a customer tries in turn while each is full, this one first."""
        chain = {name: None}
        while (name := self.stations[name].overflow or name) not in chain:
            chain[name] = None
        return list(chain)

    def _behaviours(self) -> Iterator[tuple[str, object]]:
        yield "limits", self.limits
        yield "schedules", self.schedules
        yield "priorities", len({kind.priority for kind in self.classes.values()}) > 1
        yield "class_sources", any(not kind.takes_share for kind in self.classes.values())
        yield "class_stations", any(kind.stations for kind in self.classes.values())
        yield "patience", any(stop.patience for stop in self.stops.values())
        for inflow in self.inflows:
            yield "batch", inflow.arrivals.batched
            yield "saturated", inflow.arrivals.saturated
        for station in self.stations.values():
            yield "waiting_room", station.waiting_room is not None
            yield "blocking", station.when_full == "block"
            yield "overflow", station.overflow
            yield station.discipline, station.discipline != "fcfs"
            yield "preemption", station.preemption != "none"
            yield "breakdowns", station.breakdowns
            yield "copies", station.copies > 1
            yield "pools", station.uses

    def _entries(self, stream: Arrivals, shares: Mapping[str, float]) -> dict[Place, float]:
        entries: dict[Place, float] = {}
        total = math.fsum(shares.values())
        for name, share in shares.items():
            firsts = [(0, 1.0)] if self.kinds[name].route else branches(stream.to).items()
            entries |= {(name, first): chance * share / total for first, chance in firsts}
        return entries

    def _starts(self) -> list[Place]:
        homes: list[Place] = [(name, population.at) for name, population in self.populations.items()]
        return homes + [place for inflow in self.inflows for place in inflow.entries]

    def _explore(self, starts: Iterable[Place]) -> dict[Place, Stop]:
        found: dict[Place, Stop] = {}
        pending = list(starts)
        while pending:
            if (place := pending.pop()) not in found:
                found[place] = self._stop(*place)
                pending += found[place].onward
        return found

    def _stop(self, class_name: str, step: str | int) -> Stop:
        def place(station: str | None) -> Place | None:
            return None if station is None or station == EXIT else (class_name, station)

        kind = self.kinds[class_name]
        name = step if isinstance(step, str) else kind.route[step].station
        station, visit = self.stations[name], kind.stations.get(name, _NO_OVERRIDES)
        service, patience = visit.service or station.service, visit.patience or station.patience
        on_abandon = place(station.on_abandon if patience else None)
        if isinstance(step, str):
            routing = station.next if visit.next is None else visit.next
            onward = {place(target): chance for target, chance in branches(routing).items()}
        else:
            service = kind.route[step].service or service
            onward = {(class_name, step + 1) if step + 1 < len(kind.route) else None: 1.0}
            if on_abandon or station.overflow:
                key = "on_abandon" if on_abandon else "overflow"
                raise InputError(
                    f"{key} would take class {class_name} off its route; give it `next` under `stations`",
                    ("stations", name, key),
                )
        if service is None:
            whose = f" for class {class_name}" if kind.stations or not kind.takes_share else ""
            raise InputError(
                f"station {name} needs a service time{whose * bool(class_name)}", ("stations", name)
            )
        return Stop(name, service, patience, onward, on_abandon, place(station.overflow))
