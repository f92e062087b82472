"""The section of a run of a user's model: an estimate or a comparison, perhaps swept."""

import math
from collections.abc import Iterator, Sequence
from functools import partial
from pathlib import Path

from pydantic import BaseModel

from regensim.display.charts import Chart, Panel, grouped, plottable
from regensim.display.estimate_charts import estimate_charts
from regensim.display.estimate_sheets import Reading, estimate_sheets, warning_lines
from regensim.display.headings import equations, sweep_headings
from regensim.display.plotting import BLUE, Plot
from regensim.display.sheet import Sheet
from regensim.estimators.estimate import Estimate
from regensim_experiments.report.content import Section
from regensim_experiments.report.records import Record, column, read_estimates, read_records
from regensim_experiments.store.manifest import Manifest


class _Point(BaseModel):
    values: dict[str, object]
    notes: list[str]
    verdicts: list[str]


class _Details(BaseModel):
    sweep_columns: list[str]
    points: list[_Point]


def model_section(folder: Path, manifest: Manifest) -> Section:
    details = _Details.model_validate(manifest.details)
    swept, headings = details.sweep_columns, sweep_headings(details.sweep_columns)
    readings = list(_readings(read_estimates(folder, swept), list(manifest.spec.get("compare") or ())))
    traces = read_records(
        folder / "convergence.csv",
        numbers=("observations", "estimate", "lower", "upper"),
        texts=[*swept, "measure"],
    )
    sheets, charts = estimate_sheets(readings, headings), list(estimate_charts(readings, headings))
    # A sweep reads best from its curves, and its table is long.
    blocks: list[Sheet | Chart] = [*charts, *sheets] if swept else [*sheets, *charts]
    return Section(
        title=manifest.name,
        kind="Comparison" if manifest.kind == "compare" else "Sweep" if swept else "Estimate",
        blocks=[*blocks, *_convergence(readings, traces, swept)],
        findings=_by_point(details, "verdicts"),
        warnings=warning_lines(readings),
        notes=_by_point(details, "notes"),
    )


def _by_point(details: _Details, field: str) -> list[str]:
    headings, lines = sweep_headings(details.sweep_columns), []
    for point in details.points:
        where = equations(zip(headings, map(str, point.values.values()), strict=True))
        lines += [f"At {where}: {line}" if where else line for line in getattr(point, field)]
    return lines


def _readings(rows: list[tuple[tuple[str, ...], Estimate]], variants: list[str]) -> Iterator[Reading]:
    """A row is named VARIANT:MEASURE or VARIANT-BASELINE:MEASURE, and any part may hold a : or a -."""
    starts = [(f"{name}:", name, False) for name in variants]
    starts += [
        (f"{name}-{variants[0]}:", f"{name} \N{MINUS SIGN} {variants[0]}", True) for name in variants[1:]
    ]
    starts.sort(key=lambda start: -len(start[0]))
    seen = set()
    for point, estimate in rows:
        fitting = [start for start in starts if estimate.measure.startswith(start[0])] or [("", "", False)]
        # A variant named like a difference comes before that difference.
        start, variant, is_difference = fitting[-((point, estimate.measure) in seen)]
        seen.add((point, estimate.measure))
        yield Reading(estimate, estimate.measure.removeprefix(start), point, variant, is_difference)


def _convergence(readings: Sequence[Reading], traces: list[Record], swept: list[str]) -> Iterator[Chart]:
    """Of a comparison, the differences; of a sweep, only the point that took longest."""
    if not traces:
        return
    point = tuple(max(traces, key=lambda record: record["observations"])[path] for path in swept)
    by_name = grouped(traces, lambda record: (*(record[path] for path in swept), record["measure"]))
    traced = [each for each in readings if each.point == point and (*point, each.estimate.measure) in by_name]
    # With no bound to the error there are no shares of it, and the path would lie deceptively flat.
    traced = [each for each in traced if math.isfinite(each.estimate.half_width)]
    panels = [
        Panel(
            ": ".join(filter(None, (reading.variant, reading.measure))),
            partial(_draw_trace, by_name[*point, reading.estimate.measure], reading.estimate.exact),
        )
        for reading in [each for each in traced if each.is_difference] or traced
    ]
    caption = "The estimate as the run grew. The band is the final interval, widened by the square-root law."
    if where := equations(zip(sweep_headings(swept), point, strict=True)):
        caption += f" This is the point that took longest: {where}."
    if panels:
        yield Chart(name="convergence", title="Convergence", caption=caption, panels=panels)


def _draw_trace(records: list[Record], exact: float, plot: Plot) -> None:
    count, estimate, lower, upper = (
        column(records, name) for name in ("observations", "estimate", "lower", "upper")
    )
    plot.axes.fill_between(count, lower, upper, color=BLUE, alpha=0.18, linewidth=0, label="band")
    plot.axes.vlines(count[-1], lower[-1], upper[-1], color=BLUE)
    plot.axes.plot(count, estimate, color=BLUE, marker="o", markevery=[-1], label="estimate")
    plot.reference(plottable([exact])[0], "exact")
    plot.keep_ticks_short("y")
    plot.axes.set_xlim(left=0)
    plot.name_axes("observations")
