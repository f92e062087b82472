"""What theory has been told about. A key that is not named here voids every formula."""

from collections.abc import Mapping, Sequence
from dataclasses import fields, is_dataclass
from numbers import Real
from typing import Any

from regensim.models.network import (
    Arrivals,
    Breakdowns,
    CustomerClass,
    Limit,
    Network,
    Population,
    Station,
    Step,
    Visit,
)
from regensim.models.queue import Queue
from regensim.variates.distributions import Distribution

_OF_ANY_QUEUE = "service servers waiting_room patience discipline breakdowns copies dispatch shift_end"
_KNOWN_KEYS = {
    Queue: f"{_OF_ANY_QUEUE} interarrival batch arrival_rate period time_unit",
    Station: f"{_OF_ANY_QUEUE} when_full next on_abandon overflow preemption uses",
    Network: "stations arrivals population classes limits pools period shift_end time_unit",
    Arrivals: "interarrival to batch saturated arrival_rate",
    CustomerClass: "share priority route arrivals population stations",
    Visit: "service next patience",
    Step: "station service",
    Breakdowns: "up repair clock",
    Population: "size at",
    Limit: "stations size",
}


def keys_given(part: Any) -> set[str]:
    """The fields of a part of a model that are neither empty nor at their defaults."""
    values = ((field, getattr(part, field.name)) for field in fields(part))
    return {field.name for field, value in values if value != field.default and value not in ([], {})}


def is_understood(part: object) -> bool:
    """Whether a queue or a network, and all in it, has only known keys, and numbers for its sizes."""
    if isinstance(part, str | Real | Distribution | None):
        return True
    if isinstance(part, Mapping | Sequence):
        return all(map(is_understood, part.values() if isinstance(part, Mapping) else part))
    if not is_dataclass(part):
        return False
    keys, known = keys_given(part), (keys for kind, keys in _KNOWN_KEYS.items() if isinstance(part, kind))
    sizes = [getattr(part, "servers", 1), *getattr(part, "pools", {}).values()]
    return (
        keys <= set(next(known, "").split())
        and all(isinstance(size, Real) for size in sizes)
        and all(is_understood(getattr(part, key)) for key in keys)
    )
