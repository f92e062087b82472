"""Read the CSV files of a result folder, and refuse one that lacks what a report needs."""

from collections.abc import Collection, Sequence
from pathlib import Path
from typing import Any

from regensim.basics.arrays import Floats
from regensim.display.charts import plottable
from regensim.errors import InputError
from regensim.estimators.estimate import ESTIMATE_COLUMNS, SPAN_COLUMNS, Estimate
from regensim_experiments.store.csv_files import read_table

Record = dict[str, Any]

_TEXTS = ("measure", "method", "warning")


def read_records(path: Path, *, numbers: Collection[str], texts: Collection[str] = ()) -> list[Record]:
    """The file must have these columns. Any other is read as text."""
    table = read_table(path, numbers)
    if absent := [column for column in (*texts, *numbers) if column not in table.columns]:
        raise InputError(f"{path} is damaged: it has no column {absent[0]}")
    return [dict(zip(table.columns, row, strict=True)) for row in table.rows]


def read_estimates(folder: Path, swept: Sequence[str] = ()) -> list[tuple[tuple[str, ...], Estimate]]:
    """Each estimate after its sweep point."""
    path = folder / "estimates.csv"
    numbers = [name for name in ESTIMATE_COLUMNS if name not in (*_TEXTS, "trusted")]
    rows = []
    for record in read_records(path, numbers=numbers, texts=[*swept, *_TEXTS]):
        record["observations"] = int(record["observations"])
        # The first format has no such column, and its warnings are all that is known.
        record["trusted"] = record.get("trusted", str(not record["warning"])).lower() == "true"
        fields = {name: record[name] for name in ESTIMATE_COLUMNS}
        start, end = (record.get(name) for name in SPAN_COLUMNS)
        span = (float(start), float(end)) if start and end else None
        rows.append((tuple(record[name] for name in swept), Estimate(**fields, span=span)))
    if not rows:
        raise InputError(f"{path} is damaged: it has no rows")
    return rows


def column(records: Sequence[Record], name: str) -> Floats:
    return plottable([record[name] for record in records])
