"""Measures of a Markov chain, with a return state and controls learned from a short walk.

For any function h of the state, h - Ph has mean zero in the long run. If h solves the Poisson equation,
that control is the whole of the error. An approximate h therefore costs variance and never bias.
"""

from collections.abc import Sequence

import numpy as np

from regensim.arrays import Floats, Ints
from regensim.estimators.quantiles import distribution_function, quantiles_of
from regensim.kernels.chain import ChainPath, ChainSampler
from regensim.models.chain import Chain
from regensim.steady.measures import Measure
from regensim.steady.simulators.base import Path, Simulator, readout
from regensim.streams import Streams

_STEPS_PER_STATE, _SHORTEST_WALK, _LONGEST_WALK = 200, 2**15, 2**20
_WELL_SEEN = 20
_MOST_LUMPS = 500
_MOST_CONTROLLED_MEASURES = 30


class ChainSimulator(Simulator):
    def __init__(
        self, chain: Chain, measures: Sequence[Measure], controlled: bool, streams: Streams, budget: int
    ) -> None:
        self._chain, self.measures, self._sampler = chain, measures, ChainSampler(chain)
        self.spent = min(
            int(np.clip(_STEPS_PER_STATE * len(chain.states), _SHORTEST_WALK, _LONGEST_WALK)), budget
        )
        walk = self._sampler.path(0, streams.uniforms("steps", self.spent))
        visits = np.bincount(walk, minlength=len(chain.states))
        self._start = int(np.argmax(visits))
        self.regeneration = f"a return to state {chain.states[self._start]}"
        self._partly_seen = bool(visits.min() < _WELL_SEEN)
        rewards = np.zeros(len(visits)) if chain.reward is None else chain.reward
        self._support, ranks = np.unique(rewards, return_inverse=True)
        sampled = [ranks if m.statistic == "quantile" else rewards for m in measures if m.statistic != "mean"]
        self._sampled = np.array(sampled, dtype=float)

        earned = np.array([_per_state(measure, rewards, visits * chain.holding) for measure in measures])
        earned *= chain.holding
        self._values = np.vstack([chain.holding, earned])
        steps, returns, time, *tops = np.eye(2 + len(self._values))
        self.readout = readout([steps, returns, steps], [(top, time) for top in (*tops, time)])
        if controlled:
            self._add_controls(earned[:_MOST_CONTROLLED_MEASURES], walk, visits)

    def open(self, streams: Streams) -> Path:
        return ChainPath(
            self._sampler, streams, self._start, self._values, self._sampled, self._chain.holding
        )

    def hides_regimes(self, rows_seen: Floats) -> bool:
        return self._partly_seen

    def decode(self, samples: Floats) -> Floats:
        return self._support[samples.clip(0, len(self._support) - 1).astype(int)]

    def _add_controls(self, earned: Floats, walk: Ints, visits: Ints) -> None:
        holding, matrix = self._chain.holding, self._chain.matrix
        excess = (earned - np.outer(earned @ visits / (holding @ visits), holding)).T
        # The first terms of the series for h serve a quickly mixing chain that is too large to learn.
        guesses = np.hstack([_learned_potential(excess, walk, visits), excess, matrix @ excess])
        self._values = np.vstack([self._values, (guesses - matrix @ guesses).T])
        self.tiers = (len(earned), 3 * len(earned))


def _per_state(measure: Measure, rewards: Floats, time_seen: Floats) -> Floats:
    """The function of the state whose time average is the measure, or for a quantile its share."""
    if measure.state is not None:
        return (np.arange(len(rewards)) == measure.state).astype(float)
    if measure.statistic == "quantile":
        return (rewards <= quantiles_of(*distribution_function(rewards, time_seen), measure.level)).astype(
            float
        )
    return measure.holds(rewards).astype(float) if measure.statistic == "probability" else rewards


def _learned_potential(excess: Floats, walk: Ints, visits: Ints) -> Floats:
    """Solve the Poisson equation of the transitions seen, with all the seldom visited states as one."""
    common = np.argsort(-visits, kind="stable")[: min(np.count_nonzero(visits >= _WELL_SEEN), _MOST_LUMPS)]
    lump = np.full(len(visits), len(common))
    lump[common] = np.arange(len(common))
    size, path = len(common) + 1, lump[walk]
    # Closing the walk into a loop makes the observed chain irreducible, with `seen` as its stationary law.
    counts = np.bincount(path * size + np.roll(path, -1), minlength=size * size).reshape(size, size)
    seen = counts.sum(axis=1)
    totals = np.stack([np.bincount(lump, column * visits, size) for column in excess.T], axis=1)
    per_visit = np.maximum(seen, 1)[:, None]
    return np.linalg.solve(np.eye(size) - counts / per_visit + seen / len(walk), totals / per_visit)[lump]
