"""A line of two machines that never starves, with a buffer of up to 100 between them."""

import numpy as np

from random_models import draws
from random_models.draws import Problem, Rng, exponential
from regensim import Network
from regensim.network import Arrivals, Station


def draw(rng: Rng) -> Problem:
    speed, room = draws.log_uniform(rng, 0.7, 1.4), round(draws.log_uniform(rng, 1, 101, 2)) - 1
    stations = {
        "a": Station(service=exponential(1), next="b"),
        "b": Station(service=exponential(1 / speed), waiting_room=room, when_full="block"),
    }
    model = Network(arrivals=[Arrivals(to="a", saturated=True)], stations=stations)
    # Those past the first service are an M/M/1 queue with one more place, on the blocked machine.
    past = np.arange(room + 3)
    shares = speed ** -past.astype(float) / (speed ** -past.astype(float)).sum()
    if rng.random() < 0.4:
        return Problem(model, "throughput", float(speed * (1 - shares[0])))
    if shares[-1] > 1e-3 and rng.random() < 0.4:
        return Problem(model, "a.blocked", float(shares[-1]))
    return draws.of_levels(rng, model, "b.number", np.minimum(past, room + 1), shares)
