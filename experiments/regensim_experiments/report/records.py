"""Read the CSV files of a result folder, and refuse one that lacks what a report needs."""

from collections.abc import Collection, Sequence
from pathlib import Path
from typing import Any

import numpy as np

from regensim.basics.arrays import Floats
from regensim.errors import InputError
from regensim_experiments.store.csv_files import read_table

Record = dict[str, Any]

_LARGEST_PLOTTED = 1e150
"""Beyond this, working out an axis overflows."""


def read_records(path: Path, *, numbers: Collection[str], texts: Collection[str] = ()) -> list[Record]:
    """The file must have these columns. Any other is read as text."""
    table = read_table(path, numbers)
    if absent := [column for column in (*texts, *numbers) if column not in table.columns]:
        raise InputError(f"{path} is damaged: it has no column {absent[0]}")
    return [dict(zip(table.columns, row, strict=True)) for row in table.rows]


def plottable(values: Sequence[float]) -> Floats:
    """The values, with NaN for those that no axis can hold."""
    array = np.asarray(values, dtype=float)
    return np.where(np.abs(array) < _LARGEST_PLOTTED, array, np.nan)


def column(records: Sequence[Record], name: str) -> Floats:
    return plottable([record[name] for record in records])
