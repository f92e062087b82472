"""The names of measures: `wait`, `cpu.utilization`, `p90(wait)`, `prob(wait > 5)`, `prob(on)`."""

import math
import re
from collections.abc import Sequence
from dataclasses import dataclass, replace
from fractions import Fraction
from typing import Any, Literal

from regensim.basics.arrays import Bools, Floats
from regensim.basics.units import as_time, has_unit
from regensim.errors import InputError, suggest
from regensim.models.chain import Chain
from regensim.models.kinds import Model
from regensim.models.network import Network
from regensim.models.queue import Queue
from regensim.models.window import Span

PER_CUSTOMER = ("wait", "sojourn")
OVER_TIME = ("number", "queue_length")
SHARES = ("loss", "abandonment", "service_level", "availability")
QUANTITIES = (*PER_CUSTOMER, *OVER_TIME, "utilization", "throughput", "blocked", *SHARES)

_QUANTILE = re.compile(r"(?:p(\d+(?:\.\d+)?)|median)\s*\((.*)\)", re.IGNORECASE)
_PROBABILITY = re.compile(r"prob\s*\((.*)\)", re.IGNORECASE)
_COMPARISON = re.compile(r"(.*?)(<=|>=|==|<|>)([^<>]*)")
_SERVICE_LEVEL = re.compile(r"(.*service_level)\s*\((.*)\)", re.IGNORECASE)


@dataclass(frozen=True)
class Measure:
    """A statistic of a quantity, narrowed to a station, a class, both, a pool, or a chain's state.

    `level` is a quantile's probability, the threshold that `comparison` holds the quantity against, or
    the time within which a service level counts a start.
    """

    name: str
    quantity: str
    statistic: Literal["mean", "quantile", "probability"] = "mean"
    station: str | None = None
    customer_class: str | None = None
    state: int | None = None
    comparison: str = ""
    level: float = math.nan
    pool: str | None = None
    unit: str = ""
    is_asked: bool = True
    span: Span | None = None
    """Its bin of time, if it has one."""

    @property
    def follows_customers(self) -> bool:
        """Whether it counts customers, wherever time takes them. The others are averages over time."""
        return self.quantity in (*PER_CUSTOMER, "loss", "abandonment", "service_level")

    @property
    def bounds(self) -> tuple[float, float]:
        if self.is_share:
            return 0.0, 1.0
        return -math.inf if self.quantity == "reward" else 0.0, math.inf

    @property
    def is_share(self) -> bool:
        return self.statistic == "probability" or self.quantity in (*SHARES, "state")

    @property
    def lower_is_better(self) -> bool | None:
        """None where that depends on what the user wants."""
        if self.quantity in ("utilization", "reward", "state") or self.comparison == "==":
            return None
        wanted = self.quantity in ("throughput", "service_level", "availability")
        return not wanted and not self.comparison.startswith("<")

    def holds(self, values: Floats, rounding: float = 0.0) -> Bools:
        """Whether the comparison is true of each value. Within `rounding`, a value equals the threshold."""
        if self.comparison == "==":
            return abs(values - self.level) <= rounding
        if self.comparison in (">", "<="):
            return (values > self.level + rounding) == (self.comparison == ">")
        return (values < self.level - rounding) == (self.comparison == "<")


def parse_measures(names: Sequence[str], model: Model) -> tuple[Measure, ...]:
    """The measures named, or the usual ones for this kind of model if none is."""
    measures = []
    for index, name in enumerate(dict.fromkeys(names or _usual(model))):
        try:
            measures.append(_with_unit(_parse(name.strip(), model), model.time_unit))
        except InputError as error:
            raise InputError(f"measure {name}: {error}", ("measures", index)) from None
    return tuple(measures)


def _with_unit(measure: Measure, time_unit: str | None) -> Measure:
    """Like min or /min. A count or a share has none."""
    if time_unit is None or measure.statistic == "probability":
        return measure
    units = dict.fromkeys(PER_CUSTOMER, time_unit) | {"throughput": f"/{time_unit}"}
    return replace(measure, unit=units.get(measure.quantity, ""))


def _usual(model: Model) -> list[str]:
    if isinstance(model, Queue):
        waits = model.station.all_servers < math.inf and model.waiting_room != 0
        shares = {"loss": model.waiting_room, "abandonment": model.patience, "availability": model.breakdowns}
        asked = [name for name, cause in shares.items() if cause is not None]
        return ["wait"] * waits + ["sojourn", "utilization", *asked]
    if isinstance(model, Network):
        return ["sojourn", "throughput"] + ["abandonment"] * ("patience" in model.behaviours)
    return ["reward"] if model.reward is not None else [f"prob({state})" for state in model.states[:20]]


def _parse(name: str, model: Model) -> Measure:
    if match := _QUANTILE.fullmatch(name):
        level = float(match[1] or 50) / 100
        if not 0 < level < 1:
            raise InputError("a percentile lies above 0 and below 100, like p90 or p99.9")
        return _with_distribution(_narrow(name, match[2], model), statistic="quantile", level=level)
    if not (match := _PROBABILITY.fullmatch(name)):
        return _mean(name, model)
    inside = match[1].strip()
    comparison = _COMPARISON.fullmatch(inside)
    if isinstance(model, Chain) and (inside in model.states or not comparison):
        return Measure(name, "state", state=model.index(inside))
    if not comparison:
        raise InputError("write a comparison with >, >=, <, <= or ==, like prob(wait > 5)")
    measure = _narrow(name, comparison[1], model)
    level = _threshold(comparison[3], measure, model)
    return _with_distribution(measure, statistic="probability", comparison=comparison[2], level=level)


def _mean(name: str, model: Model) -> Measure:
    match = _SERVICE_LEVEL.fullmatch(name)
    measure = _narrow(name, match[1] if match else name, model)
    if measure.quantity != "service_level":
        return measure
    if not match or (within := _threshold(match[2], measure, model)) < 0:
        raise InputError("a service level needs a time of 0 or more, like service_level(20)")
    return replace(measure, level=within)


def _threshold(text: str, measure: Measure, model: Model) -> float:
    if has_unit(text):
        if isinstance(model, Chain) or measure.quantity not in (*PER_CUSTOMER, "service_level"):
            raise InputError(f"{measure.quantity} is not a time, so its threshold takes no unit")
        return as_time(text, model.time_unit)
    try:
        level = float(Fraction(text.strip()) if "/" in text else text)
    except (ValueError, ZeroDivisionError):
        level = math.nan
    if not math.isfinite(level):
        raise InputError(f"the threshold must be a number, not {text.strip()!r}")
    return level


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
    if quantity.startswith("throughput") and quantity not in QUANTITIES:
        raise InputError(
            "throughput is per time_unit; for one an hour, set time_unit: h and write every time with its "
            "own unit, like 35 s"
        )
    if quantity not in QUANTITIES:
        raise InputError(f"unknown quantity {quantity!r}; {suggest(quantity, QUANTITIES)}")
    if isinstance(model, Queue):
        if prefix:
            raise InputError(f"a queue has no stations or classes; write {quantity}")
        return Measure(name, quantity)
    return _at_place(Measure(name, quantity, **_owners(prefix, model)), model)


def _owners(prefix: str, network: Network) -> dict[str, Any]:
    """What a prefix names: nothing, a station, a class, a pool, or a class and then a station."""
    if not prefix:
        return {}
    groups = {"station": network.stations, "customer_class": network.classes, "pool": network.pools}
    for role, names in groups.items():
        if prefix in names:
            return {role: prefix}
    for name in network.classes:
        if prefix.startswith(f"{name}.") and (station := prefix[len(name) + 1 :]) in network.stations:
            if not any(
                (owner, stop.station) == (name, station) for (owner, _), stop in network.stops.items()
            ):
                raise InputError(f"class {name} never comes to {station}")
            return {"customer_class": name, "station": station}
    known = [name for names in groups.values() for name in names]
    raise InputError(f"there is no station or class {prefix!r}; {suggest(prefix, known)}")


def _at_place(measure: Measure, network: Network) -> Measure:
    quantity = measure.quantity
    if measure.pool is not None and quantity != "utilization":
        raise InputError(f"a pool has only a utilization; ask a station for {quantity}")
    if measure.customer_class is not None and quantity == "availability":
        raise InputError("availability belongs to servers, not to a class")
    if measure.station is None and quantity == "service_level" and len(network.stations) > 1:
        example = f"{next(iter(network.stations))}.service_level(20)"
        raise InputError(f"a service level belongs to one station, like {example}")
    return measure
