"""Which column of a file plays which part, from the user's options and the file's layout."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from regensim.errors import InputError
from regensim_experiments.readers.cells import is_missing, parse_number
from regensim_experiments.readers.layouts import Derived, Layout, Share, recognise
from regensim_experiments.readers.table import Table, plain_name


@dataclass(frozen=True, kw_only=True)
class Selection:
    """The options of `regensim analyze` that name columns, as typed."""

    columns: Sequence[str] = ()
    time: str | None = None
    weight: str | None = None
    replication: str | None = None
    groups: Sequence[str] = ()
    controls: Sequence[str] = ()
    regenerate_at: str | None = None


class Source(NamedTuple):
    """A series of numbers: one column, a function of several, or whether a row has some outcome."""

    name: str
    columns: tuple[int, ...]
    derived: Derived | None = None
    share: Share | None = None


DIFFERENCE = Derived((), np.subtract)


class Marker(NamedTuple):
    """Regeneration is where `source` (by default the measure) equals `value` (by default, is true)."""

    source: Source | None
    value: float | None


@dataclass(frozen=True, kw_only=True)
class Roles:
    """Columns by position."""

    layout: Layout
    measures: list[Source]
    controls: list[tuple[Source, float]]
    markers: dict[str, Marker]
    clock: int | None
    time: int | None
    weight: int | None
    replication: int | None
    groups: list[int]
    place: int | None
    completed: int | None

    @property
    def numbers(self) -> list[int]:
        sources = [*self.measures, *(source for source, _ in self.controls)]
        sources += [marker.source for marker in self.markers.values() if marker.source]
        singles = [column for column in (self.clock, self.time, self.weight) if column is not None]
        return [*singles, *(column for source in sources for column in source.columns)]

    @property
    def labels(self) -> list[int]:
        return [c for c in (*self.groups, self.place, self.replication, self.completed) if c is not None]


def assign_roles(table: Table, selection: Selection) -> Roles:
    layout = recognise(table)

    def column(given: str | None, default: str | None) -> int | None:
        if given is not None:
            return table.find(given)
        return table.find(default) if default and table.has(default) else None

    weighed = selection.time is not None or selection.weight is not None
    time = column(selection.time, None if weighed else layout.time)
    weight = column(selection.weight, None if weighed else layout.weight)
    replication = column(selection.replication, layout.replication)
    groups = [table.find(name) for name in selection.groups]
    controls = [_control(table, layout, text) for text in selection.controls]
    marker = None if selection.regenerate_at is None else marker_of(table, layout, selection.regenerate_at)
    measures = [source_of(table, layout, name) for name in selection.columns or layout.measures]
    if not measures:
        sources = [source for source, _ in controls] + ([marker.source] if marker and marker.source else [])
        taken = [
            time,
            weight,
            replication,
            *groups,
            *(column for source in sources for column in source.columns),
        ]
        only = table.only_numeric_column([c for c in taken if c is not None], " with --column")
        measures = [Source(table.names[only], (only,))]
    place = column(None, layout.place)
    return Roles(
        layout=layout,
        measures=list({measure.name: measure for measure in measures}.values()),
        controls=controls,
        markers={m.name: _marker_for(table, layout, m, marker) for m in measures} if marker else {},
        clock=column(None, layout.clock) if time is None or not layout.clock else time,
        time=time,
        weight=weight,
        replication=None if replication in groups else replication,
        groups=groups,
        place=None if place in groups else place,
        completed=column(None, layout.completed[0] if layout.completed else None),
    )


def source_of(table: Table, layout: Layout, name: str) -> Source:
    for limit, meant in layout.limits.items():
        if plain_name(name) == plain_name(limit):
            raise InputError(
                f"in {layout.title}, {limit} is the most there is room for; you may want {meant}"
            )
    if not table.has(name):
        if derived := layout.derived.get(plain_name(name)):
            return Source(plain_name(name), tuple(map(table.find, derived.inputs)), derived)
        if (share := layout.shares.get(plain_name(name))) and layout.completed:
            table.find(layout.completed[0])
            return Source(plain_name(name), (), share=share)
        splits = [(name[:at], name[at + 1 :]) for at, letter in enumerate(name) if letter == "-"]
        for sides in (sides for sides in splits if table.has(*sides)):
            positions = tuple(map(table.find, sides))
            return Source("-".join(table.names[position] for position in positions), positions, DIFFERENCE)
    position = table.find(name, also=[*layout.derived, *layout.shares])
    return Source(table.names[position], (position,))


def _number(text: str) -> float | None:
    top, slash, bottom = text.partition("/")
    if is_missing(top) or "," in text or (slash and is_missing(bottom)):
        return None
    numerator, denominator = parse_number(top, "."), parse_number(bottom, ".") if slash else 1
    return numerator / denominator if numerator is not None and denominator else None


def _control(table: Table, layout: Layout, text: str) -> tuple[Source, float]:
    name, _, mean = text.rpartition("=")
    if not name or (value := _number(mean)) is None:
        raise InputError(f"--control takes a column and its known mean, like service=1.5, not {text!r}")
    return source_of(table, layout, name), value


def marker_of(table: Table, layout: Layout, text: str) -> Marker:
    name, equals, level = text.rpartition("=")
    if (value := _number(level)) is not None:
        return Marker(source_of(table, layout, name) if equals else None, value)
    if equals and not table.has(text):
        raise InputError(f"--regenerate-at compares a column with a number, like queue=0, not {text!r}")
    return Marker(source_of(table, layout, text), None)


def _marker_for(table: Table, layout: Layout, measure: Source, marker: Marker) -> Marker:
    """With several servers a zero wait is no empty station, so use the column that shows one."""
    surer = layout.empty_when_zero.get(plain_name((marker.source or measure).name))
    if marker.value == 0 and surer and table.has(surer):
        return Marker(source_of(table, layout, surer), 0)
    return marker
