"""The long run of an irreducible finite chain: its stationary law, Poisson's equation and its variance."""

from typing import Any, NamedTuple

import numpy as np

from regensim.basics.arrays import Floats
from regensim.errors import InputError
from regensim.exact.anchored import solve_anchored
from regensim.models.chain import Chain

_ELIMINATION_STATES = 1000


class PoissonSolution(NamedTuple):
    """The long-run mean reward r, and the h with h - P h = (reward - r) * holding and stationary mean 0.

    h[i] is the total excess of reward over r that a start in state i brings. P is the jump chain's matrix.
    """

    mean: Floats
    potential: Floats


def stationary(chain: Chain) -> Floats:
    """The long-run share of time in each state. The chain may be periodic but must be irreducible.

    Raises NoAnswerError if a large chain mixes so slowly that rounding would decide the answer.
    """
    return _shares(jump_stationary(chain) * chain.holding)


def jump_stationary(chain: Chain) -> Floats:
    """The long-run share of steps in each state: in discrete time, the same as `stationary`."""
    if len(chain.states) == 1:
        return np.ones(1)
    chain.require_irreducible()
    moves, leaving = _without_self_loops(chain)
    return _shares(_visits(moves) / leaving)


def solve_poisson(chain: Chain, reward: Floats | None = None) -> PoissonSolution:
    """Poisson's equation for the chain's own reward, or for each row of a (..., states) array."""
    return _solve_poisson(chain, _reward(chain, reward), jump_stationary(chain))


def asymptotic_variance(
    chain: Chain, reward: Floats | None = None, *, exponential_holding: bool = False
) -> Floats:
    """The limit of n times the variance of the time-average reward over n steps.

    Each visit is taken to last its mean holding time, as in a simulation of the chain. With
    `exponential_holding` the times are random, as in the continuous-time process itself.
    """
    values, visits = _reward(chain, reward), jump_stationary(chain)
    mean, potential = _solve_poisson(chain, values, visits)
    excess = (values - mean[..., None]) * chain.holding
    terms = excess * (2 * potential - (0 if exponential_holding else excess))
    return np.maximum(terms @ visits, 0) / (visits @ chain.holding) ** 2


def _solve_poisson(chain: Chain, reward: Floats, visits: Floats) -> PoissonSolution:
    law = _shares(visits * chain.holding)
    mean = np.asarray(reward @ law)
    if len(law) == 1:
        return PoissonSolution(mean, np.zeros_like(reward))
    moves, leaving = _without_self_loops(chain)
    system = solve_anchored(moves, int(np.argmax(visits * leaving)))
    excess = (reward - mean[..., None]) * chain.holding / leaving
    potential = np.apply_along_axis(system.total_until_anchor, -1, excess)
    return PoissonSolution(mean, potential - (potential @ law)[..., None])


def _reward(chain: Chain, reward: Floats | None) -> Floats:
    values = np.asarray(chain.reward if reward is None else reward, dtype=float)
    if values.shape[-1:] != (len(chain.states),):
        raise InputError(f"reward must be {len(chain.states)} numbers, one per state", ("reward",))
    return values


def _shares(weights: Floats) -> Floats:
    return weights / weights.sum()


def _without_self_loops(chain: Chain) -> tuple[Any, Floats]:
    """The chain seen only when it moves, and each state's chance of moving.

    That chance is a sum, never 1 - P[i, i], which would lose every digit of a rare move.
    """
    from scipy.sparse import diags_array

    moves = chain.matrix - diags_array(chain.matrix.diagonal())
    leaving = moves.sum(axis=1)
    return (diags_array(1 / leaving) @ moves).tocsr(), leaving


def _visits(moves: Any) -> Floats:
    """A multiple of the stationary law, by the most accurate method that suits the chain's shape."""
    up, down = moves.diagonal(1), moves.diagonal(-1)
    if np.count_nonzero(up) + np.count_nonzero(down) == moves.count_nonzero():
        return birth_death_law(up, down)
    if moves.shape[0] <= _ELIMINATION_STATES:
        with np.errstate(all="ignore"):
            visits = _eliminate_states(moves.toarray())
        if np.isfinite(visits).all():
            return visits
    return solve_anchored(moves).visits


def birth_death_law(up: Floats, down: Floats) -> Floats:
    """The stationary law from the rates of i -> i + 1 and of i + 1 -> i. Logarithms prevent overflow."""
    logs = np.concatenate([[0.0], np.cumsum(np.log(up / down))])
    return _shares(np.exp(logs - logs.max()))


def _eliminate_states(matrix: Floats) -> Floats:
    """Grassmann, Taksar and Heyman's elimination, in Crout's order, overwriting the matrix.

    Nothing is subtracted, so even a chain whose parts are barely linked keeps its relative accuracy.
    """
    size = len(matrix)
    for state in range(size - 1):
        gone, rest = slice(state), slice(state + 1, size)
        matrix[state, rest] += matrix[state, gone] @ matrix[gone, rest]
        matrix[rest, state] += matrix[rest, gone] @ matrix[gone, state]
        matrix[rest, state] /= matrix[state, rest].sum()
    visits = np.ones(size)
    for state in reversed(range(size - 1)):
        visits[state] = visits[state + 1 :] @ matrix[state + 1 :, state]
        visits[state:] /= max(visits[state], 1.0)
    return visits
