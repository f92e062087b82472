"""Ciw, which keeps a record of every service. `length` is simulated time."""

import math
from itertools import pairwise
from statistics import fmean
from typing import Any

import ciw

from regensim import Network, Queue
from regensim.models.network import branches
from regensim.variates.distributions import Distribution, Exponential


def _law(law: Distribution) -> ciw.dists.Distribution:
    if isinstance(law, Exponential):
        return ciw.dists.Exponential(1 / law.mean)
    return ciw.dists.Weibull(law.scale, law.shape)


def _simulate(length: int, seed: int, node_class: Any = None, **network: Any) -> ciw.Simulation:
    ciw.seed(seed)
    simulation = ciw.Simulation(ciw.create_network(**network), node_class=node_class)
    simulation.simulate_until_max_time(length)
    return simulation


def mm1(model: Queue, length: int, seed: int) -> tuple[int, float]:
    records = _simulate(length, seed, **_one_node(model)).get_all_records()
    return len(records), fmean(record.waiting_time for record in records)


def _sojourn(length: int, seed: int, **network: Any) -> tuple[int, float]:
    """Of those served. A stop of no time, at a balancer, is no service."""
    records = _simulate(length, seed, **network).get_all_records(only=["service"])
    stays = [record.exit_date - record.arrival_date for record in records if record.service_time]
    return len(stays), fmean(stays)


def _one_node(model: Queue) -> dict[str, Any]:
    return {
        "arrival_distributions": [_law(model.interarrival)],
        "service_distributions": [_law(model.service)],
        "number_of_servers": [model.servers],
    }


def patience(model: Queue, length: int, seed: int) -> tuple[int, float]:
    return _sojourn(length, seed, **_one_node(model), reneging_time_distributions=[_law(model.patience)])


def lcfs(model: Queue, length: int, seed: int) -> tuple[int, float]:
    return _sojourn(length, seed, **_one_node(model), service_disciplines=[ciw.disciplines.LIFO])


def sharing(model: Queue, length: int, seed: int) -> tuple[int, float]:
    return _sojourn(
        length, seed, **_one_node(model) | {"number_of_servers": [math.inf]}, node_class=ciw.PSNode
    )


def batch(model: Queue, length: int, seed: int) -> tuple[int, float]:
    return _sojourn(
        length, seed, **_one_node(model), batching_distributions=[ciw.dists.Deterministic(model.batch)]
    )


def preemption(model: Network, length: int, seed: int) -> tuple[int, float]:
    (desk,), rate = model.stations.values(), model.arrivals[0].rate
    return _sojourn(
        length,
        seed,
        arrival_distributions={
            name: [ciw.dists.Exponential(rate * kind.share)] for name, kind in model.classes.items()
        },
        service_distributions={name: [_law(desk.service)] for name in model.classes},
        number_of_servers=[desk.servers],
        priority_classes=(
            {name: int(kind.priority) for name, kind in model.classes.items()},
            [desk.preemption],
        ),
    )


def balancer(model: Queue, length: int, seed: int) -> tuple[int, float]:
    """Ciw's balancer is a node before the copies."""
    copies = list(range(2, 2 + model.copies))
    routers = [ciw.routing.LoadBalancing(copies), *(ciw.routing.Leave() for _ in copies)]
    return _sojourn(
        length,
        seed,
        arrival_distributions=[_law(model.interarrival), *(None for _ in copies)],
        service_distributions=[ciw.dists.Deterministic(0.0), *(_law(model.service) for _ in copies)],
        number_of_servers=[math.inf, *(model.servers for _ in copies)],
        routing=ciw.routing.NetworkRouting(routers),
    )


def shop(model: Network, length: int, seed: int) -> tuple[int, float]:
    names, rate = list(model.stations), 1 / model.arrivals[0].interarrival.mean
    arrivals, services, routing = {}, {}, {}
    for name, kind in model.classes.items():
        laws = {step.station: _law(step.service) for step in kind.route}
        first, moves = kind.route[0].station, set(pairwise(laws))
        arrivals[name] = [ciw.dists.Exponential(rate * kind.share) if at == first else None for at in names]
        services[name] = [laws.get(at, ciw.dists.Deterministic(0.0)) for at in names]
        routing[name] = [[float((at, to) in moves) for to in names] for at in names]
    simulation = _simulate(
        length,
        seed,
        arrival_distributions=arrivals,
        service_distributions=services,
        routing=routing,
        number_of_servers=[station.servers for station in model.stations.values()],
    )
    finished = [job.data_records for job in simulation.nodes[-1].all_individuals]
    sojourn = fmean(visits[-1].exit_date - visits[0].arrival_date for visits in finished)
    return len(simulation.get_all_records()), sojourn


def q1(model: Network, length: int, seed: int) -> tuple[int, float]:
    """Ciw closes a network by one batch of arrivals, who never leave. The terminals are its node 1."""
    names = sorted(model.stations, key=lambda name: name != model.population.at)
    stations, others = [model.stations[name] for name in names], len(names) - 1
    # Ciw refuses a row that rounding takes above 1.
    routing = [[branches(each.next).get(to, 0.0) * (1 - 1e-15) for to in names] for each in stations]
    simulation = _simulate(
        length,
        seed,
        arrival_distributions=[ciw.dists.Sequential([0.0, math.inf])] + [None] * others,
        batching_distributions=[ciw.dists.Deterministic(model.population.size)] * len(names),
        service_distributions=[_law(station.service) for station in stations],
        routing=routing,
        number_of_servers=[station.servers for station in stations],
    )
    users = [user.data_records for user in simulation.get_all_individuals()]
    thinks = [[visit for visit in visits if visit.node == 1] for visits in users]
    response = fmean(back.arrival_date - left.exit_date for own in thinks for left, back in pairwise(own))
    return sum(map(len, users)), response
