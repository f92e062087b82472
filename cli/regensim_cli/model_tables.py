"""A model's run on the terminal: the loads before it, and the estimates of every sweep point after."""

import math
from collections.abc import Sequence

from rich.console import Console

from regensim.procedures.admission import StationLoad
from regensim.procedures.request import Outcome
from regensim_cli.console import new_table, out, text
from regensim_cli.estimate_tables import Row, estimates_table, show_basis, show_estimates, show_warnings
from regensim_experiments.sheets.estimate_wording import sweep_headings
from regensim_experiments.tasks.estimate import ModelResult
from regensim_experiments.tasks.estimate_plan import Plan, Point

_MOST_LOADS = 30


def _cells(point: Point) -> tuple[str, ...]:
    return tuple(f"{value:g}" if isinstance(value, float) else str(value) for value in point.values.values())


def _number(value: float, digits: int) -> str:
    return "" if math.isnan(value) else "infinite" if value == math.inf else f"{value:.{digits}g}"


def show_loads(plan: Plan, console: Console) -> None:
    """Each station's mean service time and load, so that a rate mistaken for a mean shows at once."""
    headings = sweep_headings(list(plan.points[0].values))
    rows = [
        (dict(zip(headings, _cells(point), strict=True)) | _load_cells(variant, load), load.load)
        for point in plan.points
        for variant, loads in point.loads.items()
        for load in loads
    ]
    if not rows:
        return
    busiest = sorted(range(len(rows)), key=lambda index: -rows[index][1] if rows[index][1] > 0 else 0)
    shown = [rows[index][0] for index in sorted(busiest[:_MOST_LOADS])]
    columns = [heading for heading in shown[0] if any(row[heading] for row in shown)]
    table = new_table()
    for heading in columns:
        is_number = heading in ("servers", "mean service", "load")
        table.add_column(text(heading), justify="right" if is_number else "left", overflow="fold")
    for row in shown:
        table.add_row(*(text(row[heading]) for heading in columns))
    console.print(table)
    if len(rows) > _MOST_LOADS:
        console.print(f"These are the {_MOST_LOADS} busiest of {len(rows):,}.")
    console.print()


def _load_cells(variant: str, load: StationLoad) -> dict[str, str]:
    return {
        "variant": variant,
        "station": load.name,
        "servers": _number(load.servers, 9),
        "mean service": _number(load.mean_service, 5),
        "load": _number(load.load, 4),
    }


def show_guarantees(plan: Plan, console: Console) -> None:
    """Whether common random numbers are sure to help each comparison."""
    for line in dict.fromkeys(line for point in plan.points for line in point.guarantees):
        console.print(text(f"{line[0].upper()}{line[1:]}."))


def show_result(result: ModelResult) -> None:
    """A sweep has a table per measure, with a row per point."""
    pairs = list(zip(result.points, result.outcomes, strict=True))
    if not result.sweep_columns:
        show_estimates(result.outcomes[0].estimates, result.outcomes[0].notes, result.outcomes[0].verdicts)
        return
    by_measure: dict[str, list[Row]] = {}
    for point, outcome in pairs:
        for estimate in outcome.estimates:
            by_measure.setdefault(estimate.measure, []).append(Row(_cells(point), estimate))
    for measure, rows in by_measure.items():
        out.print(text(measure, "bold"))
        out.print(estimates_table(sweep_headings(list(result.points[0].values)), rows))
        out.print()
    verdicts = [f"At {point.label}: {verdict}" for point, outcome in pairs for verdict in outcome.verdicts]
    show_basis(
        [row for outcome in result.outcomes for row in outcome.estimates], [*_reasons(pairs), *verdicts]
    )
    show_point_warnings(result)


def _reasons(pairs: Sequence[tuple[Point, Outcome]]) -> list[str]:
    """The notes of the first point to use each method."""
    by_method: dict[str, str] = {}
    for point, outcome in pairs:
        if outcome.notes:
            by_method.setdefault(outcome.estimates[0].method, f"At {point.label}: {' '.join(outcome.notes)}")
    return [*by_method.values(), "The notes on every point are in manifest.json."]


def show_point_warnings(result: ModelResult) -> None:
    for point, outcome in zip(result.points, result.outcomes, strict=True):
        show_warnings(outcome.estimates, point.label)
