"""Open networks with a product form: exponential queues, and delays of any law."""

import math

import numpy as np

from random_models import draws
from random_models.draws import Problem, Rng, exponential, pick
from regensim import Network
from regensim.network import Arrivals, Station


def draw(rng: Rng) -> Problem:
    size = int(rng.integers(2, 7))
    names = [f"s{index}" for index in range(size)]
    weights = rng.random((size, size)) * (rng.random((size, size)) < 0.3) + np.eye(size, k=1)
    routing = weights / (weights.sum(axis=1, keepdims=True) + rng.uniform(0.3, 1.5, (size, 1)))
    visits = np.linalg.solve(np.eye(size) - routing.T, np.eye(size)[0])
    heaviest, stations = draws.load(rng), {}
    for name, row, rate in zip(names, routing, visits, strict=True):
        onward = {**dict(zip(names, row.tolist(), strict=True)), "exit": 1 - row.sum()}
        if rng.random() < 0.2:
            service, count = draws.law(rng, draws.log_uniform(rng, 0.3, 30) / rate), math.inf
        else:
            count = pick(rng, [1, 1, 1, 2, 3, 10])
            service = exponential(count * heaviest * pick(rng, [1, rng.uniform(0.2, 1)]) / rate)
        stations[name] = Station(service=service, servers=count, next=onward)
    model = Network(arrivals=[Arrivals(interarrival=exponential(1), to="s0")], stations=stations)
    if rng.random() < 0.5:
        return draws.solved(model, pick(rng, ["sojourn", "number"]))
    return draws.any_statistic(rng, model, f"{pick(rng, names)}.number")
