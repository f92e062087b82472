"""M/G/1 whose server fails, on either clock, from every other service to once in a thousand."""

from random_models import draws
from random_models.draws import Problem, Rng, exponential, log_uniform, pick
from regensim import Queue
from regensim.network import Breakdowns


def failing_queue(rng: Rng, load: float) -> Queue:
    up, down = log_uniform(rng, 2, 1000, 1.5), log_uniform(rng, 0.01, 0.4)
    failures = Breakdowns(
        up=exponential(up), repair=draws.law(rng, up * down), clock=pick(rng, ["busy", "always"])
    )
    return Queue(interarrival=exponential((1 + down) / load), service=draws.law(rng, 1), breakdowns=failures)


def draw(rng: Rng) -> Problem:
    model = failing_queue(rng, draws.load(rng))
    return draws.solved(model, pick(rng, ["sojourn", "wait", "number", "availability"]))
