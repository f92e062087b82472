"""A paper's finished tables: all that the terminal, the result files and a report are made from."""

import math
from collections import Counter
from collections.abc import Iterable, Mapping
from typing import Literal

from pydantic import BaseModel, ConfigDict

from regensim_experiments.papers.published import CellKey
from regensim_experiments.store.csv_files import Table

Verdict = Literal["agrees", "misprint", "unexplained", "fail", ""]

VERDICTS = ("agrees", "misprint", "unexplained", "fail")

_CELL_FIELDS = ("value", "sd", "reruns", "printed", "verdict")


def row_name(labels: Mapping[str, str]) -> str:
    return ";".join(f"{label}={value}" for label, value in labels.items())


class _Record(BaseModel):
    model_config = ConfigDict(frozen=True, ser_json_inf_nan="strings", defer_build=True)


class Entry(_Record):
    """One cell of a table. An exact cell has `sd` 0 and `reruns` 0.

    `lower` and `upper` bound the printed values that would agree, rounding aside; they are NaN where
    nothing is judged. `pooled` is the number of reruns whose mean makes up one of the paper's figures.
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

    @property
    def row(self) -> str:
        return row_name(self.labels)

    @property
    def std_error(self) -> float:
        """The standard error of `value`."""
        return self.sd * math.sqrt(self.pooled / self.reruns) if self.reruns else 0.0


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


class PaperResult(_Record):
    """It is stored as tables.json, without the fields that hold their defaults."""

    format_version: Literal[1]
    name: str
    title: str
    seed: int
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
            [*key, *(getattr(entry, name) for name in _CELL_FIELDS)] for key, entry in self.entries.items()
        ]
        return Table(("table", "row", "column", *_CELL_FIELDS), rows)

    @property
    def failed(self) -> bool:
        return any(table.missing for table in self.tables) or count_verdicts(self.tables)["fail"] > 0


def count_verdicts(tables: Iterable[PaperTable]) -> Counter[str]:
    """How many cells have each verdict, the empty one included. Inputs are not cells."""
    return Counter(entry.verdict for table in tables if table.role != "inputs" for entry in table.entries)


def tally(result: PaperResult) -> str:
    """The verdicts on one line."""
    counts = count_verdicts(result.tables)
    parts = [f"{counts[verdict]} {verdict}" for verdict in VERDICTS] if counts.total() > counts[""] else []
    if counts[""]:
        parts.append(f"{counts['']} not judged")
    if missing := sum(len(table.missing) for table in result.tables):
        parts.append(f"{missing} printed but not computed")
    return f"{result.name}: {counts.total()} cells" + (f": {', '.join(parts)}" if parts else "")
