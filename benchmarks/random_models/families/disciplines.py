"""M/G/1 served last in, first out or at random, and M/G/c under processor sharing."""

from random_models import draws
from random_models.draws import Problem, Rng, exponential, pick, solved
from regensim import Queue


def draw(rng: Rng) -> Problem:
    discipline = pick(rng, ["lcfs", "random", "processor_sharing", "processor_sharing"])
    count = pick(rng, [1, 1, 2, 8]) if discipline == "processor_sharing" else 1
    model = Queue(
        interarrival=exponential(1 / (count * draws.load(rng))),
        service=draws.law(rng, 1),
        servers=count,
        discipline=discipline,
    )
    if rng.random() < 0.4:
        return draws.any_statistic(rng, model, "number")
    return solved(model, pick(rng, ["sojourn", "wait"] if count == 1 else ["sojourn"]))
