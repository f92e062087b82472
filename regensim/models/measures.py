"""The names of measures: `wait`, `cpu.utilization`, `p90(wait)`, `prob(wait > 5)`, `prob(on)`."""

import math
import re
from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction
from typing import Literal

from regensim.basics.arrays import Bools, Floats
from regensim.errors import InputError, suggest
from regensim.models.chain import Chain
from regensim.models.kinds import Model
from regensim.models.network import Network
from regensim.models.queue import Queue

PER_CUSTOMER = ("wait", "sojourn")
OVER_TIME = ("number", "queue_length")
QUANTITIES = (*PER_CUSTOMER, *OVER_TIME, "utilization", "throughput", "loss")

_QUANTILE = re.compile(r"(?:p(\d+(?:\.\d+)?)|median)\s*\((.*)\)", re.IGNORECASE)
_PROBABILITY = re.compile(r"prob\s*\((.*)\)", re.IGNORECASE)
_COMPARISON = re.compile(r"(.*?)(<=|>=|<|>)([^<>]*)")


@dataclass(frozen=True)
class Measure:
    """A statistic of a quantity, narrowed to a station, a class, or (quantity "state") a chain's state.

    `level` is a quantile's probability, or the threshold that `comparison` holds the quantity against.
    """

    name: str
    quantity: str
    statistic: Literal["mean", "quantile", "probability"] = "mean"
    station: str | None = None
    customer_class: str | None = None
    state: int | None = None
    comparison: str = ""
    level: float = math.nan

    @property
    def is_share(self) -> bool:
        return self.statistic == "probability" or self.quantity in ("loss", "state")

    @property
    def lower_is_better(self) -> bool | None:
        """None where that depends on what the user wants."""
        if self.quantity in ("utilization", "reward", "state"):
            return None
        return self.quantity != "throughput" and not self.comparison.startswith("<")

    def holds(self, values: Floats, rounding: float = 0.0) -> Bools:
        """Whether the comparison is true of each value. Within `rounding`, a value equals the threshold."""
        if self.comparison in (">", "<="):
            return (values > self.level + rounding) == (self.comparison == ">")
        return (values < self.level - rounding) == (self.comparison == "<")


def parse_measures(names: Sequence[str], model: Model) -> tuple[Measure, ...]:
    """The measures named, or the usual ones for this kind of model if none is."""
    measures = []
    for index, name in enumerate(dict.fromkeys(names or _usual(model))):
        try:
            measures.append(_parse(name.strip(), model))
        except InputError as error:
            raise InputError(f"measure {name}: {error}", ("measures", index)) from None
    return tuple(measures)


def _usual(model: Model) -> list[str]:
    if isinstance(model, Queue):
        waits = model.servers < math.inf and model.waiting_room != 0
        return ["wait"] * waits + ["sojourn", "utilization"] + ["loss"] * (model.waiting_room is not None)
    if isinstance(model, Network):
        return ["sojourn", "throughput"]
    return ["reward"] if model.reward is not None else [f"prob({state})" for state in model.states[:20]]


def _parse(name: str, model: Model) -> Measure:
    if match := _QUANTILE.fullmatch(name):
        level = float(match[1] or 50) / 100
        if not 0 < level < 1:
            raise InputError("a percentile lies above 0 and below 100, like p90 or p99.9")
        return _with_distribution(_narrow(name, match[2], model), statistic="quantile", level=level)
    if not (match := _PROBABILITY.fullmatch(name)):
        return _narrow(name, name, model)
    inside = match[1].strip()
    comparison = _COMPARISON.fullmatch(inside)
    if isinstance(model, Chain) and (inside in model.states or not comparison):
        return Measure(name, "state", state=model.index(inside))
    if not comparison:
        raise InputError("write a comparison with >, >=, < or <=, like prob(wait > 5)")
    try:
        level = float(Fraction(comparison[3].strip()) if "/" in comparison[3] else comparison[3])
    except (ValueError, ZeroDivisionError):
        level = math.nan
    if not math.isfinite(level):
        raise InputError(f"the threshold must be a number, not {comparison[3].strip()!r}")
    measure = _narrow(name, comparison[1], model)
    return _with_distribution(measure, statistic="probability", comparison=comparison[2], level=level)


def _with_distribution(measure: Measure, **changes: object) -> Measure:
    if measure.quantity not in (*PER_CUSTOMER, *OVER_TIME, "reward"):
        raise InputError(f"{measure.quantity} is a long-run rate, so it has no quantiles or probabilities")
    if measure.quantity in OVER_TIME and measure.customer_class is not None:
        raise InputError(f"the distribution of {measure.quantity} is kept per station, not per class")
    return Measure(**{**vars(measure), **changes})


def _narrow(name: str, text: str, model: Model) -> Measure:
    prefix, _, quantity = text.strip().rpartition(".")
    quantity = quantity.lower().replace("utilisation", "utilization")
    if isinstance(model, Chain):
        if prefix or quantity != "reward":
            raise InputError(
                "a chain has reward, prob(STATE), prob(reward > X) and quantiles like p90(reward)"
            )
        if model.reward is None:
            raise InputError("the states are not numbers, so the model needs a `reward` list")
        return Measure(name, quantity)
    if quantity not in QUANTITIES:
        raise InputError(f"unknown quantity {quantity!r}; {suggest(quantity, QUANTITIES)}")
    if not prefix:
        return Measure(name, quantity)
    if isinstance(model, Queue):
        raise InputError(f"a queue has no stations or classes; write {quantity}")
    if prefix in model.stations:
        return Measure(name, quantity, station=prefix)
    if prefix in model.classes:
        return Measure(name, quantity, customer_class=prefix)
    raise InputError(
        f"there is no station or class {prefix!r}; {suggest(prefix, [*model.stations, *model.classes])}"
    )
