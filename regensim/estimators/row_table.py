"""The rows of a whole run, merged as it grows so that memory stays constant."""

import numpy as np

from regensim.basics.arrays import Floats
from regensim.basics.jobs import JobResult

OBSERVATIONS, CYCLES, ARRIVALS = range(3)
"""The counts that every row has."""
STATE_SERIES = slice(-2, None)
"""The ratios that follow the measures': the mean number present, booked as customers leave, and as it is."""


class RowTable:
    """Jobs' rows laid end to end. Row sizes are powers of two, so neighbours merge without remainder.

    What it holds depends on the order of the jobs, which is fixed, and not on where or when they ran.
    """

    def __init__(self, most_rows: int) -> None:
        self.most_rows = most_rows
        self.spent = 0
        self.cut_off = 0
        """Jobs that reached their limit in the middle of a cycle."""
        self._row_size = 1
        self._end = 0
        self._starts = np.empty(0, np.int64)
        self._rows: dict[str, Floats] = {}
        self._totals: dict[str, Floats] = {}

    def __getitem__(self, name: str) -> Floats:
        return self._rows[name] if name in self._rows else self._totals[name]

    def row_size_after(self, more: int) -> int:
        """The size that rows will have once `more` observations are added."""
        return max(self._row_size, 1 << ((self._end + more - 1) // self.most_rows).bit_length())

    def drop_controls(self) -> None:
        if self._rows:
            self._rows["controls"] = self._rows["controls"][:0]

    def add(self, result: JobResult, row_size: int) -> None:
        count = result["counts"].shape[-1]
        self._row_size = self.row_size_after(count * row_size)
        starts = np.concatenate([self._starts, self._end + row_size * np.arange(count)])
        self._end += count * row_size
        firsts = np.flatnonzero(np.diff(starts // self._row_size, prepend=-1))
        self._starts = starts[firsts]
        self.spent += int(result["spent"])
        self.cut_off += int(result.get("cut_off", 0))
        for name, values in result.items():
            if name.startswith("histogram"):
                self._totals[name] = self._totals.get(name, 0) + values
            elif name not in ("spent", "cut_off"):
                joined = np.concatenate([self._rows.get(name, values[:, :0]), values], axis=1)
                merging = len(firsts) < len(starts)
                self._rows[name] = np.add.reduceat(joined, firsts, axis=1) if merging else joined
