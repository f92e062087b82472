"""What theory gives for a network's stations, its classes and the whole of it."""

import math
from collections.abc import Sequence
from functools import partial

import numpy as np

from regensim.basics.arrays import Bools, Floats
from regensim.exact.laws import ZERO, Law, Laws, count_laws, deferred, delay_laws, law_of
from regensim.exact.networks import closed_marginal, mean_value_analysis
from regensim.exact.queues import Demand, mean_laws, priority_waits, queue_laws, share_exponential_service
from regensim.exact.traffic import Flow, Traffic, reachable, solve_traffic
from regensim.exact.transforms import is_exponential
from regensim.models.network import Network, Population, Station
from regensim.models.queue import Queue
from regensim.variates.distributions import Distribution, Exponential

NetworkLaws = dict[str | None, Laws]
"""Laws by the name of a station or class, and under None those of the whole network."""

_MOST_CUSTOMERS = 100_000
_MOST_CLOSED_WORK = 2e7
"""Population times servers, beyond which mean value analysis would hold up a run."""


def network_laws(network: Network) -> NetworkLaws:
    traffic = solve_traffic(network)
    stations = [network.stations[name] for name in traffic.stations]
    if network.population is not None:
        return _closed(network, network.population, traffic, stations)
    if network.limits or any(station.when_full == "block" for station in stations):
        return {}
    return _open(network, traffic, stations)


def _demands(flows: Sequence[Flow]) -> list[Demand]:
    return [Demand(flow.rate, flow.service, flow.priority) for flow in flows]


def _one_priority(flows: Sequence[Flow]) -> bool:
    return len({flow.priority for flow in flows}) <= 1


def _loses(station: Station) -> bool:
    return station.capacity < math.inf


def _keeps_poisson(station: Station, flows: Sequence[Flow]) -> bool:
    """Whether the station is quasi-reversible, so that it fits into a product-form network."""
    if station.servers == math.inf or not flows:
        return True
    return not _loses(station) and _one_priority(flows) and share_exponential_service(_demands(flows))


def _downstream(traffic: Traffic, stations: Sequence[bool] | Bools) -> Bools:
    return reachable(traffic.links, traffic.links[np.array(stations)].any(axis=0))


def _interarrivals(network: Network, traffic: Traffic, stations: list[Station]) -> list[Distribution | None]:
    """For each station that behaves as a queue on its own, the law of the times between its arrivals.

    That holds if only Poisson streams and quasi-reversible stations lie upstream, or if the station's one
    source is the whole of a renewal stream.
    """
    disturbing = [not _keeps_poisson(*pair) for pair in zip(stations, traffic.flows, strict=True)]
    renewal = np.array([not is_exponential(stream.interarrival) for stream in network.arrivals])
    disturbed = _downstream(traffic, disturbing) | reachable(
        traffic.links, traffic.entries[renewal].any(axis=0)
    )
    laws: list[Distribution | None] = [
        None if unknown or not rate else Exponential(1 / rate)
        for unknown, rate in zip(disturbed, traffic.rates.tolist(), strict=True)
    ]
    for stream, shares in zip(network.arrivals, traffic.entries, strict=True):
        first = int(np.argmax(shares))
        alone = np.count_nonzero(shares) == np.count_nonzero(traffic.entries[:, first]) == 1
        if alone and not traffic.links[:, first].any():
            laws[first] = stream.interarrival
    return laws


def _open_station(
    station: Station, flows: Sequence[Flow], interarrival: Distribution | None
) -> tuple[Laws, Floats]:
    """The station's laws, and the mean wait of each of its flows."""
    rates, demands = np.array([flow.rate for flow in flows]), _demands(flows)
    alike = share_exponential_service(demands) or len({flow.service for flow in flows}) == 1
    if interarrival is not None and alike and _one_priority(flows):
        laws = queue_laws(
            Queue(
                interarrival=interarrival,
                service=flows[0].service,
                servers=station.servers,
                waiting_room=station.waiting_room,
            )
        )
        return laws, np.full(len(flows), laws.get("wait", Law()).mean)
    waits = np.full(len(flows), 0.0 if station.servers == math.inf else math.nan)
    if _loses(station):
        return {}, waits
    if interarrival is not None and is_exponential(interarrival) and station.servers < math.inf:
        waits = priority_waits(demands, int(station.servers))
    service, wait = np.average([[flow.service.mean for flow in flows], waits], axis=1, weights=rates).tolist()
    return mean_laws(float(rates.sum()), service, station.servers, wait), waits


def _open(network: Network, traffic: Traffic, stations: list[Station]) -> NetworkLaws:
    servers = np.array([station.servers for station in stations], dtype=float)
    lossy = np.array([_loses(station) for station in stations]) & (traffic.rates > 0)
    thinned = _downstream(traffic, lossy)
    if (traffic.work >= servers)[~lossy & ~thinned].any() or _may_starve(traffic):
        return {}
    laws: NetworkLaws = {}
    waits: list[tuple[Flow, float, float]] = []
    for i, interarrival in enumerate(_interarrivals(network, traffic, stations)):
        if traffic.flows[i] and not thinned[i]:
            laws[traffic.stations[i]], own = _open_station(stations[i], traffic.flows[i], interarrival)
            waits += [(flow, wait, servers[i]) for flow, wait in zip(traffic.flows[i], own, strict=True)]
    if len(stations) == 1 and not traffic.links.any():
        laws[None] = laws[traffic.stations[0]]
    if not lossy.any():
        pool = servers[np.isfinite(servers)].sum()
        laws.setdefault(None, _totals(waits, sum(traffic.class_rates.values()), pool))
        for name in network.classes.keys() & traffic.class_rates.keys():
            own_waits = [entry for entry in waits if entry[0].customer_class == name]
            laws[name] = _totals(own_waits, traffic.class_rates[name], pool)
    return laws


def _may_starve(traffic: Traffic) -> bool:
    """Priorities on routes that form a loop can make a network unstable with every load below 1."""
    if all(map(_one_priority, traffic.flows)):
        return False
    remaining = np.ones(len(traffic.stations), dtype=bool)
    inflows = traffic.links.sum(axis=0)
    while (sources := remaining & (inflows == 0)).any():
        remaining &= ~sources
        inflows -= traffic.links[sources].sum(axis=0)
    return bool(remaining.any())


def _totals(waits: Sequence[tuple[Flow, float, float]], rate: float, pool: float) -> Laws:
    """Means over whole journeys, from each flow with its wait and its station's servers."""
    waiting = float(sum(flow.rate * wait for flow, wait, _ in waits))
    work = [(flow.rate * flow.service.mean, servers) for flow, _, servers in waits]
    busy = sum(amount for amount, servers in work if servers < math.inf)
    laws = mean_laws(rate, sum(amount for amount, _ in work) / rate, math.inf, waiting / rate)
    return laws | {"utilization": Law(float(busy / pool) if pool else math.nan)}


def _closed(
    network: Network, population: Population, traffic: Traffic, stations: list[Station]
) -> NetworkLaws:
    size, home = population.size, traffic.stations.index(population.at)
    servers, visits, demands = [station.servers for station in stations], traffic.rates, traffic.work
    used = np.flatnonzero(visits).tolist()
    product_form = all(
        (servers[i] >= size or is_exponential(traffic.flows[i][0].service))
        and stations[i].capacity >= size + traffic.links[i, i]
        for i in used
    ) and all(limit.size > size for limit in network.limits)
    effort = size * sum(count if count < size else 1 for count in servers)
    if not product_form or not demands.any() or size > _MOST_CUSTOMERS or effort > _MOST_CLOSED_WORK:
        return {}
    means = mean_value_analysis(visits, demands / np.where(visits > 0, visits, 1), servers, size)
    laws: NetworkLaws = {}
    away: list[tuple[Flow, float, float]] = []
    for i, wait in zip(used, means.wait[used].tolist(), strict=True):
        flow = traffic.flows[i][0]._replace(rate=float(means.throughput[i]))
        laws[traffic.stations[i]] = {
            name: deferred(law.mean, partial(_closed_law, name, demands, servers, size, i, flow.service))
            for name, law in mean_laws(flow.rate, flow.service.mean, servers[i], wait).items()
        }
        away += [(flow, wait, servers[i])] * (i != home)
    if not traffic.links[home, home]:
        pool = sum(count for i, count in enumerate(servers) if i != home and count < math.inf)
        laws[None] = _totals(away, float(means.throughput[home]), pool)
    return laws


def _closed_law(
    quantity: str, demands: Floats, servers: list[float], size: int, station: int, service: Distribution
) -> Law:
    """By the arrival theorem, a customer finds the steady state of the network without itself."""
    count = int(min(servers[station], size))
    if quantity in ("number", "queue_length"):
        return count_laws(closed_marginal(demands, servers, size, station), count)[quantity]
    if count == size:
        return law_of(service) if quantity == "sojourn" else ZERO
    return delay_laws(closed_marginal(demands, servers, size - 1, station), count, service.mean)[quantity]
