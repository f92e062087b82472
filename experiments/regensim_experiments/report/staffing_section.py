"""The section of a day's staffing."""

import math
from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial
from pathlib import Path

from regensim.display.charts import Chart
from regensim.display.estimate_sheets import estimate_sheets
from regensim.display.plotting import Plot
from regensim.display.readings import Reading
from regensim.display.sheet import Sheet
from regensim.display.time_charts import time_charts
from regensim_experiments.report.content import Section
from regensim_experiments.report.records import Record
from regensim_experiments.report.search_section import Answer
from regensim_experiments.sheets.schedule import schedule_sheet
from regensim_experiments.store.manifest import Manifest


class _Details(Answer):
    slots: list[dict[str, float | None]]


def staffing_section(folder: Path, manifest: Manifest) -> Section:
    details = _Details.model_validate(manifest.details)
    slots = [{name: math.nan if value is None else value for name, value in s.items()} for s in details.slots]
    readings = details.readings(folder) if slots else []
    blocks: list[Sheet | Chart] = []
    if slots:
        sheet = schedule_sheet(slots, details.formulas, details.time_unit)
        blocks = [_chart(slots, readings, details), sheet, *estimate_sheets(readings)]
    return details.section(manifest, "Staffing", blocks, readings)


def _chart(slots: Sequence[Record], readings: Sequence[Reading], details: Answer) -> Chart:
    edges = [slots[0]["from"], *(slot["to"] for slot in slots)]
    curves = {
        name.replace("_", " "): (edges, [s[name] for s in slots]) for name in ("servers", "offered_load")
    }
    (chart,) = time_charts(readings, (), {"servers and offered load": curves})
    *measures, schedule = chart.panels
    names = {reading.heading: reading.measure for reading in readings}
    panels = [schedule._replace(height=2.6)]
    for panel in measures:
        bounds = [limit.bound for limit in details.limits if limit.formula == names[panel.title]]
        panels.append(panel._replace(draw=partial(_with_bounds, panel.draw, bounds)))
    return replace(chart, name="staffing", title="The schedule against demand", panels=panels)


def _with_bounds(draw: Callable[[Plot], None], bounds: Sequence[float], plot: Plot) -> None:
    for bound in bounds:
        plot.reference(bound, "bound")
    draw(plot)
