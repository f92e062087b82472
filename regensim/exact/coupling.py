"""Two chains that jump together on one uniform: the chain of the pair, and what the coupling gains.

Source: Heidelberger and Iglehart, Comparing Stochastic Systems Using Regenerative Simulation with Common
Random Numbers (1978).
"""

import math
from typing import NamedTuple

import numpy as np

from regensim.basics.arrays import Floats, Ints
from regensim.errors import InputError, NoAnswerError
from regensim.exact.chains import asymptotic_variance, jump_stationary
from regensim.models.chain import Chain

_SLIVER = 1e-13
"""Two thresholds this close are one threshold, rounded twice. The gap must not open up new pairs."""
_MOST_OUTCOMES = 5_000_000


class Intervals(NamedTuple):
    """The outcomes of each state laid along [0, 1): where each one's interval ends, and where it leads."""

    offsets: Ints
    ends: Floats
    targets: Ints


class Overlaps(NamedTuple):
    """For each stretch of uniforms: which of the given pairs it belongs to, its length and both targets."""

    pair: Ints
    probability: Floats
    first: Ints
    second: Ints


class ExactComparison(NamedTuple):
    """Arrays hold the first chain's value and then the second's.

    Cycle lengths count steps between visits to the starting states: of each chain alone, and of both at
    once, which is infinite if they may never again be there together. `variance_ratio` is the asymptotic
    variance of the difference of the means under the coupling, over that from independent runs.
    """

    means: Floats
    cycle_lengths: Floats
    joint_cycle_length: float
    variance_ratio: float


def intervals(offsets: Ints, probabilities: Floats, targets: Ints, *, mirrored: bool = False) -> Intervals:
    """`mirrored` lays each state's outcomes out backwards, which is what 1 - u sees."""
    counts, last = np.diff(offsets), offsets[1:] - 1
    if mirrored:
        order = np.repeat(offsets[:-1] + last, counts) - np.arange(len(targets))
        probabilities, targets = probabilities[order], targets[order]
    # Taking 1 off at the end of each row keeps the running sum small, and so accurate.
    steps = probabilities.copy()
    steps[last] -= 1
    running = np.cumsum(steps)
    ends = np.minimum(running - np.repeat(np.append(0.0, running[last[:-1]]), counts), 1.0)
    ends[last] = 1.0
    return Intervals(offsets, ends, targets)


def overlaps(first: Intervals, second: Intervals, first_states: Ints, second_states: Ints) -> Overlaps:
    """Where one uniform sends each pair of states."""
    (first_pairs, first_outcomes), (second_pairs, second_outcomes) = (
        _outcomes_of(first, first_states),
        _outcomes_of(second, second_states),
    )
    pairs = np.concatenate([first_pairs, second_pairs])
    ends = np.concatenate([first.ends[first_outcomes], second.ends[second_outcomes]])
    order = np.lexsort((ends, pairs))
    pairs, ends, is_first = pairs[order], ends[order], order < len(first_pairs)
    lengths = np.where(np.diff(pairs, prepend=-1) == 0, np.diff(ends, prepend=0.0), ends)
    kept = np.flatnonzero(lengths > _SLIVER)
    # A stretch belongs, on each side, to the first outcome that has not yet ended.
    firsts_ended: Ints = (np.cumsum(is_first) - is_first)[kept]
    return Overlaps(
        pairs[kept],
        lengths[kept],
        first.targets[first_outcomes[firsts_ended]],
        second.targets[second_outcomes[kept - firsts_ended]],
    )


def _outcomes_of(layout: Intervals, states: Ints) -> tuple[Ints, Ints]:
    """All outcomes of the states, in turn: the position of each one's state in `states`, and its index."""
    counts = layout.offsets[states + 1] - layout.offsets[states]
    if counts.sum() > _MOST_OUTCOMES:
        raise _too_large()
    owners = np.repeat(np.arange(len(states)), counts)
    return owners, np.arange(len(owners)) + (layout.offsets[states + 1] - np.cumsum(counts))[owners]


def _too_large() -> InputError:
    return InputError(f"the coupled chain has over {_MOST_OUTCOMES:,} transitions; simulate it instead")


def couple(
    first: Chain, second: Chain, start: tuple[int, int] = (0, 0), *, antithetic: bool = False
) -> Chain:
    """The discrete-time chain of the pairs that can be reached from `start`.

    The pair (i, j) is the state named by the number i * len(second.states) + j, and they are in that order.
    """
    width = len(second.states)
    left = intervals(first.offsets, first.probabilities, first.targets)
    right = intervals(second.offsets, second.probabilities, second.targets, mirrored=antithetic)
    frontier = np.array([start[0] * width + start[1]])
    seen, found, outcomes = set(frontier.tolist()), [], 0
    while len(frontier):
        moves = overlaps(left, right, *np.divmod(frontier, width))
        reached = moves.first * width + moves.second
        found.append((frontier[moves.pair], reached, moves.probability))
        if (outcomes := outcomes + len(reached)) > _MOST_OUTCOMES:
            raise _too_large()
        frontier = np.array(sorted(set(reached.tolist()) - seen), dtype=np.int64)
        seen.update(frontier.tolist())
    codes = sorted(seen)
    sources, targets, probabilities = map(np.concatenate, zip(*found, strict=True))
    return Chain.from_outcomes(
        codes, np.searchsorted(codes, sources), np.searchsorted(codes, targets), probabilities
    )


def compare_exactly(
    first: Chain, second: Chain, start: tuple[int, int] = (0, 0), *, antithetic: bool = False
) -> ExactComparison:
    """The mean rewards of two irreducible chains, and the worth of simulating them on the same uniforms.

    Continuous-time chains are coupled jump by jump, each visit lasting its mean holding time.
    """
    pair = couple(first, second, start, antithetic=antithetic)
    classes = pair.recurrent_classes()
    if len(classes) > 1:
        raise NoAnswerError(
            f"the pair can settle in {len(classes)} separate sets of states, so its gain is random"
        )
    pair = pair.restricted(classes[0])
    codes = np.array(pair.states, dtype=np.int64)
    sides = np.divmod(codes, len(second.states))
    means, errors, visits = zip(*map(step_errors, (first, second)), strict=True)
    left, right = errors[0][sides[0]], errors[1][sides[1]]
    variances = asymptotic_variance(pair, np.array([left, right, left - right]))
    together = jump_stationary(pair)[(sides[0] == start[0]) & (sides[1] == start[1])].sum()
    with np.errstate(divide="ignore", invalid="ignore"):
        return ExactComparison(
            np.array(means),
            1 / np.array([visits[0][start[0]], visits[1][start[1]]]),
            float(1 / together) if together else math.inf,
            float(variances[2] / (variances[0] + variances[1])),
        )


def step_errors(chain: Chain) -> tuple[float, Floats, Floats]:
    """The mean reward r, each state's (reward - r) * holding / mean holding, and its share of the steps.

    The error of a long run's estimate of r is, to first order, the average of the second over its steps.
    """
    if chain.reward is None:
        raise InputError("the states are not numbers, so the model needs a `reward` list")
    visits = jump_stationary(chain)
    weights = chain.holding / (visits @ chain.holding)
    mean = float(visits @ (weights * chain.reward))
    return mean, (chain.reward - mean) * weights, visits
