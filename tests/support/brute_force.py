"""Markov chains enumerated state by state and solved densely: the slow check on every formula."""

import numpy as np
from scipy.linalg import expm


def generator(start, moves):
    """The states reachable from `start` and their generator. `moves(state)` yields (next state, rate)."""
    states, index, entries = [start], {start: 0}, []
    for state in states:
        for target, rate in moves(state):
            if rate > 0 and target != state:
                if target not in index:
                    index[target] = len(states)
                    states.append(target)
                entries.append((index[state], index[target], rate))
    rates = np.zeros((len(states), len(states)))
    for source, target, rate in entries:
        rates[source, target] += rate
    return states, rates - np.diag(rates.sum(axis=1))


def balance(rates):
    """The law with law @ rates = 0. Adding 1 to every entry builds in that it sums to one."""
    return np.linalg.solve(rates.T + 1, np.ones(len(rates)))


def solve(start, moves):
    """The states, as an array, and their stationary law."""
    states, rates = generator(start, moves)
    return np.array(states), balance(rates)


def still_there(initial, moves, time):
    """The chance of not having reached the state "gone" by `time`, from {state: probability}."""
    total = 0.0
    for start, probability in initial.items():
        states, rates = generator(start, lambda state: () if state == "gone" else moves(state))
        total += probability * (1 - expm(rates * time)[0, states.index("gone")])
    return total


def moved(state, source=None, target=None):
    """A tuple of counts, with one taken from position `source` and one added at `target`."""
    return tuple(count - (i == source) + (i == target) for i, count in enumerate(state))
