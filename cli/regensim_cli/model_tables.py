"""A model's run on the terminal: the loads before it, and the estimates of every sweep point after."""

import math
from collections.abc import Sequence

from rich.console import Console

from regensim_cli.console import new_table, text
from regensim_cli.estimate_tables import Row, show_rows, show_warnings
from regensim_experiments.model_runs import ModelResult
from regensim_experiments.plans import Plan, Point

_MOST_LOADS = 30
_MOST_POINTS_WITH_NOTES = 3


def _headings(paths: Sequence[str]) -> list[str]:
    """The shortest ends of the swept paths, of two steps at least, that tell them apart."""
    steps = [path.removeprefix("model.").split(".") for path in paths]
    for kept in range(2, max(map(len, steps), default=0) + 1):
        if len(set(short := [" ".join(path[-kept:]) for path in steps])) == len(paths):
            return short
    return [" ".join(path) for path in steps]


def _cells(point: Point) -> tuple[str, ...]:
    return tuple(f"{value:g}" if isinstance(value, float) else str(value) for value in point.values.values())


def _number(value: float) -> str:
    return "" if math.isnan(value) else "infinite" if value == math.inf else f"{value:,.10g}"


def show_loads(plan: Plan, console: Console) -> None:
    """Each station's mean service time and load, so that a rate mistaken for a mean shows at once."""
    rows = [
        ((*_cells(point), *filter(None, [variant]), load.name), load)
        for point in plan.points
        for variant, loads in point.loads.items()
        for load in loads
    ]
    if not rows:
        return
    table = new_table()
    for heading in (
        *_headings(list(plan.points[0].values)),
        *["variant"] * bool(plan.spec.compare),
        "station",
    ):
        table.add_column(text(heading), overflow="fold")
    for heading in ("servers", "mean service", "load"):
        table.add_column(heading, justify="right", overflow="fold")
    by_load = sorted(range(len(rows)), key=lambda i: -rows[i][1].load if rows[i][1].load > 0 else 0)
    for cells, load in (rows[index] for index in sorted(by_load[:_MOST_LOADS])):
        numbers = (load.servers, float(f"{load.mean_service:.5g}"), float(f"{load.load:.4g}"))
        table.add_row(*map(text, cells), *map(_number, numbers))
    console.print(table)
    if len(rows) > _MOST_LOADS:
        console.print(f"These are the {_MOST_LOADS} busiest of {len(rows):,}.")
    console.print()


def show_guarantees(plan: Plan, console: Console) -> None:
    """Whether common random numbers are sure to help each comparison."""
    for line in dict.fromkeys(line for point in plan.points for line in point.guarantees):
        console.print(text(f"{line[0].upper()}{line[1:]}."))


def show_result(result: ModelResult) -> None:
    pairs = list(zip(result.points, result.outcomes, strict=True))
    rows = [Row(_cells(point), estimate) for point, outcome in pairs for estimate in outcome.estimates]
    notes: dict[str, list[Point]] = {}
    for point, outcome in pairs:
        for note in dict.fromkeys([*outcome.notes, *(n for row in outcome.estimates for n in row.notes)]):
            notes.setdefault(note, []).append(point)
    answered = sum(any(row.method for row in outcome.estimates) for outcome in result.outcomes)
    lines = [note for note, points in notes.items() if len(points) >= answered]
    particular = [_at(point, note) for note, points in notes.items() if note not in lines for point in points]
    if particular and answered > _MOST_POINTS_WITH_NOTES:
        particular = ["Why each point has its method is in manifest.json."]
    verdicts = [_at(point, verdict) for point, outcome in pairs for verdict in outcome.verdicts]
    show_rows(_headings(list(result.points[0].values)), rows, [*lines, *particular, *verdicts])


def show_point_warnings(result: ModelResult) -> None:
    for point, outcome in zip(result.points, result.outcomes, strict=True):
        show_warnings(outcome.estimates, point.label)


def _at(point: Point, line: str) -> str:
    return f"At {point.label}: {line}" if point.values else line
