"""What is said before a model's run, and about the estimates of a run or an analysis."""

from collections.abc import Sequence
from dataclasses import replace
from itertools import chain
from typing import TYPE_CHECKING

from rich.console import Console

from regensim.display.estimate_sheets import Reading, estimate_sheets
from regensim.display.headings import point_labels, sweep_headings
from regensim.estimators.estimate import Estimate
from regensim_cli.console import text, warn
from regensim_cli.tables import show_sheet
from regensim_experiments.sheets.listings import loads_sheet

if TYPE_CHECKING:
    from regensim_experiments.tasks.estimate import ModelResult
    from regensim_experiments.tasks.estimate_plan import Plan


def show_plan(plan: "Plan", console: Console) -> None:
    """The loads, and whether common random numbers are sure to help each comparison."""
    if (loads := loads_sheet(plan)).rows:
        show_sheet(loads, console)
    for line in dict.fromkeys(line for point in plan.points for line in point.guarantees):
        console.print(text(f"{line[0].upper()}{line[1:]}."))


def show_estimates(readings: Sequence[Reading], notes: Sequence[str], swept: Sequence[str] = ()) -> None:
    """Warnings are marked, but their words are left to `show_warnings`."""
    for sheet in estimate_sheets(readings, sweep_headings(swept)):
        show_sheet(replace(sheet, title="", remarks=[*sheet.remarks, *dict.fromkeys(notes)], footnotes={}))


def show_result(result: "ModelResult") -> None:
    """A sweep gives only the notes of the first point to use each method."""
    readings, verdicts, by_method = [], [], dict[str, list[str]]()
    for point, outcome in zip(result.points, result.outcomes, strict=True):
        at, labels = f"At {point.label}: " if point.values else "", point_labels(point.values.values())
        readings += [Reading(each, each.measure, labels) for each in outcome.estimates]
        verdicts += [at + verdict for verdict in outcome.verdicts]
        if notes := list(dict.fromkeys(chain(outcome.notes, *(each.notes for each in outcome.estimates)))):
            by_method.setdefault(outcome.estimates[0].method, [at + " ".join(notes)] if at else notes)
    rest = ["The notes on every point are in manifest.json."] if result.sweep_columns else []
    show_estimates(readings, [*chain(*by_method.values()), *rest, *verdicts], list(result.points[0].values))


def show_warnings(estimates: Sequence[Estimate], where: str = "") -> None:
    """Each distinct warning once, on stderr, with the measures it concerns."""
    concerned: dict[str, list[str]] = {}
    for estimate in estimates:
        if estimate.warning:
            concerned.setdefault(estimate.warning, []).append(estimate.measure)
    for warning, measures in concerned.items():
        warn(": ".join(filter(None, (where, ", ".join(measures), warning))))
