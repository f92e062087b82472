"""A schedule's file: a value for each slot of a day, and perhaps when each slot starts and ends."""

import re
from pathlib import Path
from typing import NamedTuple

from regensim.basics.arrays import Floats
from regensim.basics.units import as_start, has_unit
from regensim.errors import InputError
from regensim_experiments.readers.cells import is_missing, parse_number
from regensim_experiments.readers.columns import Report
from regensim_experiments.readers.form import Form
from regensim_experiments.readers.formats import open_table
from regensim_experiments.readers.table import Columns, Table, plain_name

_START_HEADINGS = {"from": "", "start": "", "time": "", "t": "", "hour": "h", "minute": "min"}
"""Each with the unit of a bare number under it, where that is not the model's own."""
_END_HEADINGS = ("to", "end")
_RANGE = re.compile(r"(.+?)\s*(?:-|\N{EN DASH}|\bto\b)\s*(\d.*)")
_TWELVE_HOUR = re.compile(r"(0?[1-9]|1[0-2])((?::\d\d){0,2}) ?([ap])\.?m\.?", re.IGNORECASE)
_POINTED_CLOCK = re.compile(r"[012]?\d[.,](?:00|(15|30|45))")
_DECIMAL_COMMA = re.compile(r"\d+,\d\d?( ?[a-z]+)?")
_DAY = 86_400


class Slots(NamedTuple):
    """`starts` and `ends` are None where the file has none, and are in `unit` or else in the model's own."""

    heading: str
    values: Floats
    starts: list[float] | None = None
    ends: list[float] | None = None
    unit: str = ""


def read_slots(path: Path, *, column: str | None, start: str | None, report: Report, form: Form) -> Slots:
    """`start` names the column of start times, or is "none" for equal slots."""
    with open_table(path, form) as table:
        value = None if column is None else table.find(column)
        times = _time_columns(table, start, value)
        if value is None:
            value = table.only_numeric_column(times, how=" with --column")
        columns = table.read([value], times)
    for note in columns.surprises:
        report(f"{path}: {note}")
    slots = Slots(table.names[value], columns.numbers[value])
    for row, number in enumerate(slots.values, start=1):
        if not number >= 0:
            raise InputError(f"row {row} under the header needs a number of 0 or more under {slots.heading}")
    if not times:
        return slots
    cells = [_cells(columns, position) for position in times]
    for position, texts in zip(times, cells, strict=True):
        for row in (row for row, text in enumerate(texts, start=1) if is_missing(text)):
            raise InputError(f"row {row} under the header needs a time under {table.names[position]}")
    if len(cells) == 1 and all(ranges := [_RANGE.fullmatch(cell) for cell in cells[0]]):
        cells = [[match[part] for match in ranges if match] for part in (1, 2)]
    return _with_times(slots, cells, table.names[times[0]], is_named=start is not None)


def _time_columns(table: Table, start: str | None, value: int | None) -> list[int]:
    """Where the starts are, and then any ends. A first column of another name may hold times too."""
    others = [position for position in range(len(table.names)) if position != value]
    if len(table.names) == 1 or (start or "").lower() == "none":
        return []
    named = [each for each in others if plain_name(table.names[each]) in _START_HEADINGS]
    ends = [each for each in others if plain_name(table.names[each]) in _END_HEADINGS]
    return [table.find(start) if start else (named or others)[0], *ends[:1]]


def _cells(columns: Columns, position: int) -> list[str]:
    labels = columns.labels[position]
    return [[*labels.names, ""][code] for code in labels.codes.tolist()]


def _with_times(slots: Slots, cells: list[list[str]], heading: str, is_named: bool) -> Slots:
    bare_unit = _START_HEADINGS.get(plain_name(heading), "" if is_named else None)
    if all(clocks := [*map(_POINTED_CLOCK.fullmatch, cells[0])]):
        for clock in (clock for clock in clocks if clock and clock[1]):
            raise InputError(
                f"{clock[0]} under {heading} could be a time of day or a decimal; write 8:30, or 8.3 h"
            )
    texts = [[_with_unit(cell, bare_unit) for cell in column] for column in cells]
    unit = "s" if any(has_unit(text) for column in texts for text in column) else ""
    starts, *more = ([_time(text, unit, heading, bare_unit) for text in column] for column in texts)
    ends = more[0] if more else None
    if ends and unit and ends[-1] == 0:  # The last slot runs to midnight.
        ends[-1] = _DAY
    for row in range(1, len(starts)):
        if starts[row] <= starts[row - 1] or (ends and starts[row] < ends[row - 1]):
            raise InputError(
                f"the slot at {cells[0][row]} does not come after that at {cells[0][row - 1]} has ended; "
                "give one period, with each slot once and in order, and add up shifts that overlap"
            )
    for row in range(len(ends or ())):
        if ends and ends[row] <= starts[row]:
            raise InputError(f"the slot at {cells[0][row]} does not end after it starts")
    return slots._replace(starts=starts, ends=ends, unit=unit)


def _with_unit(cell: str, bare_unit: str | None) -> str:
    if clock := _TWELVE_HOUR.fullmatch(cell):
        return f"{int(clock[1]) % 12 + 12 * (clock[3].lower() == 'p')}{clock[2] or ':00'}"
    if _DECIMAL_COMMA.fullmatch(cell):
        cell = cell.replace(",", ".")
    return f"{cell} {bare_unit}" if bare_unit and parse_number(cell, ".") is not None else cell


def _time(text: str, unit: str, heading: str, bare_unit: str | None) -> float:
    if has_unit(text):
        return as_start(text, unit)
    number = parse_number(text, ".")
    if number is not None and bare_unit is not None and (number == 0 or not unit):
        return number
    raise InputError(
        f"{text[:40]!r} under {heading} is not a start time like 08:30 or 90 min; name the column of start "
        "times with `start`, or give `start: none` for equal slots that fill the period"
    )
