"""GI/M/c: any gaps with one server, and Erlang or hyperexponential gaps with several."""

import math
from collections.abc import Iterator

import numpy as np

from random_models import draws
from random_models.draws import Problem, Rng, exponential, pick
from regensim import Queue, distribution


def draw(rng: Rng) -> Problem:
    count, load = draws.servers(rng), draws.load(rng)
    if count == 1:
        model = Queue(interarrival=draws.law(rng, 1 / load), service=exponential(1))
        return draws.any_statistic(rng, model, pick(rng, ["wait", "sojourn", "number"]))
    rate = count * load
    if rng.random() < 0.5:
        stages = int(rng.integers(1, 5))
        gaps = distribution("erlang", shape=stages, mean=1 / rate)
        first, speeds, last = np.eye(stages)[0], np.full(stages, stages * rate), np.eye(stages)[-1]
    else:
        gaps = draws.two_phases(rng, 1 / rate, draws.log_uniform(rng, 1.05, 5, 2))
        first, speeds, last = np.array(gaps.probabilities), 1 / np.array(gaps.means), np.ones(2)
    most = count + math.ceil(20 * (1 + gaps.variance * rate**2) / (1 - load))

    def moves(state: tuple[int, int]) -> Iterator[tuple[tuple[int, int], float]]:
        present, phase = state
        yield (present - 1, phase), min(present, count)
        if last[phase]:
            yield from (((min(present + 1, most), k), speeds[phase] * p) for k, p in enumerate(first))
        else:
            yield (present, phase + 1), speeds[phase]

    states, shares = draws.balance((0, 0), moves)
    present, phase = states.T
    model = Queue(interarrival=gaps, service=exponential(1), servers=count)
    delayed = float((shares * (speeds * last)[phase])[present >= count].sum() / rate)
    if delayed < 0.02 or rng.random() < 0.4:
        return draws.of_levels(rng, model, "number", present, shares)
    wait = float(shares @ np.maximum(present - count, 0) / rate)
    # A wait, if there is one, is exponential.
    truths = {"wait": wait, "sojourn": wait + 1, "prob(wait > 0)": delayed}
    if delayed > 0.15:
        truths["p90(wait)"] = wait / delayed * math.log(delayed / 0.1)
    return Problem(model, *pick(rng, list(truths.items())))
