"""Build a distribution from its name and named parameters, refusing what is ambiguous or impossible."""

import inspect
import math
from collections.abc import Callable, Mapping, Sequence
from functools import partial
from itertools import compress
from typing import Any

import numpy as np

from regensim.basics.validation import finite, non_negative, normalised, positive, whole
from regensim.errors import InputError, suggest
from regensim.variates import distributions as laws
from regensim.variates.composed import Mixture, Shifted
from regensim.variates.distributions import Distribution
from regensim.variates.from_scipy import FromScipy
from regensim.variates.with_units import WithUnits, holds_units

_LEAST_SHARE_KEPT = 1e-6
"""Of a normal law, above its cut. Less is a mistake, and would cost its moments their digits."""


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


def _normal(mean: float, sd: float, low: float) -> Distribution:
    law = laws.Normal(finite("mean", mean), positive("sd", sd), non_negative("low", low))
    if law.share_kept < _LEAST_SHARE_KEPT:
        raise InputError(
            f"a normal with mean {mean:g} and sd {sd:g} has almost nothing above {low:g}", ("mean",)
        )
    return law


def _mixture(of: Sequence[object], probabilities: Sequence[float]) -> Distribution:
    if not isinstance(of, list | tuple) or np.shape(probabilities) != (len(of),):
        raise InputError("of and probabilities must be lists of the same length", ("probabilities",))
    weights = normalised(probabilities, "the probabilities", ("probabilities",))
    given = [as_distribution(law, "of", index) for index, law in enumerate(of)]
    parts, chances = tuple(compress(given, weights)), tuple(weights[weights > 0].tolist())
    if len(parts) == 1:
        return parts[0]
    if all(isinstance(part, laws.Exponential) for part in parts):  # Theory knows more of it by this name.
        return laws.Hyperexponential(tuple(part.mean for part in parts), chances)
    return Mixture(parts, chances)


def _shifted(law: Distribution, shift: float) -> Distribution:
    return Shifted(law, float(shift)) if non_negative("shift", shift) else law


def _scipy(name: str, params: Mapping[str, float]) -> Distribution:
    from scipy import stats

    known = [key for key, family in vars(stats).items() if _is_family(family)]
    if name not in known:
        raise InputError(f"scipy.stats has no distribution {name!r}; {suggest(str(name), known)}", ("name",))
    if not isinstance(params, Mapping):
        raise InputError(f"params must map names to numbers, not be {params!r}", ("params",))
    return _member(name, getattr(stats, name), params)


def _is_family(given: object) -> bool:
    from scipy import stats

    return isinstance(given, stats.rv_continuous | stats.rv_discrete)


def _member(name: str | None, family: Any, params: Mapping[str, float]) -> Distribution:
    """The law of a SciPy family, which has a `name` in `scipy.stats` unless it is the user's own."""
    numbers = {key: _scipy_parameter(key, value) for key, value in params.items()}
    law, called = FromScipy(name or family, tuple(sorted(numbers.items()))), name or "this law"
    try:
        lowest = float(law.frozen.support()[0])
    except TypeError:
        shapes = family.shapes or "no shape parameter"
        raise InputError(f"{called} takes {shapes}, and optionally loc and scale", ("params",)) from None
    if math.isnan(lowest):
        raise InputError(f"the parameters {dict(params)} are outside the range of {called}", ("params",))
    # An end that is meant as 0 comes from loc + a * scale, with its rounding.
    if lowest < -1e-12 * abs(numbers.get("loc", 0)):
        raise InputError(
            f"{called} gives times below 0 here; use a law that cannot, like truncnorm", ("name",)
        )
    if name == "expon":  # A run regenerates more often where it knows that a law has no memory.
        return _shifted(laws.Exponential(numbers.get("scale", 1.0)), lowest)
    law.quantile(np.array([0.5]))  # A law that cannot be inverted is refused now, and not during a run.
    return law


def _scipy_parameter(key: str, value: object) -> float:
    """A shape may be infinite, as the far end of a truncated law is."""
    if key not in ("loc", "scale") and isinstance(value, float) and math.isinf(value):
        return float(value)
    return finite(key, value)


def _from_frozen(frozen: Any) -> Distribution:
    from scipy import stats

    family = frozen.dist
    keys = [*(family.shapes or "").replace(",", " ").split(), "loc", "scale"]
    is_listed = type(getattr(stats, str(family.name), None)) is type(family)
    params = dict(zip(keys, frozen.args, strict=False)) | frozen.kwds
    return _member(family.name if is_listed else None, family, params)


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
    "normal": (lambda mean, sd: _normal(mean, sd, 0.0), _normal),
    "hyperexponential": (_hyperexponential,),
    "mixture": (_mixture,),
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
    lognormal (mean, sd of the variable itself | mu, sigma), normal (mean, sd before it is cut at low, 0 by
    default), hyperexponential (means, probabilities), mixture (of, probabilities), empirical (values), and
    scipy (name, params) for any other non-negative law in `scipy.stats`. Each may have a `shift` added.

    For a model with a `time_unit`, a time may be like "90 s", a rate like "140/h", and empirical values may
    have a `unit`.
    """
    if not isinstance(dist, str) or dist not in _BUILDERS:
        raise InputError(f"unknown distribution {dist!r}; {suggest(str(dist), _BUILDERS)}", ("dist",))
    extras = {"shift", "unit"} if dist == "empirical" else {"shift"}
    for builder, names in zip(_BUILDERS[dist], PARAMETER_SETS[dist], strict=True):
        if set(names) == parameters.keys() - extras:
            if "unit" in parameters or holds_units(parameters):
                return WithUnits(partial(distribution, dist), parameters)
            shift = parameters.pop("shift", 0)
            return _shifted(builder(**parameters), shift)
    accepted = " or ".join(f"({', '.join(names)})" for names in PARAMETER_SETS[dist])
    raise InputError(f"{dist} takes {accepted}, but was given ({', '.join(parameters)})")


def from_mapping(given: Mapping[Any, Any]) -> Distribution:
    return distribution(given["dist"], **{str(key): given[key] for key in given if key != "dist"})


def as_distribution(given: object, name: str, *path: str | int) -> Distribution:
    """A `Distribution`, a frozen SciPy distribution or a spec's mapping, as a `Distribution`.

    `name` is the argument that held it, and starts the message and the path of an error.
    """
    if isinstance(given, Distribution):
        return given
    try:
        if isinstance(given, Mapping) and "dist" in given:
            return from_mapping(given)
        if _is_family(getattr(given, "dist", None)):
            return _from_frozen(given)
        if _is_family(given) and callable(given) and not getattr(given, "shapes", None):
            return _from_frozen(given())  # An `rv_histogram` is used without being frozen.
    except InputError as error:
        raise InputError(f"{name}: {error}", (name, *path, *error.path)) from None
    raise InputError(
        f"{name} must be a distribution, like distribution('exponential', mean=10), "
        f"{{'dist': 'exponential', 'mean': 10}} or scipy.stats.expon(scale=10), not {given!r:.60}"
        + "; for measured times use distribution('empirical', values=...)"
        * hasattr(given, "__array__"),
        (name, *path),
    )
