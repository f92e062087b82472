"""From a file's columns to one series per measure and group."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from regensim.basics.arrays import Bools, Floats, Ints
from regensim.diagnosis.series import EmptySeriesError, Series, build_series
from regensim.errors import InputError
from regensim_experiments.readers.layouts import Share
from regensim_experiments.readers.omnet import VectorTable, vector_series
from regensim_experiments.readers.roles import DIFFERENCE, Marker, Roles, Selection, Source, assign_roles
from regensim_experiments.readers.table import Columns, Labels, Table

MOST_GROUPS = 1000
_TIME_NAMES = ("time", "t", "now", "timestamp", "clock", "sim_time")
_REPLICATION_NAMES = ("replication", "rep", "run", "trial", "seed")
_SHEET_DAYS = (36_526, 54_789)
"""The years 2000 to 2050, as a spreadsheet writes dates that have lost their format."""

Which = slice | Ints


class Key(NamedTuple):
    """What tells one series from the others. A part that tells nothing apart is empty."""

    file: str
    group: str
    place: str
    measure: str

    def __str__(self) -> str:
        return ":".join(filter(None, self))


def extract(table: Table, selection: Selection, file: str) -> tuple[dict[Key, Series], list[str]]:
    """The series in a file, which `file` labels, and notes on how it was read."""
    if isinstance(table, VectorTable):
        series, notes = vector_series(table, selection)
        keys = {Key(file, "", "", each.name): each for each in series}
        return {key: replace(each, name=str(key)) for key, each in keys.items()}, notes
    roles = assign_roles(table, selection)
    columns = _read(table, roles)
    notes = [columns.how, *[f"recognised {roles.layout.title}"] * bool(roles.layout.title), *columns.notes]
    for column in roles.groups:
        names = columns.labels[column].names
        if len({name.casefold() for name in names}) < len(names):
            notes.append(f"some values of {table.names[column]} differ only in letter case; each is a group")
    found, empty = {}, []
    for share in dict.fromkeys(measure.share for measure in roles.measures):
        counted = _counted_rows(table, columns, roles, share, notes)
        if roles.layout.clock and roles.clock is not None:
            order = np.argsort(columns.numbers[roles.clock][counted], kind="stable")
            counted = order if isinstance(counted, slice) else counted[order]
        for group, place, rows in _groups(table, columns, roles, counted):
            for measure in (measure for measure in roles.measures if measure.share == share):
                key = Key(file, group, place, measure.name)
                try:
                    found[key] = _series(str(key), measure, columns, roles, rows)
                except EmptySeriesError as error:
                    empty.append(error)
    if not found:
        raise empty[0]
    notes += [f"{error}, so it is left out" for error in empty]
    return found, notes + _hints(table, roles, list(found.values()))


def all_values(table: Table, name: str | None) -> tuple[Floats, bool, list[str]]:
    """One measure in the rows that count, whether it was written as times, and what is worth a warning."""
    name = name or table.names[table.only_numeric_column(how=" with --column")]
    roles = assign_roles(table, Selection(columns=[name]))
    roles = replace(roles, clock=None, time=None, weight=None, replication=None, place=None)
    columns, (measure,) = _read(table, roles), roles.measures
    notes = columns.surprises
    values = _values(measure, columns, roles, _counted_rows(table, columns, roles, measure.share, notes))
    in_seconds = any(columns.kinds[column] in ("duration", "timestamp") for column in measure.columns)
    return values, in_seconds, notes


def _read(table: Table, roles: Roles) -> Columns:
    columns = table.read(roles.numbers, roles.labels)
    if roles.layout.amend:
        roles.layout.amend(table, columns)
    for source in (*roles.measures, *(source for source, _ in roles.controls)):
        _check_times(source, columns)
    _start_clock(table, columns, roles)
    return columns


def _check_times(source: Source, columns: Columns) -> None:
    kinds = [columns.kinds[column] for column in source.columns]
    if kinds == ["timestamp"]:
        raise InputError(
            f"{source.name} holds dates; take the difference of two such columns, like --column end-start"
        )
    if source.derived is not DIFFERENCE:
        return
    if len(set(kinds) - {"missing"}) > 1:
        raise InputError(f"{source.name} takes a {kinds[1]} from a {kinds[0]}; write both columns alike")
    if len({column in columns.zoned for column in source.columns}) > 1:
        raise InputError(f"only one column of {source.name} has a time zone; write both columns alike")
    later, earlier = (columns.numbers[column] for column in source.columns)
    if (
        kinds[0] == "number"
        and _SHEET_DAYS[0] < np.fmin.reduce(earlier) < np.fmax.reduce(later) < _SHEET_DAYS[1]
    ):
        columns.notes.append(f"if {source.name} subtracts a spreadsheet's dates, it is in days")
    if backwards := np.count_nonzero(later < earlier):
        problem = f"{source.name} is below 0 in {backwards:,} rows"
        if kinds[0] == "duration":
            raise InputError(f"{problem}; times of day that pass midnight need their dates")
        columns.notes.append(problem)


def _start_clock(table: Table, columns: Columns, roles: Roles) -> None:
    """Counts timestamps from the first in each run, so that a warm-up is a number of seconds."""
    column = roles.clock if roles.time is None else roles.time
    if column is None or columns.kinds[column] != "timestamp":
        return
    times = columns.numbers[column]
    runs = np.zeros(len(times), int) if roles.replication is None else columns.labels[roles.replication].codes
    starts = np.full(runs.max() + 2, np.inf)
    np.fmin.at(starts, runs, times)
    for other in (other for other, kind in columns.kinds.items() if kind == "timestamp"):
        columns.numbers[other] = columns.numbers[other] - starts[runs]
    columns.notes.append(f"{table.names[column]} counts from its earliest value")


def _groups(table: Table, columns: Columns, roles: Roles, rows: Which) -> Iterator[tuple[str, str, Which]]:
    """The user's groups, and within each the layout's stations if it has several."""
    by_place = [c for c in [roles.place] if c is not None and len(columns.labels[c].names) > 1]
    for group, in_group in _split(table, columns, roles.groups, rows):
        places = dict(_split(table, columns, by_place, in_group))
        for place in sorted(places, key=_natural_order):
            yield group, place, places[place]


def _natural_order(label: str) -> tuple[int, str]:
    """Puts 2 before 10."""
    return len(label), label


def _counted_rows(
    table: Table, columns: Columns, roles: Roles, share: Share | None, notes: list[str]
) -> Which:
    """The rows that are completed and have their labels. `notes` is told of the others."""
    counted: Bools | None = None
    purpose = f" from the share who {share.of}" if share else ""
    for column, labels in columns.labels.items():
        names = [*labels.names, "blank"]
        accepted = np.array([True] * len(labels.names) + [False])
        if column == roles.completed and roles.layout.completed:
            outcomes = share.among if share else roles.layout.completed[1]
            accepted = np.array([name.lower() in outcomes for name in names])
        codes = labels.codes if counted is None else labels.codes[counted]
        for code, count in zip(*np.unique(codes[~accepted[codes]], return_counts=True), strict=True):
            notes.append(f"left out {count:,} rows whose {table.names[column]} is {names[code]}" + purpose)
        counted = accepted[labels.codes] if counted is None else counted & accepted[labels.codes]
    if counted is None or counted.all():
        return slice(None)
    if not counted.any():
        raise InputError("no row is left: " + "; ".join(notes))
    return np.flatnonzero(counted)


def _split(table: Table, columns: Columns, by: Sequence[int], rows: Which) -> Iterator[tuple[str, Which]]:
    """The rows with each combination of labels, in order of first appearance."""
    if not by:
        yield "", rows
        return
    if np.prod([float(len(columns.labels[column].names)) for column in by]) > MOST_GROUPS:
        names = " and ".join(table.names[column] for column in by)
        raise InputError(f"grouping by {names} makes more than {MOST_GROUPS:,} groups")
    labels = columns.labels[by[0]]
    codes = labels.codes[rows].astype(np.int16)
    order = np.argsort(codes, kind="stable")
    parts = np.split(order if isinstance(rows, slice) else rows[order], np.cumsum(np.bincount(codes))[:-1])
    for name, part in zip(labels.names, parts, strict=False):
        # A bare number would not say what it is the number of.
        label = name if name[0].isalpha() else f"{table.names[by[0]]}={name}"
        for rest, narrowed in _split(table, columns, by[1:], part) if len(part) else ():
            yield f"{label},{rest}" if rest else label, narrowed


def _values(source: Source, columns: Columns, roles: Roles, rows: Which) -> Floats:
    if source.share and roles.completed is not None:
        return columns.labels[roles.completed].among({source.share.of})[rows].astype(float)
    inputs = [columns.numbers[column][rows] for column in source.columns]
    return source.derived.compute(*inputs) if source.derived else inputs[0]


def _series(name: str, measure: Source, columns: Columns, roles: Roles, rows: Which) -> Series:
    def numbers(column: int | None) -> Floats | None:
        return None if column is None else columns.numbers[column][rows]

    def values(source: Source) -> Floats:
        return _values(source, columns, roles, rows)

    def marks(marker: Marker) -> NDArray[Any]:
        marked = values(marker.source or measure)
        return marked if marker.value is None else np.isclose(marked, marker.value, rtol=1e-12, atol=0)

    marker = roles.markers.get(measure.name)
    series = build_series(
        name,
        values(measure),
        times=numbers(roles.time),
        weights=numbers(roles.weight),
        clock=numbers(roles.clock),
        controls=[(values(source), mean) for source, mean in roles.controls],
        regenerations=marks(marker) if marker else None,
        replications=None if roles.replication is None else _ranks(columns.labels[roles.replication])[rows],
    )
    if marker and marker.source and marker.value is not None:
        return series.noting(f"regeneration points: {marker.source.name} = {marker.value:g}")
    return series


def _ranks(labels: Labels) -> NDArray[np.int32]:
    """Numbers that depend on the labels and not on their order, so that two files pair like with like."""
    order = sorted(range(len(labels.names)), key=lambda code: _natural_order(labels.names[code]))
    return np.argsort(order).astype(np.int32)[labels.codes]


def _hints(table: Table, roles: Roles, series: list[Series]) -> list[str]:
    """Columns that look as if they should have been named."""
    used = {table.names[column].lower() for column in (*roles.numbers, *roles.labels)}
    hints = []
    counts = all((each.values[:1000] % 1 == 0).all() for each in series)
    if roles.time is None and roles.weight is None and counts:
        hints += [
            f"every row counts equally; for a level that lasts until the next row, add --time {name}"
            for name in table.names
            if name.lower() in _TIME_NAMES and name.lower() not in used
        ]
    if roles.replication is None:
        hints += [
            f"the rows are read as one run; if they are several, add --replication {name}"
            for name in table.names
            if name.lower() in _REPLICATION_NAMES and name.lower() not in used
        ]
    return hints
