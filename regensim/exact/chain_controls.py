"""The exact worth of an internal control for a finite chain.

A cycle starts in a return state and ends just before the next visit to it. Z sums (reward - r) over the
cycle, where r is the long-run mean. The control C sums (reward - guess) over its first `steps` + 1 states,
or over all of them if it has fewer. In continuous time each term is weighted by the state's mean holding
time. Source: Iglehart and Lewis (1978), formulas 2.6 and 2.7.
"""

import math
from typing import NamedTuple

import numpy as np

from regensim.basics.arrays import Floats
from regensim.exact.chains import jump_stationary, solve_poisson
from regensim.models.chain import Chain


class ControlTheory(NamedTuple):
    """E[C], and corr(C, Z), which is 0 if either is constant."""

    mean: float
    correlation: float

    @property
    def variance_ratio(self) -> float:
        """The best controlled estimator's variance over the crude one's, in the limit."""
        return 1 - self.correlation**2


class ChainCycles:
    """Solves the chain once, for any number of return states and controls. It needs a reward."""

    def __init__(self, chain: Chain) -> None:
        mean, self._potential = solve_poisson(chain)
        self.mean = float(mean)
        self._chain = chain
        self._reward = np.asarray(chain.reward)
        self._visits = jump_stationary(chain)

    def mean_steps(self, state: int) -> float:
        """The mean number of steps in a cycle."""
        return float(1 / self._visits[state])

    def control(self, state: int, guess: float, steps: int) -> ControlTheory:
        def onward(values: Floats) -> Floats:
            """From each state, the mean of `values` one step on, counting 0 where the cycle has ended."""
            return self._chain.matrix @ np.where(np.arange(len(values)) == state, 0, values)

        term, excess = ((self._reward - centre) * self._chain.holding for centre in (guess, self.mean))
        remaining = self._potential - self._potential[state]  # The mean of what is left of Z.
        # E[C], E[C^2] and E[C Z] from each state, for a control that may take 0, 1, ... more steps.
        mean, square, product = term, term**2, term * remaining
        for _ in range(steps):
            later = onward(mean)
            mean = term + later
            square = term * (term + 2 * later) + onward(square)
            product = term * remaining + excess * later + onward(product)
        control_variance = square[state] - mean[state] ** 2
        z_variance = self._visits @ (excess * (2 * remaining - excess)) * self.mean_steps(state)
        z_scale = self._visits @ excess**2 + 1e-12 * (
            self._visits @ (self._reward * self._chain.holding) ** 2
        )
        if control_variance <= 1e-12 * square[state] or z_variance <= 1e-12 * z_scale:
            return ControlTheory(float(mean[state]), 0.0)
        correlation = product[state] / math.sqrt(control_variance * z_variance)
        return ControlTheory(float(mean[state]), float(np.clip(correlation, -1, 1)))
