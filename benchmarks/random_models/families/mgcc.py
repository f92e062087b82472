"""M/G/c/c, losing at least one customer in a few hundred."""

from random_models.draws import Problem, Rng, any_statistic, exponential, law, pick, servers, solved
from regensim import Queue


def draw(rng: Rng) -> Problem:
    count = servers(rng)
    offered = max(count + rng.uniform(-1.5, 1.5) * count**0.5, 0.1 * count)
    model = Queue(interarrival=exponential(1 / offered), service=law(rng, 1), servers=count, waiting_room=0)
    if rng.random() < 0.6:
        return solved(model, pick(rng, ["loss", "loss", "utilization", "throughput"]))
    return any_statistic(rng, model, "number")
