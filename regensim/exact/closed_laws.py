"""The stations of a product-form network that has populations, and perhaps open classes too."""

import math
from functools import partial

import numpy as np

from regensim.basics.arrays import Floats
from regensim.exact.laws import ZERO, Law, count_laws, deferred, delay_laws, law_of
from regensim.exact.multiclass import effort, solve_populations
from regensim.exact.networks import closed_marginal, mean_value_analysis
from regensim.exact.queues import share_exponential_service
from regensim.exact.station_laws import REORDERED, SHARING, Served, Solved, certainties, from_means
from regensim.exact.traffic import Traffic
from regensim.exact.transforms import is_exponential
from regensim.models.network import Network

_MOST_CUSTOMERS = 100_000
_MOST_WORK = 2e7
"""Terms to add up, beyond which the solution would hold up a run."""
_ALLOWED = {
    *(*REORDERED, SHARING, "waiting_room", "blocking", "limits"),
    *("priorities", "preemption", "class_sources", "class_stations"),
}
"""Rooms, limits and priorities are allowed only where they never take effect."""


def closed_stations(network: Network, traffic: Traffic) -> dict[str, tuple[Served, Solved]]:
    """Every visited station, with its true visit rates; or none."""
    stations = {
        name: Served(network.stations[name], flows)
        for name, flows in zip(traffic.stations, traffic.flows, strict=True)
        if flows
    }
    size = math.inf if network.inflows else sum(each.size for each in network.populations.values())
    loops = {name for name, index in traffic.index.items() if (index, index) in traffic.graph.links}
    if (
        network.behaviours - _ALLOWED
        or not traffic.work.any()
        or not all(is_exponential(inflow.arrivals.interarrival) for inflow in network.inflows)
        or any(limit.size <= size for limit in network.limits)
        or not all(_fits(served, size, name in loops) for name, served in stations.items())
    ):
        return {}
    lone = len(network.populations) == 1 and not network.inflows
    solved = _one_population(stations, int(size)) if lone else _several(network, stations)
    return {
        name: (served, each._replace(laws=certainties(served, each.laws) | each.laws))
        for name, (served, each) in solved.items()
    }


def _fits(served: Served, size: float, loops: bool) -> bool:
    station, traits = served.station, served.traits - {"waiting_room", "when_full"}
    if station.capacity < size + loops:
        return False
    if station.servers >= size or traits == {SHARING}:
        return True
    return traits <= REORDERED and share_exponential_service(served.demands)


def _one_population(stations: dict[str, Served], size: int) -> dict[str, tuple[Served, Solved]]:
    servers = [served.station.servers for served in stations.values()]
    if size > _MOST_CUSTOMERS or size * sum(count if count < size else 1 for count in servers) > _MOST_WORK:
        return {}
    visits, services = np.array([(each.rate, each.services[0]) for each in stations.values()]).T
    means = mean_value_analysis(visits, services, servers, size)
    found = {}
    for index, (name, wait) in enumerate(zip(stations, means.wait.tolist(), strict=True)):
        flow = stations[name].flows[0]._replace(rate=float(means.throughput[index]))
        served = Served(stations[name].station, [flow])
        whole_law = partial(_whole_law, served, visits * services, servers, size, index)
        laws = from_means(served, np.array([wait])).laws
        laws = {name: deferred(law.mean, partial(whole_law, name)) for name, law in laws.items()}
        found[name] = served, Solved(laws)
    return found


def _whole_law(
    served: Served, demands: Floats, servers: list[float], size: int, station: int, quantity: str
) -> Law:
    """By the arrival theorem, a customer finds the steady state of the network without itself."""
    count, service = int(min(servers[station], size)), served.flows[0].service
    if quantity in ("number", "queue_length"):
        return count_laws(closed_marginal(demands, servers, size, station), count)[quantity]
    if count == size:
        return law_of(service) if quantity == "sojourn" else ZERO
    if served.station.discipline != "fcfs":
        return Law()
    return delay_laws(closed_marginal(demands, servers, size - 1, station), count, service.mean)[quantity]


def _several(network: Network, stations: dict[str, Served]) -> dict[str, tuple[Served, Solved]]:
    """Open classes slow a single server down, for the populations, by the share of it that they take."""
    column: dict[str | None, int] = {name: index for index, name in enumerate(network.populations)}
    sizes = [population.size for population in network.populations.values()]
    servers = np.array([served.station.servers for served in stations.values()], dtype=float)
    # Each population's demand per unit of its nominal rate, and last the open classes' work.
    work = np.zeros((len(stations), len(sizes) + 1))
    for row, served in zip(work, stations.values(), strict=True):
        for flow in served.flows:
            row[column.get(flow.customer_class, -1)] += flow.rate * flow.service.mean
    taken = work[:, -1] / servers
    if (
        taken[servers > 1].any()
        or not work[:, :-1].any(axis=0).all()
        or effort(len(stations), sizes) > _MOST_WORK
    ):
        return {}
    closed = solve_populations(work[:, :-1] / (1 - taken[:, None]), servers.tolist(), sizes)
    found = {}
    for index, (name, nominal) in enumerate(stations.items()):
        # A flow's sojourn is its service time, stretched by the others who are there.
        present, flows, stretches = closed.numbers[index], [], []
        for flow in nominal.flows:
            if (own := column.get(flow.customer_class)) is None:
                flows.append(flow)
                stretches.append((1 + present.sum() / servers[index]) / (1 - taken[index]))
            else:
                flows.append(flow._replace(rate=flow.rate * closed.trips[own]))
                stretches.append(present[own] / (closed.trips[own] * work[index, own] or math.nan))
        served, excess = Served(nominal.station, flows), np.nan_to_num(np.array(stretches) - 1)
        solved = from_means(served, np.where(excess < 1e-10, 0.0, excess) * served.services)
        if not work[index, -1]:
            solved.laws.update(count_laws(closed.marginals[index], int(min(servers[index], sum(sizes)))))
        found[name] = served, solved
    return found
