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


def _simulate(length: int, seed: int, **network: Any) -> ciw.Simulation:
    ciw.seed(seed)
    simulation = ciw.Simulation(ciw.create_network(**network))
    simulation.simulate_until_max_time(length)
    return simulation


def mm1(model: Queue, length: int, seed: int) -> tuple[int, float]:
    records = _simulate(
        length,
        seed,
        arrival_distributions=[_law(model.interarrival)],
        service_distributions=[_law(model.service)],
        number_of_servers=[1],
    ).get_all_records()
    return len(records), fmean(record.waiting_time for record in records)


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
