"""The rows of estimates.csv, told apart by sweep point, variant and measure, and their table."""

from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

from regensim.errors import InputError
from regensim.estimators.estimate import ESTIMATE_COLUMNS, Estimate
from regensim_experiments.papers.layout import changed_labels
from regensim_experiments.report.records import read_records
from regensim_experiments.sheets.estimate_wording import method_lines, number_columns
from regensim_experiments.sheets.sheet import Cell, Column, Footnotes, Row, Sheet

_TEXTS = ("measure", "method", "warning")


@dataclass(frozen=True)
class Reading:
    """`point` has a value for each swept path. `variant` is empty unless systems are compared."""

    point: tuple[str, ...]
    variant: str
    measure: str
    is_difference: bool
    estimate: Estimate


def read_estimates(folder: Path, swept: Sequence[str] = ()) -> list[tuple[tuple[str, ...], Estimate]]:
    """Each estimate after its sweep point."""
    path = folder / "estimates.csv"
    numbers = [name for name in ESTIMATE_COLUMNS if name not in _TEXTS]
    rows = []
    for record in read_records(path, numbers=numbers, texts=[*swept, *_TEXTS]):
        record["observations"] = int(record["observations"])
        fields = {name: record[name] for name in ESTIMATE_COLUMNS}
        rows.append((tuple(record[name] for name in swept), Estimate(**fields)))
    if not rows:
        raise InputError(f"{path} is damaged: it has no rows")
    return rows


def estimate_sheets(readings: Sequence[Reading], headings: Sequence[str] = ()) -> list[Sheet]:
    """The estimates, and apart from them any differences. `headings` name the swept paths."""
    levels = [reading for reading in readings if not reading.is_difference]
    differences = [reading for reading in readings if reading.is_difference]
    parts = (("estimates", levels), ("differences", differences))
    return [_sheet(name, part, headings) for name, part in parts if part]


def _sheet(name: str, readings: Sequence[Reading], headings: Sequence[str]) -> Sheet:
    estimates = [reading.estimate for reading in readings]
    has_variants = any(reading.variant for reading in readings)
    stub = [*headings, *["variant"] * has_variants, "measure"]
    numbers, footnotes, rows = number_columns(estimates), Footnotes(), []
    above: list[str] = []
    for reading, (value, *others) in zip(readings, zip(*numbers.values(), strict=True), strict=True):
        group = [*reading.point, *[reading.variant] * has_variants]
        labels = changed_labels(group, above)
        warning = reading.estimate.warning
        flagged = Cell(value, footnotes.mark(warning), "warning" if warning else "")
        cells = [*map(Cell, [*labels, reading.measure]), flagged, *map(Cell, others)]
        rows.append(Row(cells, bool(above and labels[0])))
        above = group
    return Sheet(
        name=name,
        title=name.capitalize(),
        columns=[
            *(Column((text,), "label") for text in stub),
            *(Column((text,), "number") for text in numbers),
        ],
        rows=rows,
        remarks=method_lines(estimates),
        footnotes=footnotes,
    )


def warning_lines(readings: Sequence[Reading]) -> list[str]:
    count = sum(bool(reading.estimate.warning) for reading in readings)
    return [f"Estimates with a warning: {count} of {len(readings)}. See the notes under the table."] * bool(
        count
    )
