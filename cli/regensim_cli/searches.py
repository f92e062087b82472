"""What is said about a search among designs, or a day's staffing."""

from typing import TYPE_CHECKING

from rich.console import Console

from regensim_cli.console import text
from regensim_cli.estimates import show_estimates
from regensim_cli.tables import show_sheet
from regensim_experiments.sheets.candidates import candidates_sheet
from regensim_experiments.sheets.schedule import schedule_sheet

if TYPE_CHECKING:
    from regensim_experiments.tasks.optimize import SearchResult


def show_answer(result: "SearchResult", console: Console) -> None:
    for sentence in result.selection.sentences:
        console.print(text(sentence), soft_wrap=True)


def show_evidence(result: "SearchResult") -> None:
    search, rows, readings = result.search, result.selection.rows, result.readings
    formulas = list(dict.fromkeys(each.formula.text for each in search.goal.measured))
    note = "These are the winner's measures, from random numbers that played no part in the choice."
    if search.roster:
        note = "These are over the whole day; estimates.csv has each bin too."
        readings = [each for each in readings if not each.estimate.span]
        sheet = schedule_sheet(rows, formulas, search.time_unit) if rows else None
    else:
        sheet = candidates_sheet(rows, search.paths, formulas)
    if sheet and sheet.rows:
        show_sheet(sheet)
    if readings:
        show_estimates(readings, [note])
