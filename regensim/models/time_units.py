"""Bring the times and rates of a model's parts into its `time_unit`.

A part such as a station is built before the model that knows the unit. So a part with units in it puts off
its checks, and the model builds it again from plain numbers.
"""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import is_dataclass, replace
from typing import Any, TypeVar

from regensim.basics.units import as_rate, as_start, as_time, has_unit, unit_named
from regensim.errors import InputError, under
from regensim.variates.distributions import Distribution
from regensim.variates.names import from_mapping
from regensim.variates.with_units import WithUnits, holds_units

Part = TypeVar("Part")
Convert = Callable[[Any, str | None], Any]

_HOLDING_PARTS = ("stations", "arrivals", "classes", "route", "breakdowns")


def awaits_unit(part: object) -> bool:
    return any(holds_units(getattr(part, name, None)) for name in _CONVERSIONS)


def hold_in_unit(model: Any) -> None:
    """Check a frozen model's `time_unit`, and put plain numbers in place of all that has a unit."""
    object.__setattr__(model, "time_unit", _checked(model.time_unit))
    for name, value in _changes(model, model.time_unit).items():
        object.__setattr__(model, name, value)


def in_unit(part: Part, unit: str | None) -> Part:
    """The same part if it has no units, or else a checked copy in plain numbers."""
    if isinstance(part, Mapping | list | tuple):
        return _each(in_unit)(part, unit)
    if not is_dataclass(part) or isinstance(part, type) or not (changes := _changes(part, unit)):
        return part
    return replace(part, **changes)


def rates_in_unit(matrix: Any, unit: str | None) -> Any:
    """For a chain's rates, in a list of lists."""
    if not holds_units(matrix):
        return matrix
    unit = _checked(unit)
    with under("rates"):
        return _each(_scheduled(as_rate))(matrix, unit)


def shared_unit(models: Iterable[Any]) -> str | None:
    """That of models which are compared."""
    first, *others = dict.fromkeys(model.time_unit for model in models)
    if others:
        raise InputError("models that are compared need the same time_unit", ("time_unit",))
    return first


def _checked(unit: str | None) -> str | None:
    with under("time_unit"):
        return None if unit is None else unit_named(unit)


def _changes(part: object, unit: str | None) -> dict[str, Any]:
    changes = {}
    for name, convert in (_CONVERSIONS | dict.fromkeys(_HOLDING_PARTS, in_unit)).items():
        if (value := getattr(part, name, None)) is not None and (convert is in_unit or holds_units(value)):
            with under(name):
                if (plain := convert(value, unit)) is not value:
                    changes[name] = plain
    return changes


def _each(convert: Convert) -> Convert:
    """For a mapping or a list, which is returned itself if none of its items changes."""

    def convert_items(items: Any, unit: str | None) -> Any:
        given = items if isinstance(items, Mapping) else dict(enumerate(items))
        plain = {}
        for key, item in given.items():
            with under(key):
                plain[key] = convert(item, unit)
        if all(plain[key] is item for key, item in given.items()):
            return items
        return plain if isinstance(items, Mapping) else tuple(plain.values())

    return convert_items


def _law(given: Any, unit: str | None) -> Any:
    law = from_mapping(given) if isinstance(given, Mapping) and "dist" in given else given
    if not isinstance(law, Distribution):
        example = given if isinstance(given, str) else "90 s"
        raise InputError(f"expected a distribution, like {{'dist': 'deterministic', 'value': {example!r}}}")
    return law.in_unit(unit) if isinstance(law, WithUnits) else law


def _count(value: Any, _: str | None) -> Any:
    if has_unit(value):
        raise InputError(f"expected a whole number, but found {value.strip()}")
    return value


def _scheduled(convert: Convert) -> Convert:
    """For one value, a list of equal slots, or start times with values."""

    def convert_schedule(given: Any, unit: str | None) -> Any:
        if not isinstance(given, Mapping | list | tuple):
            return convert(given, unit)
        values = _each(convert)(given, unit)
        if not isinstance(values, Mapping):
            return values
        plain: dict[float, Any] = {}
        for written, value in values.items():
            with under(written):
                if (start := as_start(written, unit)) in plain:
                    raise InputError("this start time is given twice")
            plain[start] = value
        return plain

    return convert_schedule


_CONVERSIONS: dict[str, Convert] = {
    **dict.fromkeys(("interarrival", "service", "patience", "up", "repair"), _law),
    **dict.fromkeys(("period", "horizon", "warmup", "by"), as_time),
    "arrival_rate": _scheduled(as_rate),
    "servers": _scheduled(_count),
    "pools": _each(_scheduled(_count)),
}
