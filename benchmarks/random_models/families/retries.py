"""Callers who give up, and mostly try again after a delay, solved state by state."""

import math
from collections.abc import Iterator

from random_models import draws
from random_models.draws import Problem, Rng, exponential, log_uniform
from regensim import Network
from regensim.network import Arrivals, Station

_MOST = 45
"""At the desk or in the orbit. A model that comes near it is drawn again."""


def draw(rng: Rng) -> Problem:
    count, again = int(rng.integers(1, 6)), rng.uniform(0.2, 0.9)
    rate, patience, delay = count * rng.uniform(0.5, 1.3), log_uniform(rng, 0.2, 3), log_uniform(rng, 0.3, 5)
    stations = {
        "desk": Station(
            service=exponential(1), servers=count, patience=exponential(patience), on_abandon="orbit"
        ),
        "orbit": Station(
            service=exponential(delay), servers=math.inf, next={"desk": again, "exit": 1 - again}
        ),
    }
    model = Network(arrivals=[Arrivals(interarrival=exponential(1 / rate), to="desk")], stations=stations)

    def moves(state: tuple[int, int]) -> Iterator[tuple[tuple[int, int], float]]:
        desk, orbit = state
        yield (desk + 1, orbit), rate * (desk < _MOST)
        yield (desk - 1, orbit), min(desk, count)
        yield (desk - 1, orbit + 1), max(desk - count, 0) / patience * (orbit < _MOST)
        yield (desk + 1, orbit - 1), orbit / delay * again * (desk < _MOST)
        yield (desk, orbit - 1), orbit / delay * (1 - again)

    states, shares = draws.balance((0, 0), moves)
    if shares[states.max(axis=1) == _MOST].sum() > 1e-7:
        return Problem(model, "", math.nan)
    place = int(rng.integers(2))
    return draws.of_levels(rng, model, f"{list(stations)[place]}.number", states[:, place], shares)
