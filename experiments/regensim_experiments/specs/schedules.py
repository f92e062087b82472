"""The spec of a number that may change with the time of day: typed, or in a file."""

import math
import re
from itertools import pairwise
from typing import Annotated, Any

from pydantic import Field, PlainSerializer, WrapValidator

from regensim.basics.units import as_time, has_unit
from regensim.errors import InputError
from regensim_experiments.readers.slots import Slots, read_slots
from regensim_experiments.specs.data_files import DataFile
from regensim_experiments.specs.fields import (
    CountOrInfinite,
    LongList,
    Name,
    Rate,
    Whole,
    parse_time,
    written_count,
)
from regensim_experiments.specs.files import SpecFiles
from regensim_experiments.specs.sections import Description, dispatch
from regensim_experiments.specs.tree import find_key, fold

Typed = list[Any] | dict[Any, Any]

_COUNT_HEADING = re.compile(r"call|count|arrivals|volume|offered|customers|patients|orders|visits|requests")


class SizesFile(Description[Typed], DataFile):
    """A schedule in a data file: a column of values, and perhaps one of start times and one of ends."""

    file: Name
    column: Name | None = Field(None, description="The column of values, if several hold numbers.")
    start: Name | None = Field(None, description="The column of start times, or none for equal slots.")

    def make(self, files: SpecFiles) -> Typed:
        slots = self._slots(files)
        return _typed(slots, slots.values.tolist())

    def _slots(self, files: SpecFiles, *, evenly: bool = False) -> Slots:
        slots = self.read(files, read_slots, column=self.column, start=self.start)
        if evenly and slots.starts and not slots.ends:
            _require_even(slots.starts)
        return _closed(slots) if slots.starts and slots.starts[0] > 0 else slots


class RatesFile(SizesFile):
    """A schedule of arrival rates in a data file, or of counts with `per`."""

    per: Name | None = Field(None, description="The time that each value counts over: slot, or like 1 h.")

    def make(self, files: SpecFiles) -> Typed:
        slots = self._slots(files, evenly=fold(self.per or "") == "slot")
        if self.per is None:
            _refuse_counts(slots.heading)
            return _typed(slots, slots.values.tolist())
        if fold(self.per) == "slot":
            slots = _closed(slots)
            lengths = [end - start for start, end in zip(slots.starts or (), slots.ends or (), strict=True)]
            return _typed(slots, _rates(slots, lengths, slots.unit))
        length, unit = _length(self.per)
        return _typed(slots, _rates(slots, [length] * len(slots.values), unit))


def _refuse_counts(heading: str) -> None:
    """Half-hourly counts taken for rates a minute would be 30 times too large."""
    if "rate" not in fold(heading) and (_COUNT_HEADING.search(fold(heading)) or "per_" in fold(heading)):
        raise InputError(
            f"the values under {heading} could be counts or rates; give `per: slot` for a count in each "
            "slot, `per: 1 h` for a rate an hour, or `per: 1` for a rate in the model's unit of time"
        )


def _require_even(starts: list[float]) -> None:
    """Where an export leaves out a row, the count before it would be spread over both slots."""
    lengths = [later - earlier for earlier, later in pairwise(starts)]
    for row, length in enumerate(lengths, start=1):
        if not math.isclose(length, min(lengths), rel_tol=1e-3):
            raise InputError(
                f"the slot in row {row} under the header is {length / min(lengths):.3g} times as long as the "
                "shortest; add any rows that are missing, or a column `to` with the end of each slot"
            )


def _length(per: str) -> tuple[float, str]:
    written = f"1 {per}" if per.isalpha() else per
    try:
        length, unit = as_time(parse_time(written), "s"), "s" * has_unit(written)
    except InputError:
        length, unit = 0, ""
    if length <= 0:
        raise InputError(f"expected slot, or a length of time like 30 min, but found {per[:40]}", ("per",))
    return length, unit


def _closed(slots: Slots) -> Slots:
    """With an end to each slot. Unless the file says, the last is as long as the one before."""
    if slots.ends:
        return slots
    if len(starts := slots.starts or []) < 2:
        raise InputError("the file does not show how long a slot is; add start times, or a column `to`")
    return slots._replace(ends=[*starts[1:], 2 * starts[-1] - starts[-2]])


def _rates(slots: Slots, lengths: list[float], unit: str) -> list[Any]:
    pairs = zip(slots.values.tolist(), lengths, strict=True)
    return [f"{count!r}/{length!r} {unit}" if unit else count / length for count, length in pairs]


def _typed(slots: Slots, values: list[Any]) -> Typed:
    """As a user would type it. Outside the slots the value is 0."""
    if slots.starts is None:
        return values
    changes = dict.fromkeys([0.0, *(slots.ends or ())], 0) | dict(zip(slots.starts, values, strict=True))
    return {f"{time!r} {slots.unit}" if slots.unit else time: changes[time] for time in sorted(changes)}


def _with_starts(given: dict[str, Any]) -> dict[float | str, Any]:
    starts: dict[float | str, Any] = {}
    for written, value in given.items():
        try:
            start = parse_time(written)
        except InputError:
            raise InputError("expected a start time like 0, 8 h or 08:30, or `file`", (written,)) from None
        if start in starts:
            raise InputError("this start time is given twice", (written,))
        starts[start] = value
    return starts


def _by_form(single: Any, value: Any, in_file: type[SizesFile]) -> WrapValidator:
    """For a key that holds one number, equal slots, start times with values, or a file."""
    listed, timed = LongList[value], dict[str, value]

    def form(given: Any) -> Any:
        if isinstance(given, dict):
            return timed if find_key(given, "file") is None else in_file
        return listed if isinstance(given, list) else single

    return dispatch(form)


def _written(servers: Any) -> Any:
    """Older pydantic would hand a schedule to the serializer of a single count."""
    if isinstance(servers, SizesFile):
        return servers.resolved()
    return servers if isinstance(servers, list | dict) else written_count(servers)


_Sizes = list[Whole] | dict[str, Whole] | SizesFile
Servers = Annotated[
    CountOrInfinite | _Sizes, _by_form(CountOrInfinite, Whole, SizesFile), PlainSerializer(_written)
]
PoolSize = Annotated[Whole | _Sizes, _by_form(Whole, Whole, SizesFile)]
ArrivalRate = Annotated[Rate | list[Rate] | dict[str, Rate] | RatesFile, _by_form(Rate, Rate, RatesFile)]


def as_scheduled(given: Any) -> Any:
    """A checked value of one of these types, as the library takes it."""
    if isinstance(given, SizesFile):
        return given.build()
    if isinstance(given, dict):
        return _with_starts(given)
    return int(given) if isinstance(given, float) and given.is_integer() else given
