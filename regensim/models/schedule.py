"""Numbers that change with the time of day: arrival rates, servers and the sizes of pools."""

import math
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from itertools import pairwise
from typing import Any

import numpy as np

from regensim.basics.arrays import Floats
from regensim.basics.validation import non_negative, positive, whole
from regensim.errors import InputError

KeyPath = tuple[str | int, ...]
Scheduled = Any
"""A number or a `Schedule`. A model also takes a mapping of start times to values, or a list of values."""


@dataclass(frozen=True)
class Schedule:
    """Each value holds from its start to the next. Without `starts`, they are equal slots of the period."""

    values: tuple[float, ...]
    starts: tuple[float, ...] | None = None

    def __post_init__(self) -> None:
        object.__setattr__(self, "values", tuple(non_negative("a value", each) for each in self.values))
        if not any(self.values):
            raise InputError("a schedule needs a value above 0")
        if self.starts is None:
            return
        starts = tuple(non_negative("a start time", each) for each in self.starts)
        object.__setattr__(self, "starts", starts)
        if len(starts) != len(self.values):
            raise InputError(f"there are {len(starts)} start times for {len(self.values)} values")
        if starts[0] != 0:
            raise InputError(
                f"a schedule starts at 0, not {starts[0]:g}; say what holds until then, like 0: 0"
            )
        for earlier, later in pairwise(starts):
            if later <= earlier:
                raise InputError(f"start times must rise, but {later:g} follows {earlier:g}")

    def slots(self, period: float) -> tuple[Floats, Floats]:
        """The starts that lie within the period, and their values."""
        count = len(self.values)
        starts = np.arange(count) * period / count if self.starts is None else np.array(self.starts)
        return starts[starts < period], np.array(self.values)[starts < period]

    def mean(self, period: float) -> float:
        starts, values = self.slots(period)
        return float(values @ np.diff(starts, append=period)) / period


class Average(float):
    """What a schedule of servers or units comes to over its period, which need not be a whole number."""


def as_rate(name: str, given: Scheduled) -> float | Schedule:
    return _as_schedule(name, given) or positive(name, given)


def as_size(name: str, given: Scheduled) -> Scheduled:
    """A number of servers or units, unchanged, or a `Schedule` of them."""
    if schedule := _as_schedule(name, given):
        for value in schedule.values:
            whole(name, value, 0)
        return schedule
    if not isinstance(given, Average):
        whole(name, given, 1)
    return given


def _as_schedule(name: str, given: Scheduled) -> Schedule | None:
    """None if it is meant for a single number."""
    try:
        if isinstance(given, Mapping):
            starts = sorted(given, key=lambda start: non_negative("a start time", start))
            return Schedule(tuple(given[start] for start in starts), tuple(starts))
        if isinstance(given, Iterable) and not isinstance(given, str):
            return Schedule(tuple(given))
    except InputError as error:
        raise InputError(f"{name}: {error}", (name,)) from None
    return given if isinstance(given, Schedule) else None


def check_period(period: float | None, levels: Mapping[KeyPath, Scheduled]) -> None:
    if period is None:
        return
    positive("period", period)
    for path, level in levels.items():
        if not isinstance(level, Schedule) or not level.starts:
            continue
        only_closes = level.values[-1] == 0 and math.isclose(level.starts[-1], period)
        if level.starts[-1] >= period and not only_closes:
            raise InputError(
                f"{path[-1]}: a value starts at {level.starts[-1]:g}, but the period ends at {period:g}", path
            )


def peak(level: Scheduled) -> float:
    return max(level.values) if isinstance(level, Schedule) else level


def trough(level: Scheduled) -> float:
    return min(level.values) if isinstance(level, Schedule) else level


def average(level: Scheduled, period: float | None) -> float:
    """NaN for a schedule whose period is not known."""
    if not isinstance(level, Schedule):
        return float(level)
    return level.mean(period) if period else math.nan
