"""What is said before a model's run, and about the estimates of a run or an analysis."""

from collections.abc import Sequence
from dataclasses import replace
from typing import TYPE_CHECKING

from rich.console import Console

from regensim.display.charts import grouped
from regensim.display.estimate_sheets import estimate_sheets
from regensim.display.readings import Reading
from regensim.display.sentences import notes_once
from regensim.estimators.estimate import Estimate
from regensim_cli.console import text, warn
from regensim_cli.tables import show_paragraph, show_sheet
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


def show_estimates(
    readings: Sequence[Reading], notes: Sequence[str], headings: Sequence[str] = (), *, in_full: bool = False
) -> None:
    """Warnings are marked, but their words are left to `show_warnings`."""
    for sheet in estimate_sheets(readings, headings, in_full=in_full):
        show_sheet(replace(sheet, title="", footnotes={}))
    for line in dict.fromkeys(notes):
        show_paragraph(line)


def show_result(result: "ModelResult", *, verbose: bool) -> None:
    notes = [*result.said("verdicts"), *result.said("remarks")]
    if verbose:
        notes += notes_once(
            (point.label, outcome.estimates[0].method, [n for n in outcome.notes if n not in outcome.remarks])
            for point, outcome in zip(result.points, result.outcomes, strict=True)
        )
        notes += ["The notes on every point are in manifest.json."] * bool(result.sweep_columns)
    show_estimates(result.readings, notes, result.headings, in_full=verbose)


def show_warnings(estimates: Sequence[Estimate], where: str = "") -> None:
    """Each distinct warning once, on stderr, with the measures it concerns."""
    for warning, warned in grouped((each for each in estimates if each.warning), lambda e: e.warning).items():
        measures = map(_concerned, grouped(warned, lambda each: each.measure).values())
        warn(": ".join(filter(None, (where, ", ".join(measures), warning))))


def _concerned(estimates: Sequence[Estimate]) -> str:
    """Their measure and, unless its overall estimate is among them, how many of its bins."""
    measure, bins = estimates[0].measure, len(estimates)
    return f"{measure} in {bins} bin{'s' * (bins > 1)}" if all(each.span for each in estimates) else measure
