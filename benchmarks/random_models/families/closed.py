"""Closed networks: up to 300 users who think, and then visit a processor and its devices."""

import math

import numpy as np

from random_models import draws
from random_models.draws import Problem, Rng, exponential, pick
from regensim import Network
from regensim.network import Population, Station


def draw(rng: Rng) -> Problem:
    users, devices = round(draws.log_uniform(rng, 2, 300, 1.5)), int(rng.integers(1, 4))
    back, *shares = (rng.dirichlet(np.ones(devices + 1)) * 0.8 + 0.2 / (devices + 1)).tolist()
    onward = {"think": back, **{f"d{index}": share for index, share in enumerate(shares)}}
    thinking = draws.law(rng, users / draws.log_uniform(rng, 0.2, 2))
    stations = {
        "think": Station(service=thinking, servers=math.inf, next="cpu"),
        "cpu": Station(service=exponential(back), next=onward),
    }
    for index, share in enumerate(shares):
        count = pick(rng, [1, 1, 2, 4])
        service = exponential(count * rng.uniform(0.2, 1.1) * back / share)
        stations[f"d{index}"] = Station(service=service, servers=count, next="cpu")
    model = Network(population=Population(size=users, at="think"), stations=stations)
    if rng.random() < 0.7:
        return draws.solved(model, pick(rng, ["sojourn", "throughput", "cpu.utilization", "d0.sojourn"]))
    return draws.any_statistic(rng, model, "cpu.number")
