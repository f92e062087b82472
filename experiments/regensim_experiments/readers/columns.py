"""Columns of a data file, as the things that a spec describes need them."""

import warnings
from collections.abc import Callable, Collection, Sequence
from pathlib import Path
from typing import NamedTuple

import numpy as np

from regensim.basics.arrays import Floats
from regensim.errors import InputError
from regensim_experiments.readers.extraction import all_values
from regensim_experiments.readers.form import Form
from regensim_experiments.readers.formats import open_table

Report = Callable[[str], None]


class Recorded(NamedTuple):
    """Durations like 00:03:25, and differences of dates, come `in_seconds`. Other numbers have no unit."""

    values: Floats
    in_seconds: bool


def read_column(
    path: str | Path,
    column: str | int | None = None,
    report: Report = warnings.warn,
    form: Form | None = None,
) -> Recorded:
    """The values of a column, named as for `regensim analyze`, or of the only numeric one.

    Blank and NA cells are left out, and `report` is told how many.
    """
    with open_table(path, form) as table:
        values, in_seconds, notes = all_values(table, None if column is None else str(column))
    if (missing := np.isnan(values)).any():
        notes.append(f"left out {missing.sum():,} of {len(values):,} values, which are blank or NA")
    for note in notes:
        report(f"{path}: {note}")
    return Recorded(values[~missing], in_seconds)


def read_columns(
    path: str | Path,
    *,
    numbers: Sequence[str | None],
    labels: Sequence[str] = (),
    known: Collection[str] = (),
    report: Report = warnings.warn,
    form: Form | None = None,
) -> tuple[list[Floats], list[list[str]]]:
    """These columns of numbers and of labels, none of whose cells may be blank. Times come as seconds.

    In `numbers`, None stands for the one column of numbers that is not named. A row that begins with one
    of the `known` labels is never taken for a total.
    """
    with open_table(path, form) as table:
        named = [name for name in (*labels, *numbers) if name is not None]
        if not table.has(*named):
            rest = " and one column of numbers" * (None in numbers)
            raise InputError(
                f"expected a header with {', '.join(named)}{rest}, but found {', '.join(table.names[:12])}"
            )
        taken = [table.find(name) for name in named]
        numeric = [table.only_numeric_column(taken) if name is None else table.find(name) for name in numbers]
        columns = table.read(numeric, taken[: len(labels)], known)
        values = [columns.numbers[position] for position in numeric]
        texts = [columns.labels[position] for position in taken[: len(labels)]]
        blank = np.column_stack([*map(np.isnan, values), *(text.codes < 0 for text in texts)])
        for row, column in np.argwhere(blank)[:1]:
            name = table.names[[*numeric, *taken][column]]
            raise InputError(f"row {row + 1} under the header has a blank or NA cell, in column {name}")
    for note in columns.surprises:
        report(f"{path}: {note}")
    return values, [[text.names[code] for code in text.codes.tolist()] for text in texts]
