"""M/G/infinity, with up to 1,000 present on average."""

import math

from random_models.draws import Problem, Rng, any_statistic, exponential, law, log_uniform, pick
from regensim import Queue


def draw(rng: Rng) -> Problem:
    gaps = exponential(1 / log_uniform(rng, 0.3, 1000, 1.5))
    model = Queue(interarrival=gaps, service=law(rng, 1), servers=math.inf)
    return any_statistic(rng, model, pick(rng, ["number", "number", "sojourn"]))
