"""A paper's finished tables: all that the terminal, the result files and a report are made from."""

import math
from collections.abc import Mapping
from typing import Literal, Self

from pydantic import BaseModel, ConfigDict

from regensim_experiments.papers.published import CellKey, last_digit, rounding_allowance
from regensim_experiments.store.csv_files import Table

Verdict = Literal["agrees", "misprint", "unexplained", "fail", ""]

_CELL_FIELDS = ("value", "sd", "reruns", "printed", "verdict")


def row_name(labels: Mapping[str, str]) -> str:
    return ";".join(f"{label}={value}" for label, value in labels.items())


class _Record(BaseModel):
    model_config = ConfigDict(frozen=True, ser_json_inf_nan="strings", defer_build=True)


class Entry(_Record):
    """One cell of a table. An exact cell has `sd` 0 and `reruns` 0.

    `lower` and `upper` bound the printed values that would agree, rounding aside; they are NaN where
    nothing is judged. `pooled` is the number of reruns whose mean makes up one of the paper's figures.
    Where `value` is the median of the reruns, `mean` is their mean and `median_error` its own standard error.
    """

    labels: dict[str, str]
    column: str
    value: float
    sd: float = 0
    reruns: int = 0
    pooled: int = 1
    printed: str = ""
    verdict: Verdict = ""
    lower: float = math.nan
    upper: float = math.nan
    note: str = ""
    mean: float = math.nan
    median_error: float = math.nan

    @property
    def row(self) -> str:
        return row_name(self.labels)

    @property
    def is_median(self) -> bool:
        return not math.isnan(self.mean)

    @property
    def std_error(self) -> float:
        """The standard error of `value`."""
        if self.is_median:
            return self.median_error
        return self.sd * math.sqrt(self.pooled / self.reruns) if self.reruns else 0.0

    @property
    def is_weak(self) -> bool:
        """Whether it agrees, but twice or half our value would have agreed too."""
        if self.verdict != "agrees" or not self.value:
            return False
        slack = (
            rounding_allowance(simulated=self.reruns > 0) * last_digit(self.printed) if self.printed else 0
        )
        return any(self.lower - slack <= self.value * factor <= self.upper + slack for factor in (0.5, 2))


class Look(_Record):
    """A table's layout for the eye, where that differs from its CSV file's. `groups` head blocks of rows."""

    groups: list[str]
    rows: list[str]
    across: list[str]
    columns: list[list[str]]


class PaperTable(_Record):
    """`role` tells a table that the paper prints from one added to it and from one of inputs.

    `missing` names the cells that the paper prints in this table and the spec did not produce.
    """

    id: str
    title: str
    note: str = ""
    role: Literal["printed", "added", "inputs"]
    rows: list[str]
    across: list[str]
    columns: list[list[str]]
    order: dict[str, list[str]] = {}
    entries: list[Entry]
    missing: list[str] = []
    names: dict[str, str] = {}
    show: Look | None = None

    def as_shown(self) -> Self:
        if (look := self.show) is None:
            return self
        layout = {"rows": look.groups + look.rows, "across": look.across, "columns": look.columns}
        return self.model_copy(update=layout)


class PaperResult(_Record):
    """It is stored as tables.json, without the fields that hold their defaults.

    Version 2 added medians, `introduction`, `names` and `show`, so version 1 reads as a case of it.
    """

    format_version: Literal[1, 2]
    name: str
    title: str
    seed: int
    introduction: str = ""
    names: dict[str, str] = {}
    tables: list[PaperTable]

    @property
    def computed(self) -> list[PaperTable]:
        return [table for table in self.tables if table.role != "inputs"]

    @property
    def entries(self) -> dict[CellKey, Entry]:
        """Every cell, by table, row and column. Inputs are not cells."""
        return {(table.id, each.row, each.column): each for table in self.computed for each in table.entries}

    @property
    def table(self) -> Table:
        """cells.csv."""
        rows = [
            [*key, *(getattr(entry, name) for name in _CELL_FIELDS), entry.is_weak, entry.mean]
            for key, entry in self.entries.items()
        ]
        return Table(("table", "row", "column", *_CELL_FIELDS, "weak", "mean"), rows)

    @property
    def failed(self) -> bool:
        fails = any(entry.verdict == "fail" for entry in self.entries.values())
        return fails or any(table.missing for table in self.tables)
