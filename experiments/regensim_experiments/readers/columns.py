"""One column of a data file, as an empirical distribution needs it."""

import warnings
from collections.abc import Callable
from pathlib import Path

import numpy as np

from regensim.basics.arrays import Floats
from regensim_experiments.readers.table import open_table


def read_column(
    path: str | Path, column: str | int | None = None, report: Callable[[str], None] = warnings.warn
) -> Floats:
    """The numbers in the column with this name or number (from 1), or in the only numeric one.

    Blank and NA cells are left out, and `report` is told how many.
    """
    with open_table(path) as table:
        position = table.only_numeric_column() if column is None else table.find(str(column))
        columns = table.read([position])
    values = columns.numbers[position]
    missing = np.isnan(values)
    for note in columns.notes:
        report(f"{path}: {note}")
    if missing.any():
        report(f"{path}: left out {missing.sum():,} of {len(values):,} values, which are blank or NA")
    return values[~missing]
