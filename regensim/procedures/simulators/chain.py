"""Measures of a Markov chain, with a return state and controls learned from a short walk.

For any function h of the state, h - Ph has mean zero in the long run. If h solves the Poisson equation,
that control is the whole of the error. An approximate h therefore costs variance and never bias.
"""

from collections.abc import Sequence
from typing import Any

import numpy as np

from regensim.basics.arrays import Floats, Ints
from regensim.estimators.quantiles import distribution_function, quantiles_of
from regensim.kernels.chain import ChainPath, ChainSampler
from regensim.models.chain import Chain
from regensim.models.measures import Measure
from regensim.procedures.simulators.base import Path, Simulator, readout
from regensim.variates.streams import Streams

_STEPS_PER_STATE, _SHORTEST_WALK, _LONGEST_WALK = 200, 2**15, 2**20
_WELL_SEEN = 20
_MOST_LEARNED_STATES = 500
_SERIES_WORK, _MOST_TERMS = 10**7, 256
_MOST_CONTROLLED_MEASURES = 30


class ChainSimulator(Simulator):
    def __init__(
        self, chain: Chain, measures: Sequence[Measure], controlled: bool, streams: Streams, budget: int
    ) -> None:
        self._chain, self.measures, self.sampler = chain, measures, ChainSampler(chain)
        self.spent = min(
            int(np.clip(_STEPS_PER_STATE * len(chain.states), _SHORTEST_WALK, _LONGEST_WALK)), budget
        )
        walk = self.sampler.path(chain.start, streams.uniforms("steps", self.spent))
        visits = np.bincount(walk, minlength=len(chain.states))
        self.return_state = int(np.argmax(visits))
        self.regeneration = f"a return to state {chain.states[self.return_state]}"
        self._partly_seen = bool(visits.min() < _WELL_SEEN)
        rewards = np.zeros(len(visits)) if chain.reward is None else chain.reward
        self._support, ranks = np.unique(rewards, return_inverse=True)
        sampled = [ranks if m.statistic == "quantile" else rewards for m in measures if m.statistic != "mean"]
        self.sampled = np.array(sampled, dtype=float)

        earned = np.array([_per_state(measure, rewards, visits * chain.holding) for measure in measures])
        earned *= chain.holding
        self.values = np.vstack([chain.holding, earned])
        steps, returns, time, *tops = np.eye(2 + len(self.values))
        self.readout = readout([steps, returns, steps], [(top, time) for top in (*tops, time)])
        self.guesses = np.empty((len(visits), 0))
        """The functions h, as (states, controls)."""
        if controlled:
            self._add_controls(earned[:_MOST_CONTROLLED_MEASURES], walk, visits)

    def open(self, streams: Streams) -> Path:
        return ChainPath(
            self.sampler, streams, self.return_state, self.values, self.sampled, self._chain.holding
        )

    def hides_regimes(self, rows_seen: Floats) -> bool:
        return self._partly_seen

    def decode(self, samples: Floats) -> Floats:
        return self._support[samples.clip(0, len(self._support) - 1).astype(int)]

    def _add_controls(self, earned: Floats, walk: Ints, visits: Ints) -> None:
        holding, matrix = self._chain.holding, self._chain.matrix
        excess = (earned - np.outer(earned @ visits / (holding @ visits), holding)).T
        # A potential learned on part of the states would leave all the error to rare trips beyond them,
        # which a run sees too seldom to judge.
        learnable = len(visits) <= _MOST_LEARNED_STATES and not self._partly_seen
        potential = _learned_potential(excess, walk) if learnable else _series_potential(excess, matrix)
        self.guesses = guesses = np.hstack([potential, excess])
        self.values = np.vstack([self.values, (guesses - matrix @ guesses).T])
        self.tiers = (len(earned), 2 * len(earned))


def _per_state(measure: Measure, rewards: Floats, time_seen: Floats) -> Floats:
    """The function of the state whose time average is the measure, or for a quantile its share."""
    if measure.state is not None:
        return (np.arange(len(rewards)) == measure.state).astype(float)
    if measure.statistic == "quantile":
        return (rewards <= quantiles_of(*distribution_function(rewards, time_seen), measure.level)).astype(
            float
        )
    return measure.holds(rewards).astype(float) if measure.statistic == "probability" else rewards


def _learned_potential(excess: Floats, walk: Ints) -> Floats:
    """Solve the Poisson equation of the transitions seen in the walk, which visited every state."""
    size = len(excess)
    # Closing the walk into a loop makes the observed chain irreducible, with `seen` as its stationary law.
    counts = np.bincount(walk * size + np.roll(walk, -1), minlength=size * size).reshape(size, size)
    seen = counts.sum(axis=1)
    return np.linalg.solve(np.eye(size) - counts / seen[:, None] + seen / len(walk), excess)


def _series_potential(excess: Floats, matrix: Any) -> Floats:
    """The first terms of f + Pf + P^2 f + ..., which smooth out as much error as those steps forget."""
    potential = excess
    for _ in range(int(np.clip(_SERIES_WORK // (matrix.nnz * excess.shape[1]), 1, _MOST_TERMS))):
        potential = excess + matrix @ potential
    return potential
