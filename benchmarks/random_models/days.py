"""Days in equal slots, for a horizon or a period. A problem is the overall row, or more often one bin."""

import math
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from random_models import draws
from random_models.draws import Problem, Rng, exponential
from random_models.forward import MarkovDay, unlimited_number
from regensim import Queue

_MOST_STATES = 128
"""A model that needs more is drawn again, since its equations would take longer than its run."""


class Day(NamedTuple):
    """The first `skipped` slots are a warm-up. `row` 0 is overall, and `row` k the kth bin after that."""

    slots: int
    width: float
    repeats: bool
    skipped: int
    row: int

    @classmethod
    def drawn(cls, rng: Rng, *, repeats: bool) -> "Day":
        slots = round(draws.log_uniform(rng, 2, 24))
        skipped = 0 if repeats or rng.random() < 0.7 else int(rng.integers(slots))
        row = 0 if rng.random() < 0.3 else 1 + int(rng.integers(slots - skipped))
        return cls(slots, round(draws.log_uniform(rng, 0.2, 20), 2), repeats, skipped, row)

    @property
    def asked(self) -> tuple[int, int]:
        """The first slot of the row, and the one after its last."""
        return (
            (self.skipped + self.row - 1, self.skipped + self.row) if self.row else (self.skipped, self.slots)
        )

    @property
    def period(self) -> float | None:
        return self.slots * self.width if self.repeats else None

    def posed(self, problem: Problem) -> Problem:
        window: dict[str, Any] = {"by": self.width if self.row else None}
        if not self.repeats:
            window |= {"horizon": self.slots * self.width, "warmup": self.skipped * self.width}
        return problem._replace(window=window, row=self.row)

    def shape(self, rng: Rng) -> np.ndarray:
        """Rates of mean 1: a wave, or steps at random, of which some are 0."""
        if rng.random() < 0.5:
            phases = 2 * np.pi * (np.arange(self.slots) / self.slots + rng.random())
            return 1 + rng.random() * np.sin(phases)
        rates = rng.exponential(size=self.slots) * (rng.random(self.slots) < 0.85)
        return rates / rates.mean() if rates.any() else np.ones(self.slots)


def markov(rng: Rng, day: Day) -> Problem:
    """Up to 40 servers on average, who follow the arrivals more or less. A horizon may be overloaded."""
    shape, count = day.shape(rng), draws.log_uniform(rng, 1, 40, 1.5)
    impatience = draws.log_uniform(rng, 0.1, 5) * (rng.random() < 0.3)
    following = 0 if impatience else rng.choice([0, rng.random(), 1])
    servers = (
        np.ceil(count * (following * np.roll(shape, rng.integers(2)) + 1 - following)).astype(int).tolist()
    )
    room = int(rng.integers(10)) if rng.random() < 0.2 else None
    bounded = impatience or room is not None or not day.repeats
    load = rng.uniform(0.8, 1.5) if bounded and rng.random() < 0.4 else draws.load(rng)
    rates = (shape * load * np.mean(servers)).tolist()
    exact = MarkovDay(rates, servers, day.width, day.repeats, math.inf if room is None else room, impatience)
    model = Queue(
        arrival_rate=rates,
        servers=servers,
        period=day.period,
        shift_end="hand_over",
        service=exponential(1),
        waiting_room=room,
        patience=exponential(1 / impatience) if impatience else None,
    )
    while exact.overflows and exact.size < _MOST_STATES:
        exact = replace(exact, size=2 * exact.size)
    if exact.overflows:
        return Problem(model, "", math.nan)
    if rng.random() < 0.25:
        time_at = exact.total(*day.asked).time_at
        problem = draws.of_levels(rng, model, "number", np.arange(exact.size), time_at / time_at.sum())
    else:
        problem = Problem(model, *draws.pick(rng, list(exact.truths(*day.asked).items())))
    # As in the other families, nothing is asked that the whole day would hardly ever show.
    overall = exact.truths(day.skipped, day.slots).get(problem.measure, 0.5)
    is_rare = overall < 0.002 or (problem.measure == "service_level(0)" and overall > 0.998)
    return day.posed(problem._replace(truth=math.nan) if is_rare else problem)


def unlimited(rng: Rng, day: Day) -> Problem:
    rates, service = (day.shape(rng) * draws.log_uniform(rng, 0.3, 300, 1.5)).tolist(), draws.law(rng, 1)
    model = Queue(arrival_rate=rates, period=day.period, servers=math.inf, service=service)
    numbers = unlimited_number(rates, day.width, service, day.repeats)
    return day.posed(Problem(model, "number", float(numbers[slice(*day.asked)].mean())))
