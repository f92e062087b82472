"""The tables that need no run: the bundled specs, and a model's loads."""

import math
from itertools import compress
from typing import TYPE_CHECKING

from regensim.display.headings import point_labels, sweep_headings
from regensim.display.sheet import Cell, Column, Row, Sheet
from regensim_experiments.specs.bundled import bundled_specs, summary

if TYPE_CHECKING:
    from regensim_experiments.tasks.estimate_plan import Plan

_MOST_LOADS = 30


def specs_sheet() -> Sheet:
    rows = [Row([Cell(name), Cell(summary(path))]) for name, path in bundled_specs().items()]
    columns = [Column((text,), "label") for text in ("name", "what it runs")]
    return Sheet(name="specs", columns=columns, rows=rows)


def loads_sheet(plan: "Plan") -> Sheet:
    """Each station's mean service time and load, so that a rate mistaken for a mean shows at once."""
    stations = [
        ((*point_labels(point.values.values()), variant, load.name), load)
        for point in plan.points
        for variant, loads in point.loads.items()
        for load in loads
    ]
    ranks = [-load.load if load.load > 0 else 0 for _, load in stations]
    busiest = sorted(range(len(stations)), key=ranks.__getitem__)[:_MOST_LOADS]
    lines = []
    for labels, load in (stations[index] for index in sorted(busiest)):
        queues = load.servers < math.inf
        numbers = (
            _number(round(load.servers, 2) if queues else load.servers, 9),
            _number(load.mean_service, 5),
            _number(load.load, 4) * queues,
        )
        lines.append(labels + numbers)
    stub = [*sweep_headings(list(plan.points[0].values)), "variant", "station"]
    columns = [Column((text,), "label") for text in stub]
    units = {point.time_unit for point in plan.points if point.loads}
    unit = f" ({unit})" if len(units) == 1 and (unit := units.pop()) else ""
    columns += [Column((text,), "number") for text in ("servers", f"mean service{unit}", "load")]
    filled = [any(texts) for texts in zip(*lines, strict=True)]
    rows = [Row(list(map(Cell, compress(line, filled)))) for line in lines]
    remarks = [f"These are the {len(rows)} busiest of {len(stations):,}."] * (len(rows) < len(stations))
    return Sheet(name="loads", columns=list(compress(columns, filled)), rows=rows, remarks=remarks)


def _number(value: float, digits: int) -> str:
    return "" if math.isnan(value) else "infinite" if value == math.inf else f"{value:.{digits}g}"
