"""What the families share: a problem, and draws that reach far but seldom land where a run is dear."""

import math
from collections.abc import Callable, Hashable, Iterable, Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np
from scipy import optimize, sparse, special
from scipy.sparse.linalg import spsolve

import regensim
from regensim.basics.arrays import Floats
from regensim.models.kinds import Model
from regensim.variates.distributions import Distribution

Rng = np.random.Generator
OVERLOADED = math.inf
"""The truth of a model that has no steady state."""


class Problem(NamedTuple):
    """A `truth` of NaN says that theory has no answer, and the family is asked again."""

    model: Model
    measure: str
    truth: float
    window: Mapping[str, Any] = {}
    """Its `horizon`, `warmup` and `by`, if it has any. With bins, it is about this `row` of the estimates."""
    row: int = 0


def solved(model: Model, measure: str) -> Problem:
    """The problem, with the truth from the library's formulas."""
    return Problem(model, measure, regensim.solve_model(model, measure)[measure].exact)


def pick(rng: Rng, options: Sequence[Any]) -> Any:
    return options[rng.integers(len(options))]


def log_uniform(rng: Rng, cheap: float, dear: float, lean: float = 1.0) -> float:
    """Even on a log scale. With a `lean` of 2, the dearer half of the scale gets 29% of the draws."""
    return float(cheap * (dear / cheap) ** rng.beta(1, lean))


def load(rng: Rng) -> float:
    """From 0.1 to 0.98. One draw in eleven is above 0.9."""
    return 1 - log_uniform(rng, 0.9, 0.02, 2.8)


def servers(rng: Rng) -> int:
    """From 1 to 1,000. One draw in nine is above 100."""
    return round(log_uniform(rng, 1, 1000, 2))


def exponential(mean: float) -> Distribution:
    return regensim.distribution("exponential", mean=mean)


def two_phases(rng: Rng, mean: float, variation: float) -> Distribution:
    """A hyperexponential law whose long phase, often rare, holds from 5% to 50% of the mean."""
    share = rng.uniform(0.05, 0.5)

    def excess(rare: float) -> float:
        return 2 * (share**2 / rare + (1 - share) ** 2 / (1 - rare)) - 1 - variation**2

    rare = optimize.brentq(excess, 1e-12, share)
    means = [mean * (1 - share) / (1 - rare), mean * share / rare]
    return regensim.distribution("hyperexponential", means=means, probabilities=[1 - rare, rare])


def law(rng: Rng, mean: float) -> Distribution:
    """Any shape, with a coefficient of variation from 0 to 5. One draw in eight is above 2."""
    variation = rng.uniform(0.1, 1) if rng.random() < 0.45 else log_uniform(rng, 1.01, 5, 2)
    shape = pick(rng, ["plain", "gamma", "weibull", "lognormal", "other"])
    if shape == "plain":
        return exponential(mean) if variation > 0.7 else regensim.distribution("deterministic", value=mean)
    if shape == "gamma":
        return regensim.distribution("gamma", shape=variation**-2, mean=mean)
    if shape == "lognormal":
        return regensim.distribution("lognormal", mean=mean, sd=mean * variation)
    if shape == "weibull":
        power = optimize.brentq(
            lambda k: special.gamma(1 + 2 / k) / special.gamma(1 + 1 / k) ** 2 - 1 - variation**2, 0.2, 20
        )
        return regensim.distribution("weibull", shape=power, mean=mean)
    if variation > 1:
        return two_phases(rng, mean, variation)
    return regensim.distribution("uniform", low=mean * (1 - variation), high=mean * (1 + variation))


def any_statistic(rng: Rng, model: Model, quantity: str) -> Problem:
    """The mean of a quantity, a quantile, or the chance of passing one, where theory has them."""
    kind, level = rng.random(), pick(rng, [50, 80, 90, 90, 95, 99])
    quantile = solved(model, f"p{level}({quantity})") if kind < 0.5 else None
    if quantile is None or not quantile.truth > 0:
        return solved(model, quantity)
    if kind < 0.25:
        return quantile
    return solved(model, f"prob({quantity} >= {quantile.truth:.4g})")


def of_levels(rng: Rng, model: Model, quantity: str, levels: Floats, shares: Floats) -> Problem:
    """As `any_statistic`, for a whole number that has these values for these shares of the time."""
    kind, level = rng.random(), pick(rng, [50, 80, 90, 90, 95, 99])
    quantile = int(np.searchsorted(np.cumsum(np.bincount(levels.astype(int), shares)), level / 100))
    if kind >= 0.5 or not quantile:
        return Problem(model, quantity, float(levels @ shares))
    if kind < 0.25:
        return Problem(model, f"p{level}({quantity})", quantile)
    return Problem(model, f"prob({quantity} >= {quantile})", float(shares[levels >= quantile].sum()))


def balance(start: Hashable, moves: Callable[[Any], Iterable[tuple[Any, float]]]) -> tuple[Floats, Floats]:
    """The states that `moves(state)`, which yields (next state, rate), reach, and their long-run shares."""
    states, index, entries = [start], {start: 0}, []
    for source, state in enumerate(states):
        for target, rate in moves(state):
            if rate > 0:
                if target not in index:
                    index[target] = len(states)
                    states.append(target)
                entries += [(index[target], source, rate), (source, source, -rate)]
    rows, columns, rates = zip(*entries, strict=True)
    flows = sparse.csr_array((rates, (rows, columns)))
    equations = sparse.vstack([flows[:-1], np.ones((1, len(states)))], format="csc")
    shares = spsolve(equations, np.arange(len(states)) == len(states) - 1, permc_spec="NATURAL")
    return np.array(states), np.maximum(shares, 0)
