"""The section of what `regensim analyze` made of recorded data."""

import re
from collections.abc import Collection
from functools import partial
from pathlib import Path

import numpy as np
from pydantic import BaseModel

from regensim.display.charts import Chart, Panel, grouped, plottable
from regensim.display.estimate_charts import estimate_charts
from regensim.display.estimate_sheets import estimate_sheets
from regensim.display.plotting import BLUE, INK, Plot
from regensim.display.readings import Reading
from regensim.display.sentences import warning_lines
from regensim.estimators.estimate import Estimate
from regensim_experiments.report.content import Section
from regensim_experiments.report.records import Record, column, read_estimates, read_records
from regensim_experiments.store.manifest import Manifest

_QUANTILE = re.compile(r"(p[\d.e-]+)\((.*)\)", re.DOTALL)


class _Details(BaseModel):
    notes: list[str]
    notes_by_measure: dict[str, list[str]]


def data_section(folder: Path, manifest: Manifest) -> Section:
    details = _Details.model_validate(manifest.details)
    estimates = {estimate.measure: estimate for _, estimate in read_estimates(folder)}
    records = read_records(
        folder / "series.csv", numbers=("position", "mean", "warm_up_end"), texts=("measure", "axis")
    )
    series = grouped(records, lambda record: record["measure"])
    paired = bool(manifest.spec.get("paired"))
    readings = [_reading(estimate, series, paired) for estimate in estimates.values()]
    panels = [Panel(name, partial(_draw_series, part, estimates[name])) for name, part in series.items()]
    caption = "Each point is the mean of a stretch of the data. The estimate leaves out any warm-up."
    chart = Chart(
        name="series", title="The series", caption=caption, panels=panels, across=1 if len(panels) <= 2 else 2
    )
    own_notes = [f"{name}: {note}" for name, notes in details.notes_by_measure.items() for note in notes]
    return Section(
        title=manifest.name,
        kind="Recorded data",
        blocks=[
            *estimate_sheets(readings, in_full=True),
            *[chart] * bool(panels),
            *estimate_charts(readings),
        ],
        warnings=warning_lines(readings),
        notes=[*details.notes, *own_notes],
    )


def _reading(estimate: Estimate, series: Collection[str], paired: bool) -> Reading:
    """A series is named like FILE:GROUP:COLUMN, and its quantile like p90(FILE:GROUP:COLUMN)."""
    quantile = None if estimate.measure in series else _QUANTILE.fullmatch(estimate.measure)
    name = quantile[2] if quantile else estimate.measure
    variant, _, measure = name.rpartition(":")
    measure = f"{quantile[1]}({measure})" if quantile else measure
    return Reading(estimate, measure, (), variant, paired and _is_difference(name, series))


def _is_difference(name: str, series: Collection[str]) -> bool:
    """Whether one part of the name is B-A, where B and A each make it the name of another series."""
    for dash in re.finditer("-", name):
        left, right = name[: dash.start()], name[dash.end() :]
        start, end = left[: left.rfind(":") + 1], "".join(right.partition(":")[1:])
        if left + end in series and start + right in series:
            return True
    return False


def _draw_series(records: list[Record], estimate: Estimate, plot: Plot) -> None:
    position, cut = column(records, "position"), column(records, "warm_up_end")[0]
    plot.axes.plot(position, column(records, "mean"), color=BLUE, alpha=0.65, linewidth=0.7, label="series")
    plot.shade_warm_up(position[0], cut)
    value, lower, upper = plottable([estimate.estimate, estimate.lower, estimate.upper])
    if np.isfinite(value):
        kept = [np.fmax(cut, position[0]), position[-1]]
        plot.axes.fill_between(
            kept, lower, upper, color=INK, alpha=0.22, linewidth=0, zorder=3, label="interval"
        )
        plot.axes.plot(kept, [value, value], color=INK, linewidth=1, zorder=3, label="estimate")
    plot.axes.margins(x=0)
    plot.name_axes(records[0]["axis"])
