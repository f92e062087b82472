"""Build a distribution from its name and named parameters, refusing what is ambiguous or impossible."""

import inspect
import math
from collections.abc import Callable, Mapping, Sequence
from typing import Any

import numpy as np

from regensim.basics.validation import finite, non_negative, normalised, positive, whole
from regensim.errors import InputError, suggest
from regensim.variates import distributions as laws
from regensim.variates.distributions import Distribution


def _uniform(low: float, high: float) -> Distribution:
    if not non_negative("low", low) < finite("high", high):
        raise InputError(f"high must be above low, but low is {low:g} and high is {high:g}", ("high",))
    return laws.Uniform(float(low), float(high))


def _triangular(low: float, mode: float, high: float) -> Distribution:
    _uniform(low, high)
    if not low <= finite("mode", mode) <= high:
        raise InputError(f"mode must lie from low to high ({low:g} to {high:g}), not at {mode:g}", ("mode",))
    return laws.Triangular(float(low), float(mode), float(high))


def _gamma(shape: float, mean: float) -> Distribution:
    return laws.Gamma(positive("shape", shape), positive("mean", mean) / shape)


def _weibull_by_mean(shape: float, mean: float) -> Distribution:
    unit_mean = laws.Weibull(positive("shape", shape), 1.0).mean
    if math.isinf(unit_mean):
        raise InputError(f"shape {shape:g} is too small for the mean to be computed", ("shape",))
    return laws.Weibull(float(shape), positive("mean", mean) / unit_mean)


def _lognormal_by_mean(mean: float, sd: float) -> Distribution:
    log_variance = 2 * math.log(math.hypot(1, positive("sd", sd) / positive("mean", mean)))
    return laws.Lognormal(math.log(mean) - log_variance / 2, math.sqrt(log_variance))


def _hyperexponential(means: Sequence[float], probabilities: Sequence[float]) -> Distribution:
    if np.ndim(means) != 1 or np.shape(means) != np.shape(probabilities):
        raise InputError("means and probabilities must be lists of the same length", ("probabilities",))
    weights = normalised(probabilities, "the probabilities", ("probabilities",))
    return laws.Hyperexponential(tuple(positive("means", mean) for mean in means), tuple(weights.tolist()))


def _empirical(values: Sequence[float]) -> Distribution:
    ordered = np.sort(np.asarray(values, dtype=float), axis=None)
    if not len(ordered) or not np.isfinite(ordered).all() or ordered[0] < 0:
        raise InputError("values must be one or more finite numbers, none below 0", ("values",))
    return laws.Empirical(ordered)


def _scipy(name: str, params: Mapping[str, float]) -> Distribution:
    from scipy import stats

    known = [
        key for key, law in vars(stats).items() if isinstance(law, stats.rv_continuous | stats.rv_discrete)
    ]
    if name not in known:
        raise InputError(f"scipy.stats has no distribution {name!r}; {suggest(name, known)}", ("name",))
    law = laws.FromScipy(name, tuple(sorted((key, finite(key, value)) for key, value in params.items())))
    try:
        lowest = float(law.frozen.support()[0])
    except TypeError:
        shapes = getattr(stats, name).shapes or "no shape parameter"
        raise InputError(f"{name} takes {shapes}, and optionally loc and scale", ("params",)) from None
    if math.isnan(lowest):
        raise InputError(f"the parameters {dict(params)} are outside the range of {name}", ("params",))
    if lowest < 0:
        raise InputError(f"{name} gives times below 0 here; use a law that cannot, like truncnorm", ("name",))
    return law


# Each name has one builder per accepted set of parameters; the builder's signature is that set.
_BUILDERS: dict[str, tuple[Callable[..., Distribution], ...]] = {
    "exponential": (
        lambda mean: laws.Exponential(positive("mean", mean)),
        lambda rate: laws.Exponential(1 / positive("rate", rate)),
    ),
    "deterministic": (lambda value: laws.Deterministic(non_negative("value", value)),),
    "uniform": (_uniform,),
    "triangular": (_triangular,),
    "erlang": (lambda shape, mean: _gamma(whole("shape", shape, 1), mean),),
    "gamma": (_gamma,),
    "weibull": (
        _weibull_by_mean,
        lambda shape, scale: laws.Weibull(positive("shape", shape), positive("scale", scale)),
    ),
    "lognormal": (
        _lognormal_by_mean,
        lambda mu, sigma: laws.Lognormal(finite("mu", mu), positive("sigma", sigma)),
    ),
    "hyperexponential": (_hyperexponential,),
    "empirical": (_empirical,),
    "scipy": (_scipy, lambda name: _scipy(name, {})),
}

PARAMETER_SETS: dict[str, tuple[tuple[str, ...], ...]] = {
    name: tuple(tuple(inspect.signature(builder).parameters) for builder in builders)
    for name, builders in _BUILDERS.items()
}


def distribution(dist: str, /, **parameters: Any) -> Distribution:
    """A law for times, by name and named parameters: `distribution("lognormal", mean=1, sd=0.5)`.

    The names, with their parameters: exponential (mean | rate), deterministic (value), uniform (low,
    high), triangular (low, mode, high), erlang and gamma (shape, mean), weibull (shape, mean | scale),
    lognormal (mean, sd of the variable itself | mu, sigma), hyperexponential (means, probabilities),
    empirical (values), and scipy (name, params) for any other non-negative law in `scipy.stats`.
    """
    if dist not in _BUILDERS:
        raise InputError(f"unknown distribution {dist!r}; {suggest(dist, _BUILDERS)}", ("dist",))
    for builder, names in zip(_BUILDERS[dist], PARAMETER_SETS[dist], strict=True):
        if set(names) == set(parameters):
            return builder(**parameters)
    accepted = " or ".join(f"({', '.join(names)})" for names in PARAMETER_SETS[dist])
    raise InputError(f"{dist} takes {accepted}, but was given ({', '.join(parameters)})")
