"""What theory gives for a network's stations, its classes, its pools and the whole of it."""

import math
from collections import Counter, defaultdict

import numpy as np

from regensim.basics.arrays import Bools, Floats
from regensim.exact.closed_laws import closed_stations
from regensim.exact.laws import Law, Laws
from regensim.exact.overload import may_starve, sure_overload
from regensim.exact.queues import mean_laws
from regensim.exact.station_laws import Served, Solved, class_laws, station_laws
from regensim.exact.traffic import Traffic, solve_traffic
from regensim.exact.transforms import is_exponential
from regensim.models.network import Arrivals, Network
from regensim.variates.distributions import Exponential

NetworkLaws = dict[tuple[str | None, str | None], Laws]
"""Laws by class, and by station or pool. None stands for all."""

_LOCAL = {
    *("waiting_room", "patience", "overflow", "lcfs", "random", "processor_sharing", "preemption"),
    *("breakdowns", "copies", "pools", "batch", "priorities", "class_sources", "class_stations"),
}
"""Behaviours of an open network that leave alone the stations upstream of them."""


def network_laws(network: Network) -> NetworkLaws:
    traffic = solve_traffic(network)
    if network.inflows and sure_overload(network, traffic):
        return {}
    stations = closed_stations(network, traffic) if network.populations else _open_stations(network, traffic)
    laws: NetworkLaws = {}
    for name, (served, solved) in stations.items():
        laws[None, name] = solved.laws
        flows_of: dict[str | None, list[int]] = defaultdict(list)
        for position, flow in enumerate(served.flows):
            flows_of[flow.customer_class].append(position)
        laws |= {(kind, name): class_laws(served, solved, own) for kind, own in flows_of.items() if kind}
    if stations and all(served.keeps_all or network.populations for served, _ in stations.values()):
        laws |= _pools(network, laws) | _journeys(network, traffic, laws)
    if len(network.stations) == 1 and not traffic.graph.links:
        for (kind, place), own in list(laws.items()):
            if place in network.stations:
                laws[kind, None] = _as_whole(network, own, laws.get((kind, None), {}))
    return laws


def _as_whole(network: Network, station: Laws, journey: Laws) -> Laws:
    """A lone station is the network, except that the network counts a repair during service as waiting."""
    differing = ("wait", "queue_length") if "breakdowns" in network.behaviours else ()
    return station | {name: journey.get(name, Law()) for name in differing}


def _open_stations(network: Network, traffic: Traffic) -> dict[str, tuple[Served, Solved]]:
    """Each visited station whose visit rates hold, because nobody upstream is lost or turns aside."""
    if network.behaviours - _LOCAL or may_starve(traffic):
        return {}
    stations = [
        Served(network.stations[name], flows)
        for name, flows in zip(traffic.stations, traffic.flows, strict=True)
    ]
    thinned = traffic.graph.downstream([bool(each.flows) and not each.keeps_all for each in stations])
    found = {}
    for index, stream in enumerate(_streams(network, traffic, stations)):
        if traffic.flows[index] and not thinned[index]:
            served = Served(stations[index].station, traffic.flows[index], stream)
            found[traffic.stations[index]] = served, station_laws(served)
    return found


def _streams(network: Network, traffic: Traffic, stations: list[Served]) -> list[Arrivals | None]:
    """For each station that behaves as a queue on its own, the stream that it sees.

    That holds if only Poisson streams and quasi-reversible stations lie upstream, or if the station's one
    source is the whole of a renewal stream.
    """
    graph = traffic.graph
    entered = [
        (stream, {traffic.index[network.reached[place].station] for place in entries})
        for _, stream, entries in network.inflows
    ]
    uneven = [
        firsts for stream, firsts in entered if stream.batched or not is_exponential(stream.interarrival)
    ]
    disturbed: Bools = graph.downstream([not each.is_product_form for each in stations])
    disturbed |= graph.reach(graph.marks(first for firsts in uneven for first in firsts))
    streams = [
        None if unknown or not rate else Arrivals(interarrival=Exponential(1 / rate))
        for unknown, rate in zip(disturbed, traffic.rates.tolist(), strict=True)
    ]
    sources = Counter(first for _, firsts in entered for first in firsts)
    for stream, (first, *others) in entered:
        if not others and sources[first] == 1 and not graph.reversed.targets[first]:
            streams[first] = stream
    return streams


def _mean(laws: Laws, quantity: str) -> float:
    return laws.get(quantity, Law()).mean


def _busy(network: Network, name: str, laws: Laws) -> float:
    servers = network.stations[name].all_servers
    return _mean(laws, "utilization") * (servers if servers < math.inf else 1)


def _pools(network: Network, laws: NetworkLaws) -> NetworkLaws:
    """A unit is held through repairs too, whose share of a service is known only on the `busy` clock."""
    held: dict[str, float] = defaultdict(float)
    for name, station in network.stations.items():
        if station.uses and (None, name) in laws:
            stretch, failures = 1.0, station.breakdowns
            if failures:
                stretch += failures.repair.mean / failures.up.mean if failures.clock == "busy" else math.nan
            for pool in station.uses:
                held[pool] += stretch * _busy(network, name, laws[None, name])
    return {(None, pool): {"utilization": Law(units / network.pools[pool])} for pool, units in held.items()}


def _journeys(network: Network, traffic: Traffic, laws: NetworkLaws) -> NetworkLaws:
    """Means over whole journeys, of each class and of all. A population's leave out its `at`."""
    homes = {kind or None: population.at for kind, population in network.populations.items()}
    stays_home = any((kind or "", at) in network.reached[kind or "", at].next for kind, at in homes.items())
    if stays_home:
        return {}
    sums: dict[str | None, Floats] = {kind: np.zeros(4) for kind in traffic.class_rates}
    for (kind, name), own in laws.items():
        if kind not in sums or name is None or name not in network.stations:
            continue
        if name == homes.get(kind):
            sums[kind][0] = _mean(own, "throughput")
        else:
            busy = _busy(network, name, own)
            finite = network.stations[name].servers < math.inf
            sums[kind] += np.array([0.0, _mean(own, "number"), busy, busy * finite])
    for kind in sums.keys() - homes.keys():
        sums[kind][0] = traffic.class_rates[kind]
    sums[None] = np.sum(list(sums.values()), axis=0)
    counted = [each.all_servers for name, each in network.stations.items() if name != homes.get(None)]
    servers = sum(count for count in counted if count < math.inf) if homes.keys() <= {None} else 0
    journeys: NetworkLaws = {}
    for kind, (rate, number, busy, busy_of_finite) in sums.items():
        waiting = number - busy if not abs(number - busy) < 1e-12 * busy else 0.0
        journeys[kind, None] = mean_laws(rate, busy / rate, math.inf, waiting / rate) | {
            "utilization": Law(busy_of_finite / servers if servers else math.nan),
            "abandonment": Law(0.0),
        }
    return journeys
