"""M/G/1."""

from random_models.draws import Problem, Rng, any_statistic, exponential, law, load, pick, solved
from regensim import Queue


def draw(rng: Rng) -> Problem:
    model = Queue(interarrival=exponential(1 / load(rng)), service=law(rng, 1))
    if rng.random() < 0.25:
        return solved(model, pick(rng, ["number", "queue_length", "prob(wait > 0)"]))
    return any_statistic(rng, model, pick(rng, ["wait", "sojourn"]))
