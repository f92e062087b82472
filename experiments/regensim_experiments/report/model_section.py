"""The section of a run of a user's model: an estimate or a comparison, perhaps swept."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import partial
from pathlib import Path

from pydantic import BaseModel

from regensim.display.charts import Chart, Panel, grouped, plottable
from regensim.display.estimate_charts import estimate_charts
from regensim.display.estimate_sheets import estimate_sheets
from regensim.display.headings import equations, sweep_headings
from regensim.display.plotting import BLUE, Plot
from regensim.display.readings import Reading, readings_of
from regensim.display.sentences import answer_lines, by_point, notes_once, warning_lines
from regensim.display.sheet import Sheet
from regensim.display.time_charts import time_charts
from regensim.estimators.estimate import Estimate
from regensim_experiments.report.content import Section
from regensim_experiments.report.diagram import diagram
from regensim_experiments.report.records import Record, column, read_estimates, read_records
from regensim_experiments.store.manifest import Manifest
from regensim_experiments.tasks.portrait import Portrait

_MOST_REMARKS = 4


class _Point(BaseModel):
    """The fields with defaults are absent from a folder of the first format."""

    values: dict[str, object]
    notes: list[str]
    verdicts: list[str]
    remarks: list[str] = []
    time_unit: str | None = None
    units: dict[str, str] = {}
    unasked: list[Estimate] = []


class _Details(BaseModel):
    sweep_columns: list[str]
    points: list[_Point]
    model: Portrait = Portrait()


def model_section(folder: Path, manifest: Manifest) -> Section:
    details = _Details.model_validate(manifest.details)
    swept, headings = details.sweep_columns, sweep_headings(details.sweep_columns)
    runs = _runs(folder, details, list(manifest.spec.get("compare") or ()))
    readings = [reading for _, _, own in runs for reading in own]
    traces = read_records(
        folder / "convergence.csv",
        numbers=("observations", "estimate", "lower", "upper"),
        texts=[*swept, "measure"],
    )
    by_time = list(time_charts(readings, headings, details.model.schedules))
    charts = [*estimate_charts(readings, headings)] if swept or not by_time else []
    first, *others = estimate_sheets(readings, headings, in_full=not swept)
    # A sweep reads best from its curves, and its table is long.
    results: list[Sheet | Chart] = (
        [*charts, first, *by_time, *others] if swept else [first, *by_time, *others, *charts]
    )
    verdicts = by_point([(label, point.verdicts) for label, point, _ in runs])
    remarks = by_point([(label, point.remarks) for label, point, _ in runs])
    methods = [
        (label, own[0].estimate.method, [note for note in point.notes if note not in point.remarks])
        for label, point, own in runs
    ]
    return Section(
        title=str(manifest.spec.get("title") or manifest.name),
        kind="Comparison" if manifest.kind == "compare" else "Sweep" if swept else "Estimate",
        introduction=str(manifest.spec.get("description") or ""),
        blocks=[*diagram(details.model), *results, *_convergence(readings, traces, swept)],
        findings=[*answer_lines(readings, headings), *verdicts],
        warnings=[*warning_lines(readings), *remarks[:_MOST_REMARKS]],
        notes=[*notes_once(methods), *["The notes on every point are in manifest.json."] * bool(swept)],
    )


def _runs(folder: Path, details: _Details, variants: list[str]) -> list[tuple[str, _Point, list[Reading]]]:
    """Each point after its label, with its rows. Points that a sweep repeats share theirs."""
    headings = sweep_headings(details.sweep_columns)
    rows = grouped(read_estimates(folder, details.sweep_columns), lambda row: row[0])
    points = {repr(point.values): point for point in details.points}.values()
    runs = []
    for (values, own), point in zip(rows.items(), points, strict=False):
        estimates = [replace(each, unit=point.units.get(each.measure, "")) for _, each in own]
        readings = readings_of(
            estimates, point.unasked, variants=variants, point=values, time_unit=point.time_unit
        )
        runs.append((equations(zip(headings, values, strict=True)), point, list(readings)))
    return runs


def _convergence(readings: Sequence[Reading], traces: list[Record], swept: list[str]) -> Iterator[Chart]:
    """Of a comparison, the differences; of a sweep, only the point that took longest."""
    if not traces:
        return
    point = tuple(max(traces, key=lambda record: record["observations"])[path] for path in swept)
    by_name = grouped(traces, lambda record: (*(record[path] for path in swept), record["measure"]))
    traced = [each for each in readings if each.point == point and (*point, each.estimate.measure) in by_name]
    # With no bound to the error there are no shares of it, and the path would lie deceptively flat.
    traced = [each for each in traced if math.isfinite(each.estimate.half_width) and not each.estimate.span]
    panels = [
        Panel(
            ": ".join(filter(None, (reading.variant, reading.heading))),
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
