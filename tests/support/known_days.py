"""A day of a Markov call centre whose servers finish their work, solved by the forward equations.

A state is the number of busy servers and the number waiting. Distributions are arrays with those two axes.
"""

from dataclasses import dataclass

import numpy as np
from scipy import sparse, stats

from regensim import Queue, distribution, optimize_model


@dataclass(frozen=True)
class Day:
    """Times are in minutes. `rates` are those of equal slots, and a queue never passes `room`."""

    rates: tuple
    slot: float
    service: float
    within: float
    patience: float = np.inf
    room: int = 150
    target: float = 0.8

    @property
    def model(self):
        return Queue(
            arrival_rate=self.rates,
            period=self.slot * len(self.rates),
            service=distribution("exponential", mean=self.service),
            patience=distribution("exponential", mean=self.patience) if self.patience < np.inf else None,
            time_unit="min",
        )

    @property
    def measure(self):
        return f"service_level({self.within})"

    def staff(self, **options):
        question = {"staff": {"every": self.slot}, "subject_to": f"{self.measure} >= {self.target}"}
        return optimize_model(self.model, **question, **options)

    def judge(self, levels):
        """Each slot's service level, and for each the most servers, up to two, that it alone could lose."""
        empty = np.zeros((1, self.room + 1))
        empty[0, 0], slots = 1, range(len(levels))
        starts = self._run(self._run(empty, levels, slots)[1][-1], levels, slots)
        return np.array(starts[0]), np.array([self._spare(starts[1], levels, slot) for slot in slots])

    def _spare(self, starts, levels, slot):
        """Only this slot and the next are checked, which can only overstate it."""
        for lost in (1, 2):
            fewer = [level - lost * (index == slot) for index, level in enumerate(levels)]
            if fewer[slot] < 1 or min(self._run(starts[slot], fewer, [slot, slot + 1])[0]) < self.target:
                return lost - 1
        return 2

    def _run(self, state, levels, slots):
        """The service levels of these slots, and the distributions at their starts and at the end."""
        found, states = [], [state]
        for slot in slots:
            rate, servers, then = (
                self.rates[slot % len(levels)],
                *np.take(levels, [slot, slot + 1], mode="wrap"),
            )
            state = _with_room_for(state, max(servers, then))
            moves, inside = self._moves(servers, rate, state.shape)
            state, spent = _flow(moves.T, _started(state, servers)[inside], self.slot - self.within)
            answered = spent @ self._in_time(servers, then, self.within, inside.shape)[inside]
            # Those who come in the last moments are also served by the next slot's servers.
            for point, weight in zip(*np.polynomial.legendre.leggauss(3), strict=True):
                left = self.within * (1 + point) / 2
                seen = _flow(moves.T, state, self.within - left)[0]
                answered += (
                    weight * self.within / 2 * seen @ self._in_time(servers, then, left, inside.shape)[inside]
                )
            state = _placed(_flow(moves.T, state, self.within)[0], inside)
            found.append(answered / self.slot)
            states.append(state)
        return found, states

    def _in_time(self, servers, then, left, shape):
        """The chance to start in time, by the state found on coming with `left` of the slot to go."""
        busy, waiting = np.indices(shape)
        chance = np.zeros(shape)
        for level, time in [(then, self.within - left), (servers, left)][int(left >= self.within) :]:
            moves, inside = self._moves(level, 0, shape)
            pending = busy[inside] >= level
            onward = sparse.diags(pending * 1.0) @ (moves - sparse.identity(len(pending)) / self.patience)
            chance = _placed(_flow(onward, np.where(pending, chance[inside], 1), time)[0], inside)
            starting = np.clip(level - busy, 0, waiting)
            chance = chance[np.minimum(busy + starting, shape[0] - 1), waiting - starting]
        return chance

    def _moves(self, servers, rate, shape):
        """The generator, over the states in which nobody waits beside an idle server."""
        busy, waiting = np.indices(shape)
        inside = (waiting == 0) | (busy >= servers)
        index, busy, waiting = (
            _placed(np.arange(inside.sum()), inside).astype(int),
            busy[inside],
            waiting[inside],
        )
        free, follows = busy < servers, (busy == servers) & (waiting > 0)
        steps = [
            (rate, busy + free, np.minimum(waiting + ~free, self.room)),
            (busy / self.service, np.maximum(busy - ~follows, 0), waiting - follows),
            (waiting / self.patience, busy, np.maximum(waiting - 1, 0)),
        ]
        own, size = np.arange(len(busy)), (len(busy),) * 2
        moves = sum(sparse.csr_matrix((r + 0.0 * own, (own, index[b, w])), size) for r, b, w in steps)
        return moves - sparse.diags(np.asarray(moves.sum(axis=1)).ravel()), inside


def _placed(values, inside):
    grid = np.zeros(inside.shape)
    grid[inside] = values
    return grid


def _with_room_for(state, servers):
    """Only as many busy servers as are on duty, or may still be finishing."""
    rows = max(servers, np.flatnonzero(state.sum(axis=1) > 1e-12).max()) + 1
    return np.pad(state[:rows], ((0, max(rows - len(state), 0)), (0, 0)))


def _started(state, servers):
    """Servers who come on duty take those who wait."""
    busy, waiting = np.indices(state.shape)
    starting, moved = np.clip(servers - busy, 0, waiting), np.zeros_like(state)
    np.add.at(moved, (busy + starting, waiting - starting), state)
    return moved


def _flow(generator, vector, time):
    """exp(generator * time) times the vector, and its integral over that time, by uniformization."""
    pace = max(-generator.diagonal().min(), 1e-9)
    step = (sparse.identity(len(vector)) + generator / pace).tocsr()
    counts = np.arange(stats.poisson.isf(1e-10, pace * time) + 2)
    end = total = 0
    for at, beyond in zip(
        stats.poisson.pmf(counts, pace * time), stats.poisson.sf(counts, pace * time), strict=True
    ):
        end, total, vector = end + at * vector, total + beyond * vector / pace, step @ vector
    return end, total
