"""M/G/1 with batches of one size, or with single customers and rare large batches."""

from random_models import draws
from random_models.draws import Problem, Rng, exponential, log_uniform, pick
from regensim import Queue


def draw(rng: Rng) -> Problem:
    size, chance = round(log_uniform(rng, 2, 100, 1.5)), pick(rng, [1, log_uniform(rng, 0.5, 0.002)])
    model = Queue(
        interarrival=exponential((1 + chance * (size - 1)) / draws.load(rng)),
        service=draws.law(rng, 1),
        batch={1: 1 - chance, size: chance},
    )
    return draws.solved(model, pick(rng, ["wait", "sojourn", "number"]))
