"""Periodic steady states, overall and by bin: M(t)/M/c(t) with patience or a room, and M(t)/G/infinity."""

from random_models import days, draws
from random_models.draws import OVERLOADED, Problem, Rng
from regensim import Queue


def draw(rng: Rng) -> Problem:
    day, kind = days.Day.drawn(rng, repeats=True), rng.random()
    if kind < 0.08:
        return _overloaded(rng, day)
    return days.markov(rng, day) if kind < 0.75 else days.unlimited(rng, day)


def _overloaded(rng: Rng, day: days.Day) -> Problem:
    servers = rng.integers(1, 20, day.slots)
    rates = day.shape(rng) * servers.mean() * (1 + draws.log_uniform(rng, 0.5, 0.01))
    levels = {"arrival_rate": rates.tolist(), "servers": servers.tolist(), "period": day.period}
    return Problem(Queue(**levels, service=draws.law(rng, 1), shift_end="hand_over"), "wait", OVERLOADED)
