"""Replications to a horizon, overall and by bin: the queues of `schedules` from empty, and chains."""

import numpy as np
from scipy.linalg import expm

from random_models import days, draws
from random_models.draws import Problem, Rng
from regensim import Chain


def draw(rng: Rng) -> Problem:
    day, kind = days.Day.drawn(rng, repeats=False), rng.random()
    if kind < 0.15:
        return _chain(rng, day)
    return days.markov(rng, day) if kind < 0.8 else days.unlimited(rng, day)


def _chain(rng: Rng, day: days.Day) -> Problem:
    size = round(draws.log_uniform(rng, 2, 50))
    rates = rng.random((size, size)) ** rng.uniform(1, 8) * draws.log_uniform(rng, 3, 0.03) / size
    np.fill_diagonal(rates, 0)
    start, (first, end) = int(rng.integers(size)), day.asked
    generator = np.block([[rates - np.diag(rates.sum(axis=1)), np.eye(size)], [np.zeros((size, 2 * size))]])
    before, after = (expm(generator * slot * day.width)[start, size:] for slot in (first, end))
    shares = (after - before) / ((end - first) * day.width)
    return day.posed(
        draws.of_levels(rng, Chain.from_matrix(rates=rates, start=start), "reward", np.arange(size), shares)
    )
