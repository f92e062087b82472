"""Erlang A, from a load of 0.5 to a deep overload, with patience from a twentieth to 20 service times."""

from random_models import draws
from random_models.draws import Problem, Rng, exponential, log_uniform, pick, solved
from regensim import Queue


def draw(rng: Rng) -> Problem:
    count = draws.servers(rng)
    model = Queue(
        interarrival=exponential(1 / (count * log_uniform(rng, 1 - 0.5 / count**0.5, 2, 2))),
        service=exponential(1),
        servers=count,
        patience=exponential(log_uniform(rng, 0.05, 20)),
    )
    if rng.random() < 0.5:
        return draws.any_statistic(rng, model, pick(rng, ["wait", "queue_length"]))
    median = solved(model, "p50(wait)").truth
    return solved(model, pick(rng, ["abandonment", f"service_level({median:.3g})"]))
