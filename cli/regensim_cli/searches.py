"""What is said about a search among designs."""

from typing import TYPE_CHECKING

from rich.console import Console

from regensim.display.readings import Reading
from regensim_cli.console import text
from regensim_cli.estimates import show_estimates
from regensim_cli.tables import show_sheet
from regensim_experiments.sheets.candidates import candidates_sheet

if TYPE_CHECKING:
    from regensim_experiments.tasks.optimize import SearchResult
    from regensim_experiments.tasks.optimize_plan import Search


def show_answer(result: "SearchResult", console: Console) -> None:
    for sentence in result.selection.sentences:
        console.print(text(sentence), soft_wrap=True)


def show_evidence(search: "Search", result: "SearchResult") -> None:
    formulas = [each.formula.text for each in search.goal.measured]
    sheet = candidates_sheet(result.selection.rows, list(search.candidates[0].values), formulas)
    if sheet.rows:
        show_sheet(sheet)
    if estimates := result.selection.outcome.estimates:
        note = "These are the winner's measures, from random numbers that played no part in the choice."
        show_estimates([Reading(each, each.measure) for each in estimates], [note])
