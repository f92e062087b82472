"""Hold our values against those of an earlier run: a sharper test than the paper's single draws allow."""

import math
from pathlib import Path
from typing import NamedTuple

from regensim.errors import InputError
from regensim.estimators.ratio import critical_value
from regensim_experiments.papers.files import CELLS_FILE, TABLES_FILE, load_paper
from regensim_experiments.papers.judging import FALSE_ALARM
from regensim_experiments.papers.published import CellKey
from regensim_experiments.papers.result import Entry, PaperResult
from regensim_experiments.store.csv_files import read_table
from regensim_experiments.store.manifest import require_whole

_ROUNDING = 1e-9


class Earlier(NamedTuple):
    value: float
    sd: float
    reruns: float
    pooled: int


class Baseline(NamedTuple):
    folder: Path
    cells: dict[CellKey, Earlier]


class Departure(NamedTuple):
    """A cell that has moved too far, or is on one side only. `reason` says which."""

    cell: CellKey
    reason: str


def read_baseline(folder: Path, name: str) -> Baseline:
    """From the results of the spec called `name` under `folder`, or from `folder` itself."""
    if (folder / name).is_dir() or not (folder / CELLS_FILE).exists():
        folder /= name
    require_whole(folder)
    needed = ("table", "row", "column", "value", "sd", "reruns")
    records = read_table(folder / CELLS_FILE, numbers=(*needed[3:], "mean"))
    if absent := [column for column in needed if column not in records.columns]:
        raise InputError(f"{folder / CELLS_FILE} is not a paper's cells: it has no column {absent[0]}")
    rows = ([row[records.columns.index(column)] for column in needed] for row in records.rows)
    stored = load_paper(folder).entries if (folder / TABLES_FILE).exists() else {}
    cells = {}
    means = (record.get("mean") for record in records.records())
    for (table, row, column, value, sd, reruns), mean in zip(rows, means, strict=True):
        entry = stored.get((table, row, column))
        cells[table, row, column] = Earlier(
            value if mean is None else mean, sd, reruns, entry.pooled if entry else 1
        )
    if any(cell.reruns == 1 for cell in cells.values()):
        raise InputError(f"{folder} comes from a single rerun, so its values have no standard errors")
    return Baseline(folder, cells)


def departures(result: PaperResult, baseline: Baseline, *, every_table: bool = True) -> list[Departure]:
    """Every cell counts, flagged ones included. By chance alone, about 1 seed in 100 has a departure."""
    ours = {cell: _as_mean(entry) for cell, entry in result.entries.items()}
    miss = FALSE_ALARM / max(1, sum(cell.reruns > 0 for cell in baseline.cells.values()))
    found = []
    for cell, entry in ours.items():
        if (earlier := baseline.cells.get(cell)) is None:
            found.append(Departure(cell, "not in the baseline"))
        elif not _same(entry, earlier, allowed := _allowance(entry, earlier, miss)):
            reason = (
                f"{entry.value:.6g} against {earlier.value:.6g}, where {allowed:.2g} either way is allowed"
            )
            found.append(Departure(cell, reason))
    tables = {table.id for table in result.computed}
    lost = (cell for cell in baseline.cells if cell not in ours and (every_table or cell[0] in tables))
    return found + [Departure(cell, "no longer computed") for cell in lost]


def _as_mean(entry: Entry) -> Entry:
    """Welch's test is one of means, also where the table shows a median."""
    return entry.model_copy(update={"value": entry.mean, "mean": math.nan}) if entry.is_median else entry


def _same(entry: Entry, earlier: Earlier, allowed: float) -> bool:
    if math.isnan(entry.value) and math.isnan(earlier.value):
        return True
    return math.isclose(entry.value, earlier.value, rel_tol=_ROUNDING, abs_tol=allowed + _ROUNDING**2)


def _allowance(entry: Entry, earlier: Earlier, miss: float) -> float:
    """Welch's test. A wild rerun raises the standard error with the mean, so heavy tails do not upset it."""
    before = entry.model_copy(update=earlier._asdict())
    sides = [side for side in (entry, before) if side.std_error > 0]
    if not sides:
        return 0.0
    variance = sum(side.std_error**2 for side in sides)
    freedom = 1 / sum((side.std_error**2 / variance) ** 2 / (side.reruns - 1) for side in sides)
    return float(critical_value(1 - miss, freedom)) * math.sqrt(variance)
