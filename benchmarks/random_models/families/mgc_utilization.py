"""The utilization of M/G/c, which is its load."""

from random_models.draws import Problem, Rng, exponential, law, load, servers
from regensim import Queue


def draw(rng: Rng) -> Problem:
    count, busy = servers(rng), load(rng)
    model = Queue(interarrival=exponential(1 / (count * busy)), service=law(rng, 1), servers=count)
    return Problem(model, "utilization", busy)
