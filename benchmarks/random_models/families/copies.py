"""Copies behind a balancer: at random or in turn by formula, and two by their queues, state by state."""

import math
from collections.abc import Iterator

from random_models import draws
from random_models.draws import Problem, Rng, exponential, pick
from regensim import Queue


def draw(rng: Rng) -> Problem:
    dispatch, load = pick(rng, ["random", "round_robin", "shortest_queue", "best_of_2"]), draws.load(rng)
    blind = dispatch in ("random", "round_robin")
    count = round(draws.log_uniform(rng, 2, 100, 1.5)) if blind else 2
    model = Queue(
        interarrival=exponential(1 / (count * load)),
        service=draws.law(rng, 1) if dispatch == "random" else exponential(1),
        copies=count,
        dispatch=dispatch,
    )
    if blind:
        return draws.any_statistic(rng, model, "sojourn")
    most = math.ceil(12 / (1 - load))

    def moves(state: tuple[int, int]) -> Iterator[tuple[tuple[int, int], float]]:
        """From the shorter queue's length, and how much longer the other is."""
        short, gap = state
        yield (short + 1, gap - 1) if gap else (short, 1), 2 * load * (short < most)
        yield (short - 1, gap + 1), (short > 0 and gap < 25) * (1 if gap else 2)
        yield (short, gap - 1), gap > 0

    states, shares = draws.balance((0, 0), moves)
    return draws.of_levels(rng, model, "number", states @ [2, 1], shares)
