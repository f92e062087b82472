"""The section of a search among designs."""

import math
from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from pathlib import Path

import numpy as np
from pydantic import BaseModel

from regensim.display.charts import Chart, Panel, grouped
from regensim.display.estimate_sheets import estimate_sheets
from regensim.display.headings import equations, sweep_headings
from regensim.display.plotting import FEW_CURVES, GREY, INK, Plot
from regensim.display.readings import Reading, readings_of
from regensim.display.sentences import warning_lines
from regensim.display.sheet import Sheet
from regensim.procedures.selection.decision import bound_columns
from regensim_experiments.report.content import Section
from regensim_experiments.report.diagram import diagram
from regensim_experiments.report.records import Record, column, read_estimates, read_records
from regensim_experiments.sheets.candidates import candidates_sheet
from regensim_experiments.store.manifest import Manifest
from regensim_experiments.tasks.portrait import Portrait

_CAPTION = (
    "The designs that were simulated. Bars are the bounds that the search relied on, which all hold at once; "
    "a design far from winning was dropped while they were still wide."
)


class Limit(BaseModel):
    formula: str
    bound: float


class Answer(BaseModel):
    """What the manifest of any `optimize` block holds."""

    limits: list[Limit]
    sentences: list[str]
    guaranteed: bool
    notes: list[str]
    time_unit: str | None
    units: dict[str, str]
    model: Portrait

    @property
    def formulas(self) -> list[str]:
        return list(dict.fromkeys(limit.formula for limit in self.limits))

    def readings(self, folder: Path) -> list[Reading]:
        estimates = [
            replace(each, unit=self.units.get(each.measure, "")) for _, each in read_estimates(folder)
        ]
        return list(readings_of(estimates, time_unit=self.time_unit))

    def section(
        self, manifest: Manifest, kind: str, blocks: list[Sheet | Chart], readings: list[Reading]
    ) -> Section:
        return Section(
            title=str(manifest.spec.get("title") or manifest.name),
            kind=kind,
            introduction=str(manifest.spec.get("description") or ""),
            blocks=[*blocks, *diagram(self.model)],
            findings=self.sentences,
            warnings=warning_lines(readings),
            notes=self.notes,
        )


class Details(Answer):
    varied: list[str]


def search_section(folder: Path, manifest: Manifest) -> Section:
    details = Details.model_validate(manifest.details)
    formulas = details.formulas
    numbers = [
        "objective",
        "lower",
        "upper",
        "observations",
        *(n for f in formulas for n in bound_columns(f)),
    ]
    records = read_records(folder / "candidates.csv", numbers=numbers, texts=[*details.varied, "status"])
    won = any(record["status"] == "best" for record in records)
    readings = details.readings(folder) if won else []
    blocks: list[Sheet | Chart] = [*estimate_sheets(readings)]
    if simulated := [record for record in records if record["observations"]]:
        blocks = [_chart(simulated, details), *blocks, candidates_sheet(records, details.varied, formulas)]
    return details.section(manifest, "Choice of design", blocks, readings)


def _chart(records: Sequence[Record], details: Details) -> Chart:
    """Against the path with the most values; each combination of the others is a curve."""
    headings = dict(zip(details.varied, sweep_headings(details.varied), strict=True))
    along = max(details.varied, key=lambda path: len({record[path] for record in records}))
    curves = grouped(
        records,
        lambda record: equations((headings[path], record[path]) for path in headings if path != along),
    )
    names = list(dict.fromkeys(record[along] for record in records))
    draw = partial(_draw, curves, along, headings[along], names)
    panels = [Panel("objective", partial(draw, ("objective", "lower", "upper"), []))]
    for formula, limits in grouped(details.limits, lambda limit: limit.formula).items():
        panels.append(Panel(formula, partial(draw, bound_columns(formula), [each.bound for each in limits])))
    title = f"{'Objective and constraints' if details.limits else 'The objective'} against {headings[along]}"
    return Chart(name="designs", title=title, caption=_CAPTION, panels=panels)


def _places(names: list[str], plot: Plot) -> dict[str, float]:
    """Numbers lie at their values, and anything else in a row."""
    try:
        places = {name: float(name) for name in names}
    except ValueError:
        places = dict.fromkeys(names, math.nan)
    if not all(map(math.isfinite, places.values())):
        plot.axes.set_xticks(range(len(names)), list(map(plot.entry, names)), rotation=20, ha="right")
        return {name: float(index) for index, name in enumerate(names)}
    if all(place.is_integer() for place in places.values()):
        plot.axes.locator_params(axis="x", integer=True, min_n_ticks=1)
    return places


def _draw(
    curves: dict[str, list[Record]],
    along: str,
    heading: str,
    names: list[str],
    columns: Sequence[str],
    bounds: Sequence[float],
    plot: Plot,
) -> None:
    axes, places, few = plot.axes, _places(names, plot), len(curves) <= FEW_CURVES
    bars = []
    for name, unordered in curves.items():
        records = sorted(unordered, key=lambda record: places[record[along]])
        x, status = (
            np.array([places[each[along]] for each in records]),
            np.array([r["status"] for r in records]),
        )
        value, lower, upper = (column(records, each) for each in columns)
        colour, out, best = plot.colour(name) if few else GREY, status == "infeasible", status == "best"
        axes.plot(x, value, marker="o", color=colour, label=plot.entry(name) if few else "")
        axes.plot(x[out], value[out], "o", color=colour, markerfacecolor="white")
        if out.any():
            axes.plot([], [], "o", color=GREY, markerfacecolor="white", label="infeasible")
        if best.any():
            axes.plot(x[best], value[best], "*", color=INK, markersize=12, label="best", zorder=4)
        # An infeasible design was never run for the sake of its objective.
        shown = ~out | bool(bounds)
        bars.append((x[shown], lower[shown], upper[shown], colour))
    for bound in bounds:
        plot.reference(bound, "bound")
    # The bounds of a design that was dropped at once would flatten all the rest.
    axes.set_ylim(axes.get_ylim())
    for x, lower, upper, colour in bars:
        axes.vlines(x, lower, upper, color=colour, linewidth=0.8)
    plot.name_axes(heading)
