"""What the loads alone say of an open network: that it is overloaded, that it is stable, or neither."""

import math
from collections import defaultdict
from typing import Literal, NamedTuple

import numpy as np

from regensim.basics.arrays import Bools
from regensim.exact.restarts import restart_rates, restarted_moment
from regensim.exact.traffic import Traffic, Visits, entry_rates, visit_rates, working_servers
from regensim.models.layout import Inflow, Place
from regensim.models.network import Network

ROUNDING = 1e-12
"""A load this close to 1 is 1."""

_HOLD_UP = {"blocking", "limits", "pools"}
"""These keep a server idle while there is work for it."""
_KEEP_CAPACITY = {
    *("waiting_room", "patience", "batch", "breakdowns", "copies", "lcfs", "random", "processor_sharing"),
    *("priorities", "preemption", "class_sources", "class_stations"),
}
"""With these alone, loads below 1 mean a steady state, but for the cases in `loads_settle`."""


class Overload(NamedTuple):
    """The work, per server or unit, of the customers who can neither be lost nor give up."""

    kind: Literal["station", "pool"]
    name: str
    load: float


def sure_overload(network: Network, traffic: Traffic) -> Overload | None:
    """A station or a pool that cannot keep up, whatever the others do."""
    work: dict[str, float] = defaultdict(float)
    restarts = restart_rates(network)
    for place, rate in _sure_visits(network).items():
        stop = network.reached[place]
        work[stop.station] += rate * restarted_moment(stop.service, restarts.get(place, 0), 1)
    clockwork, saturated = ~_meets_chance(network, traffic), saturated_stations(network)
    held: dict[str, float] = defaultdict(float)
    for index, name in enumerate(traffic.stations):
        station = network.stations[name]
        load = math.inf if traffic.work[index] == math.inf else work[name] / working_servers(station)
        if load >= 1 + (ROUNDING if clockwork[index] or name in saturated else -ROUNDING):
            return Overload("station", name, load)
        for pool in station.uses:
            held[pool] += work[name] / network.pools[pool]
    full = 1 + (ROUNDING if clockwork.all() else -ROUNDING)
    return next((Overload("pool", pool, load) for pool, load in held.items() if load >= full), None)


def unbounded_queues(network: Network) -> set[str]:
    """The stations whose queue neither a room nor everybody's patience keeps in bounds."""
    return {
        stop.station
        for place, stop in network.reached.items()
        if place[0] not in network.populations
        if (station := network.stations[stop.station]).waiting_room is None
        if (station.all_servers < math.inf or station.uses) and not _sheds(network, place)
    }


def loads_settle(network: Network, traffic: Traffic | None) -> bool:
    """Whether a network with no sure overload is known to be stable."""
    unbounded = unbounded_queues(network)
    if not network.inflows or not (unbounded or network.limits):
        return True
    if traffic is None or network.behaviours - _KEEP_CAPACITY or may_starve(traffic):
        return False
    if network.populations and "priorities" in network.behaviours:
        return False
    if any(stop.on_abandon for stop in network.reached.values()):
        return False
    for name, station in network.stations.items():
        overloaded = traffic.work[traffic.index[name]] >= (1 - ROUNDING) * working_servers(station)
        if name in unbounded and (overloaded or station.preemption == "restart"):
            return False
    return True


def may_starve(traffic: Traffic) -> bool:
    """Priorities on routes that form a loop can make a network unstable with every load below 1."""
    ranked = any(len({flow.priority for flow in flows}) > 1 for flows in traffic.flows)
    return ranked and bool(traffic.graph.looped().any())


def _sure_visits(network: Network) -> Visits:
    """A floor under the rate of services at each place, if the network is to have a steady state."""
    shedding = {place for place in network.reached if _sheds(network, place)}
    entering = entry_rates(network, [each for each in network.inflows if _keeps_its_rate(network, each)])
    gated = {name for limit in network.limits for name in limit.stations}
    for place in list(entering):
        name = network.reached[place].station
        turned_away = network.stations[name].when_full == "block" and name not in gated
        if place in shedding or turned_away:
            del entering[place]
    return visit_rates(network, entering, shedding)


def _keeps_its_rate(network: Network, inflow: Inflow) -> bool:
    """A saturated source slows down if anything takes time from its station."""
    if not inflow.arrivals.saturated:
        return True
    diverts = any(stop.patience or stop.overflow for stop in network.reached.values())
    alone = len(network.inflows) == 1 and not network.populations
    return alone and not diverts and not network.behaviours & {*_HOLD_UP, "waiting_room", "preemption"}


def _sheds(network: Network, place: Place) -> bool:
    """Whether some who come to this place may never be served there."""
    stop = network.reached[place]
    station = network.stations[stop.station]
    detours = [stop.on_abandon] * bool(stop.patience)
    if station.waiting_room is not None and station.when_full == "lose":
        detours.append(stop.overflow)
    return not all(_leads_back(network, detour, place) for detour in detours)


def _leads_back(network: Network, detour: Place | None, place: Place) -> bool:
    """Whether it is a retry that nobody escapes: straight back, or by a station that keeps all."""
    if detour is None or detour == place:
        return detour == place
    stop = network.reached[detour]
    keeps_all = not stop.patience and network.stations[stop.station].waiting_room is None
    return keeps_all and list(stop.next) == [place]


def saturated_stations(network: Network) -> set[str]:
    fed = (entries for _, stream, entries in network.inflows if stream.saturated)
    return {network.reached[place].station for entries in fed for place in entries}


def _meets_chance(network: Network, traffic: Traffic) -> Bools:
    """The stations with anything random at them or upstream. The others can bear a load of exactly 1."""
    stops = network.reached
    random = {each.station for each in network.laws() if each.law.variance > ROUNDING * each.law.mean**2} - {
        ""
    }
    random |= {
        name for name, each in network.stations.items() if each.copies > 1 and each.dispatch != "round_robin"
    }
    random |= {stops[target].station for _, target, chance in network.forks() if target and chance < 1}
    for _, stream, entries in network.inflows:
        if any(law.variance > ROUNDING * law.mean**2 for law in (stream.interarrival, stream.sizes)):
            random |= {stops[place].station for place in entries}
    return traffic.graph.reach(np.array([name in random for name in traffic.stations]))
