"""M/M/c/K, at loads on either side of 1."""

from random_models import draws
from random_models.draws import Problem, Rng, exponential
from regensim import Queue


def draw(rng: Rng) -> Problem:
    count, room = draws.servers(rng), round(draws.log_uniform(rng, 1, 200, 1.5))
    load = draws.load(rng) if rng.random() < 0.5 else 1 + draws.log_uniform(rng, 0.5, 0.02)
    gaps = exponential(1 / (count * load))
    model = Queue(interarrival=gaps, service=exponential(1), servers=count, waiting_room=room)
    if (loss := draws.solved(model, "loss")).truth > 0.002 and rng.random() < 0.5:
        return loss
    return draws.any_statistic(rng, model, draws.pick(rng, ["number", "sojourn"]))
