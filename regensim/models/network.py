"""Open and closed queueing networks. The fields are named as the keys of a spec."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Literal

from regensim.basics.validation import finite, non_negative, normalised, whole
from regensim.errors import InputError, suggest
from regensim.models.queue import Queue, check_capacity, check_time_law
from regensim.variates.distributions import Distribution

EXIT = "exit"
QUEUE_STATION = "queue"

Routing = str | Mapping[str, float] | None
Path = tuple[str | int, ...]


def branches(routing: Routing) -> dict[str, float]:
    """Where a routing leads, with probabilities above 0 that sum to one, in order of name."""
    if routing is None or isinstance(routing, str):
        return {routing or EXIT: 1.0}
    names = sorted(routing)
    weights = normalised([routing[name] for name in names], "the routing probabilities")
    return {name: float(weight) for name, weight in zip(names, weights, strict=True) if weight > 0}


@dataclass(frozen=True, kw_only=True)
class Station:
    """Identical servers, of which there may be `math.inf`, behind one queue."""

    service: Distribution | None = None
    servers: float = 1
    waiting_room: int | None = None
    when_full: Literal["lose", "block"] = "lose"
    next: Routing = None

    def __post_init__(self) -> None:
        if self.service is not None:
            check_time_law("service", self.service)
        check_capacity(self.servers, self.waiting_room)
        if self.when_full not in ("lose", "block"):
            raise InputError(f"when_full must be lose or block, not {self.when_full!r}", ("when_full",))
        if self.when_full == "block" and self.waiting_room is None:
            raise InputError("when_full: block needs a waiting_room that can fill", ("when_full",))

    @property
    def capacity(self) -> float:
        """How many customers fit, in service or waiting."""
        return float("inf") if self.waiting_room is None else self.servers + self.waiting_room


@dataclass(frozen=True, kw_only=True)
class Arrivals:
    """A renewal stream. It needs no `to` when every class has its own route."""

    interarrival: Distribution
    to: Routing = None

    def __post_init__(self) -> None:
        check_time_law("interarrival", self.interarrival, may_be_zero=False)


@dataclass(frozen=True, kw_only=True)
class Population:
    """The customers of a closed network. Their sojourn runs from leaving `at` to coming back."""

    size: int
    at: str

    def __post_init__(self) -> None:
        whole("size", self.size, 1, 1e6)


@dataclass(frozen=True, kw_only=True)
class Limit:
    """At most `size` customers inside a group of stations; the others queue at its gate."""

    stations: Sequence[str]
    size: int

    def __post_init__(self) -> None:
        whole("size", self.size, 1)


@dataclass(frozen=True, kw_only=True)
class Step:
    """One stop on a route. Without a `service` of its own it takes the station's."""

    station: str
    service: Distribution | None = None

    def __post_init__(self) -> None:
        if self.service is not None:
            check_time_law("service", self.service)


@dataclass(frozen=True, kw_only=True)
class CustomerClass:
    """A share of the arrivals. The lower `priority` goes first; with no `route` it follows `next`."""

    share: float
    priority: float = 0
    route: Sequence[Step] = ()

    def __post_init__(self) -> None:
        non_negative("share", self.share)
        finite("priority", self.priority)


@dataclass(frozen=True, kw_only=True)
class Network:
    """Stations with either `arrivals` (an open network) or a `population` (a closed one)."""

    stations: Mapping[str, Station]
    arrivals: Sequence[Arrivals] = ()
    population: Population | None = None
    classes: Mapping[str, CustomerClass] = field(default_factory=dict)
    limits: Sequence[Limit] = ()

    def __post_init__(self) -> None:
        if bool(self.arrivals) == (self.population is not None):
            raise InputError("a network needs either arrivals (open) or a population (closed)")
        if EXIT in self.stations:
            raise InputError("a station cannot be called exit, which is the way out", ("stations", EXIT))
        for name, path in self._references():
            if name not in self.stations:
                raise InputError(f"there is no station {name!r}; {suggest(name, self.stations)}", path)
        self._check_classes()
        self._check_services()
        self._check_limits()
        if self.population is not None:
            self._check_closed(self.population)

    @property
    def follows_next(self) -> bool:
        """Whether some customers are routed by the stations' `next`."""
        return not self.classes or any(not kind.route for kind in self.classes.values())

    def _references(self) -> Iterator[tuple[str, Path]]:
        """Every mention of a station, with where it stands."""
        routings: list[tuple[Routing, Path]] = [
            *((station.next, ("stations", name, "next")) for name, station in self.stations.items()),
            *((stream.to, ("arrivals", index, "to")) for index, stream in enumerate(self.arrivals)),
        ]
        for routing, path in routings:
            try:
                yield from ((target, path) for target in branches(routing) if target != EXIT)
            except InputError as error:
                raise InputError(str(error), path) from None
        for name, kind in self.classes.items():
            for index, step in enumerate(kind.route):
                yield step.station, ("classes", name, "route", index, "station")
        for index, limit in enumerate(self.limits):
            yield from ((name, ("limits", index, "stations")) for name in limit.stations)
        if self.population is not None:
            yield self.population.at, ("population", "at")

    def _check_classes(self) -> None:
        if self.classes:
            normalised([kind.share for kind in self.classes.values()], "the classes' shares", ("classes",))
        for name in self.classes.keys() & self.stations.keys():
            raise InputError(f"{name!r} names both a class and a station; rename one", ("classes", name))
        for index, stream in enumerate(self.arrivals):
            if self.follows_next and EXIT in branches(stream.to):
                raise InputError("arrivals need `to`: the station they join first", ("arrivals", index))

    def _check_services(self) -> None:
        needed = {
            step.station for kind in self.classes.values() for step in kind.route if step.service is None
        }
        if self.follows_next:
            routed = {step.station for kind in self.classes.values() for step in kind.route}
            pointed_at = {name for name, path in self._references() if path[-1] in ("next", "to")}
            needed |= (self.stations.keys() - routed) | pointed_at
        for name in sorted(needed):
            if self.stations[name].service is None:
                raise InputError(f"station {name} needs a service time", ("stations", name))

    def _check_limits(self) -> None:
        seen: set[str] = set()
        for index, limit in enumerate(self.limits):
            if shared := seen & set(limit.stations):
                raise InputError(
                    f"station {min(shared)} is in two limits; one is the most", ("limits", index)
                )
            seen |= set(limit.stations)

    def _check_closed(self, population: Population) -> None:
        if self.classes:
            raise InputError("classes split the arrivals, so a closed network cannot have them", ("classes",))
        for name, station in self.stations.items():
            if EXIT in branches(station.next):
                raise InputError(
                    f"customers cannot leave a closed network: give {name} a `next` without exit",
                    ("stations", name),
                )
            if station.when_full == "lose" and station.capacity < population.size:
                raise InputError(
                    f"a closed network cannot lose customers: give {name} `when_full: block`",
                    ("stations", name, "waiting_room"),
                )


def as_network(model: Queue | Network) -> Network:
    """A queue is a network of one station."""
    if isinstance(model, Network):
        return model
    station = Station(service=model.service, servers=model.servers, waiting_room=model.waiting_room)
    arrivals = Arrivals(interarrival=model.interarrival, to=QUEUE_STATION)
    return Network(stations={QUEUE_STATION: station}, arrivals=[arrivals])
