"""A queue that now and then has a very long gap, or sends a customer on a very long trip."""

import math

from random_models import draws
from random_models.draws import Problem, Rng, exponential, pick
from regensim import Network, Queue, distribution
from regensim.network import Arrivals, Station


def draw(rng: Rng) -> Problem:
    rare, load = draws.log_uniform(rng, 1e-2, 1e-5, 2), rng.uniform(0.1, 0.8)
    long = draws.log_uniform(rng, 0.03, 1) / rare / load
    if rng.random() < 0.5:
        gaps = distribution("hyperexponential", means=[1 / load, long], probabilities=[1 - rare, rare])
        model = Queue(interarrival=gaps, service=exponential(1))
        return draws.solved(model, pick(rng, ["number", "utilization", "wait"]))
    stations = {
        "desk": Station(service=exponential(1), next={"trip": rare, "exit": 1 - rare}),
        "trip": Station(service=draws.law(rng, long), servers=math.inf),
    }
    network = Network(arrivals=[Arrivals(interarrival=exponential(1 / load), to="desk")], stations=stations)
    if rng.random() < 0.4:
        return Problem(network, "prob(number > 0)", 1 - (1 - load) * math.exp(-rare * load * long))
    return draws.solved(network, pick(rng, ["number", "sojourn", "desk.wait"]))
