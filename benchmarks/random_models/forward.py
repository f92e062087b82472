"""Exact answers by time of day: the forward equations of a queue, and unlimited servers in closed form."""

from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise
from typing import NamedTuple

import numpy as np
from scipy.linalg import expm

from regensim.basics.arrays import Floats
from regensim.variates.distributions import Distribution


class Slot(NamedTuple):
    """What one slot holds, on average: the time spent with each number present, and customers' totals.

    `came` and `admitted` count its arrivals. The rest add up over them, however long they stay.
    """

    time_at: Floats
    busy: float
    duty: float
    waiting: float
    came: float
    admitted: float
    at_once: float
    sojourn: float
    wait: float

    def __add__(self, other: "Slot") -> "Slot":
        return Slot(*(mine + theirs for mine, theirs in zip(self, other, strict=True)))


@dataclass
class MarkovDay:
    """M/M/c+M in slots of one `width`, with services of mean 1 that are handed over. States stop at `size`.

    It starts empty unless it `repeats`. With `impatience`, the servers must be constant.
    """

    rates: list[float]
    servers: list[int]
    width: float
    repeats: bool
    room: float = np.inf
    impatience: float = 0.0
    size: int = 32

    def truths(self, first: int, end: int) -> dict[str, float]:
        """The measures over these slots."""
        total = self.total(first, end)
        time = total.time_at.sum()
        with np.errstate(all="ignore"):
            found = {
                "number": total.time_at @ np.arange(self.size) / time,
                "queue_length": total.waiting / time,
                "throughput": total.busy / time,
                "utilization": total.busy / total.duty,
                "loss": 1 - total.admitted / total.came,
                "service_level(0)": total.at_once / total.came,
            }
            if self.impatience:
                return found | {"abandonment": self.impatience * total.wait / total.came}
            return found | {"wait": total.wait / total.admitted, "sojourn": total.sojourn / total.admitted}

    def total(self, first: int, end: int) -> Slot:
        return sum(self.slots[first + 1 : end], self.slots[first])

    @property
    def overflows(self) -> bool:
        """Whether the states left out could matter."""
        return max(slot.time_at[-1] for slot in self.slots) > 1e-7 * self.width

    @cached_property
    def slots(self) -> list[Slot]:
        size, levels = self.size, np.arange(self.size)
        steps = [
            expm(self._generator(*each) * self.width) for each in zip(self.rates, self.servers, strict=True)
        ]
        law, slots = self._first_law(steps), []
        for rate, servers, step, later in zip(
            self.rates, self.servers, steps, self._to_come(steps), strict=True
        ):
            law, tagged, time_at, tagged_time = np.split(law @ step[:size], 4)
            spent = tagged_time @ self._costs(servers) + tagged @ later
            busy = np.minimum(levels, servers)
            admitted, at_once = (
                rate * time_at[levels < most].sum() for most in (servers + self.room, servers)
            )
            totals = time_at @ busy, servers * self.width, time_at @ (levels - busy), rate * self.width
            slots.append(Slot(time_at, *totals, admitted, at_once, *spent))
        return slots

    def _generator(self, rate: float, servers: int) -> Floats:
        """Of the number present, of this slot's arrivals by how many are ahead, and of the two integrals."""
        levels = np.arange(self.size)
        entering = rate * (levels < servers + self.room)
        queue = np.diag(entering[:-1], 1) + np.diag(self._leaving(servers)[1:], -1)
        queue -= np.diag(queue.sum(axis=1))
        generator = np.zeros((4 * self.size, 4 * self.size))
        generator[: 2 * self.size] = np.eye(2 * self.size, 4 * self.size, 2 * self.size)
        generator[: 2 * self.size, : 2 * self.size] = np.block(
            [[queue, np.diag(entering)], [0 * queue, self._advance(servers)]]
        )
        return generator

    def _leaving(self, servers: int) -> Floats:
        levels = np.arange(self.size)
        return np.minimum(levels, servers) + self.impatience * np.maximum(levels - servers, 0)

    def _advance(self, servers: int) -> Floats:
        """How the number ahead of one customer falls, until it is served or gives up."""
        leaving, own = self._leaving(servers), np.where(np.arange(self.size) < servers, 1, self.impatience)
        return np.diag(leaving[1:], -1) - np.diag(leaving + own)

    def _costs(self, servers: int) -> Floats:
        """Its sojourn and its wait grow at these rates."""
        return np.column_stack([np.ones(self.size), np.arange(self.size) >= servers])

    def _first_law(self, steps: list[Floats]) -> Floats:
        first = np.eye(self.size)[0]
        if not self.repeats:
            return first
        period = np.linalg.multi_dot([np.eye(self.size), *(step[: self.size, : self.size] for step in steps)])
        return np.linalg.solve((np.eye(self.size) - period + first).T, first)

    def _to_come(self, steps: list[Floats]) -> list[Floats]:
        """At each slot's end, the sojourn and the wait that a customer has left, by how many are ahead."""
        own, integral = slice(self.size, 2 * self.size), slice(3 * self.size, None)
        maps = [
            (step[own, own], step[own, integral] @ self._costs(n))
            for step, n in zip(steps, self.servers, strict=True)
        ]
        if self.repeats:
            factor, term = np.eye(self.size), np.zeros((self.size, 2))
            for carried, spent in maps[::-1]:
                factor, term = carried @ factor, carried @ term + spent
            ends = [np.linalg.solve(np.eye(self.size) - factor, term)]
        else:
            last = [servers for servers in self.servers if servers][-1]
            ends = [np.linalg.solve(-self._advance(last), self._costs(last))]
        for carried, spent in maps[:0:-1]:
            ends.append(carried @ ends[-1] + spent)
        return ends[::-1]


def unlimited_number(rates: list[float], width: float, service: Distribution, repeats: bool) -> Floats:
    """Each slot's mean number in M(t)/G/infinity: the arrivals within a service time before each moment."""
    period, steady = width * len(rates), np.mean(rates) * repeats
    excess = np.array(rates) - steady
    came = np.cumsum([0, *excess]) * width
    areas = np.cumsum([0, *(came[:-1] + came[1:])]) * width / 2

    def area(times: Floats) -> Floats:
        """The integral up to these times of the arrivals so far, less the steady part of a period's."""
        periods, times = np.divmod(times, period) if repeats else (0, np.maximum(times, 0))
        slot = np.minimum(times // width, len(rates) - 1).astype(int)
        into = times - slot * width
        return periods * areas[-1] + areas[slot] + came[slot] * into + excess[slot] * into**2 / 2

    services = service.quantile((np.arange(200_000) + 0.5) / 200_000)
    edges = [
        area(np.array(edge)) - area(edge - services).mean() for edge in width * np.arange(len(rates) + 1)
    ]
    return np.array([steady * service.mean + (end - start) / width for start, end in pairwise(edges)])
