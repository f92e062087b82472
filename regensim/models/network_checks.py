"""What a network must satisfy as a whole, and the combinations that have no clear meaning."""

import math
from collections import Counter
from collections.abc import Iterator, Sequence

from regensim.basics.validation import normalised
from regensim.errors import InputError, suggest
from regensim.models.customers import Arrivals
from regensim.models.layout import Layout
from regensim.models.schedule import check_period
from regensim.models.station import EXIT, Routing, ShiftEnd, branches, check_choice, sharing_clash

Path = tuple[str | int, ...]


def check_network(network: Layout) -> None:
    check_choice("shift_end", network.shift_end, ShiftEnd)
    check_period(network.period, network.schedules)
    _check_names(network)
    _check_sources(network)
    _check_stations(network)
    _check_limits(network)
    _check_pools(network)
    _check_stops(network)
    _check_saturation(network)
    _check_populations(network)


def _check_names(network: Layout) -> None:
    if EXIT in network.stations:
        raise InputError("a station cannot be called exit, which is the way out", ("stations", EXIT))
    for name, path in _references(network):
        if name not in network.stations:
            raise InputError(f"there is no station {name!r}; {suggest(name, network.stations)}", path)
    for name in network.classes.keys() & network.stations.keys():
        raise InputError(f"{name!r} names both a class and a station; rename one", ("classes", name))
    for name in network.pools.keys() & {*network.stations, *network.classes}:
        raise InputError(f"{name!r} names both a pool and a station or class; rename one", ("pools", name))


def _references(network: Layout) -> Iterator[tuple[str, Path]]:
    """Every mention of a station, with where it stands."""
    for name, station in network.stations.items():
        yield from _targets(station.next, ("stations", name, "next"))
        yield from _targets(station.on_abandon, ("stations", name, "on_abandon"))
        if station.overflow is not None:
            yield station.overflow, ("stations", name, "overflow")
    for index, stream in enumerate(network.arrivals):
        yield from _targets(stream.to, ("arrivals", index, "to"))
    for name, kind in network.kinds.items():
        here = ("classes", name) if network.classes else ()
        for index, step in enumerate(kind.route):
            yield step.station, (*here, "route", index, "station")
        for index, stream in enumerate(kind.arrivals):
            yield from _targets(stream.to, (*here, "arrivals", index, "to"))
        for visited, visit in kind.stations.items():
            yield visited, (*here, "stations", visited)
            yield from _targets(visit.next, (*here, "stations", visited, "next"))
        if kind.population is not None:
            yield kind.population.at, (*here, "population", "at")
    for index, limit in enumerate(network.limits):
        yield from ((name, ("limits", index, "stations")) for name in limit.stations)


def _targets(routing: Routing, path: Path) -> list[tuple[str, Path]]:
    try:
        return [(target, path) for target in branches(routing) if target != EXIT]
    except InputError as error:
        raise InputError(str(error), path) from None


def _check_sources(network: Layout) -> None:
    sharing = [kind for kind in network.kinds.values() if kind.takes_share]
    if network.population is not None and network.classes:
        raise InputError(
            "classes split the arrivals, so a closed network cannot have them unless each has a "
            "`population` of its own, in place of the network's",
            ("classes",),
        )
    if network.arrivals and network.classes and not sharing:
        raise InputError("no class has a `share` of the network's arrivals", ("arrivals",))
    if bool(network.arrivals) != bool(sharing):
        raise InputError("a network needs either arrivals (open) or a population (closed)")
    if sharing:
        normalised([kind.share for kind in sharing], "the classes' shares", ("classes",))
    if not all(kind.route for kind in sharing):
        _require_entries(network.arrivals, ())
    for name, kind in network.classes.items():
        if not kind.route:
            _require_entries(kind.arrivals, ("classes", name))


def _require_entries(streams: Sequence[Arrivals], path: Path) -> None:
    for index, stream in enumerate(streams):
        if EXIT in branches(stream.to):
            raise InputError("arrivals need `to`: the station they join first", (*path, "arrivals", index))


def _check_stations(network: Layout) -> None:
    visited = {stop.station for stop in network.stops.values()}
    overrides = [each for kind in network.classes.values() for each in kind.stations.items()]
    impatient = {name for name, visit in overrides if visit.patience}
    visited |= {name for name, visit in overrides if visit.service}
    for name, station in sorted(network.stations.items()):
        here = ("stations", name)
        if network.follows_next and station.service is None and name not in visited:
            raise InputError(f"station {name} needs a service time", here)
        if station.overflow == name:
            raise InputError(f"station {name} cannot overflow into itself", (*here, "overflow"))
        if station.on_abandon != EXIT and not station.patience and name not in impatient:
            raise InputError("on_abandon needs a patience that can run out", (*here, "on_abandon"))


def _check_limits(network: Layout) -> None:
    limit_of: dict[str, int] = {}
    for index, limit in enumerate(network.limits):
        if shared := [name for name in limit.stations if name in limit_of]:
            raise InputError(f"station {min(shared)} is in two limits; one is the most", ("limits", index))
        limit_of |= dict.fromkeys(limit.stations, index)
    for name, station in network.stations.items():
        if station.overflow is not None and limit_of.get(name) != limit_of.get(station.overflow):
            raise InputError(
                f"an overflow cannot cross the gate of a limit: put {name} and {station.overflow} in one "
                "limit, or neither in any",
                ("stations", name, "overflow"),
            )


def _check_pools(network: Layout) -> None:
    for name, station in network.stations.items():
        for pool in station.uses:
            if pool not in network.pools:
                hint = suggest(pool, network.pools) if network.pools else f"add `pools: {{{pool}: 1}}`"
                raise InputError(f"there is no pool {pool!r}; {hint}", ("stations", name, "uses"))
    for name in network.pools.keys() - {pool for each in network.stations.values() for pool in each.uses}:
        raise InputError(f"no station has pool {name} in its `uses`", ("pools", name))


def _blocker(network: Layout, target: str) -> str | None:
    """The station that may block one who heads for `target`, which is the last of its overflows."""
    last = network.overflow_chain(target)[-1]
    return last if network.stations[last].when_full == "block" else None


def _check_stops(network: Layout) -> None:
    for (class_name, _), stop in network.reached.items():
        station, here = network.stations[stop.station], ("stations", stop.station)
        if stop.on_abandon and (blocker := _blocker(network, station.on_abandon)):
            raise InputError(
                f"one who abandons has no server to be blocked on, and {blocker} has when_full: block",
                (*here, "on_abandon"),
            )
        if not station.shares:
            continue
        if stop.patience:
            raise InputError(sharing_clash("patience"), ("classes", class_name, *here, "patience"))
        for target in (network.stops[place].station for place in stop.next if place):
            stays = target == stop.station and station.copies == 1
            if not stays and (blocker := _blocker(network, target)):
                raise InputError(sharing_clash(f"being blocked by {blocker}"), (*here, "discipline"))


def _check_saturation(network: Layout) -> None:
    fed: set[str] = set()
    for owner, stream, entries in network.inflows:
        if not stream.saturated:
            continue
        stops = [network.stops[place] for place in entries]
        name = stops[0].station
        needs = {
            "one station to feed": all(stop.station == name for stop in stops),
            f"{name} to have finitely many servers": network.stations[name].all_servers < math.inf,
            f"{name} to have no copies": network.stations[name].copies == 1,
            f"{name} to be in no limit": not any(name in limit.stations for limit in network.limits),
            f"{name} to have no other saturated source": name not in fed,
            f"service at {name} to take time": any(stop.service.mean > 0 for stop in stops),
        }
        for need in (need for need, met in needs.items() if not met):
            path = ("classes", owner, "arrivals") if owner else ("arrivals",)
            raise InputError(f"a saturated source needs {need}", path)
        fed.add(name)


def _check_populations(network: Layout) -> None:
    """Nobody in a population may leave or be lost."""
    visitors: Counter[str] = Counter()
    for class_name, name in {(place[0], stop.station) for place, stop in network.stops.items()}:
        population = network.populations.get(class_name)
        visitors[name] += population.size if population else 2**62
    for (class_name, _), stop in network.stops.items():
        if class_name not in network.populations:
            continue
        name, station = stop.station, network.stations[stop.station]
        who = f"class {class_name} is closed, and " if class_name else ""
        if None in stop.next:
            raise InputError(
                f"{who}customers cannot leave a closed network: give {name} a `next` without exit",
                ("stations", name),
            )
        if stop.patience and not stop.on_abandon:
            raise InputError(
                f"{who}customers cannot leave a closed network: give {name} an `on_abandon` station",
                ("stations", name),
            )
        chain = network.overflow_chain(name)
        if not _blocker(network, name) and all(network.stations[n].capacity < visitors[n] for n in chain):
            cure = "an overflow that ends in room for all" if station.overflow else "`when_full: block`"
            raise InputError(
                f"{who}a closed network cannot lose customers: give {name} {cure}",
                ("stations", name, "waiting_room"),
            )
