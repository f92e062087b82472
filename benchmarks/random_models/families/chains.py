"""Markov chains: sticky ones, birth-death processes, and two clusters that seldom meet."""

import numpy as np

from random_models import draws
from random_models.draws import Problem, Rng
from regensim import Chain


def draw(rng: Rng) -> Problem:
    size, shape = round(draws.log_uniform(rng, 4, 200)), draws.pick(rng, ["sticky", "walk", "clusters"])
    if shape == "walk":
        model = Chain.from_matrix(rates=draws.load(rng) * np.eye(size, k=1) + np.eye(size, k=-1))
        return draws.any_statistic(rng, model, "reward")
    weights = rng.random((size, size)) ** rng.uniform(1, 8)
    if shape == "sticky":
        weights += np.diag(weights.sum(axis=1) * draws.log_uniform(rng, 0.1, 100))
    else:
        upper = np.arange(size) >= size // 2
        weights[upper[:, None] != upper] *= draws.log_uniform(rng, 0.1, 1e-5, 2)
    model = Chain.from_matrix(transitions=weights / weights.sum(axis=1, keepdims=True))
    return draws.any_statistic(rng, model, "reward")
