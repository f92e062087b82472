"""Two exponential stations in a line, the second of which blocks the first, solved state by state."""

import math
from collections.abc import Iterator

import numpy as np

from random_models import draws
from random_models.draws import Problem, Rng, exponential
from regensim import Network
from regensim.network import Arrivals, Station


def line(rng: Rng, load: float) -> tuple[Network, float, float, int]:
    """A line at this share of its capacity, its arrival rate, and the second station's speed and places."""
    speed, places = draws.log_uniform(rng, 0.5, 2), int(rng.integers(1, 5))
    # With work always waiting, those past the first service are an M/M/1 queue with one more place.
    capacity = speed * (1 - 1 / (speed ** -np.arange(places + 2.0)).sum())
    stations = {
        "a": Station(service=exponential(1), next="b"),
        "b": Station(service=exponential(1 / speed), waiting_room=places - 1, when_full="block"),
    }
    arrivals = Arrivals(interarrival=exponential(1 / (load * capacity)), to="a")
    return Network(arrivals=[arrivals], stations=stations), load * capacity, speed, places


def draw(rng: Rng) -> Problem:
    load = draws.load(rng)
    model, rate, speed, places = line(rng, load)
    most = math.ceil(30 / (1 - load))

    def moves(state: tuple[int, int]) -> Iterator[tuple[tuple[int, int], float]]:
        before, past = state
        yield (before + 1, past), rate * (before < most)
        yield (before - 1, past + 1), before > 0 and past <= places
        yield (before, past - 1), speed * (past > 0)

    states, shares = draws.balance((0, 0), moves)
    if rng.random() < 0.4:
        return Problem(model, "sojourn", float(shares @ states.sum(axis=1) / rate))
    return draws.of_levels(rng, model, "number", states.sum(axis=1), shares)
