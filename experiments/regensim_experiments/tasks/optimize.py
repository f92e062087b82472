"""Carry out a search, and write candidates.csv or schedule.csv beside the winner's estimates."""

from dataclasses import dataclass, replace
from typing import Any

from regensim.display.readings import Reading, readings_of
from regensim.models.kinds import Model
from regensim.procedures.admission import check_model
from regensim.procedures.selection.decision import Selection, choose_design
from regensim.procedures.selection.staffing_answer import SCHEDULE_COLUMNS, choose_schedule
from regensim_experiments.execution.runner import RunOptions, open_run
from regensim_experiments.store.csv_files import Table
from regensim_experiments.store.manifest import Manifest
from regensim_experiments.tasks.estimate import ModelResult
from regensim_experiments.tasks.estimate_plan import NO_VARIANT, Point
from regensim_experiments.tasks.optimize_plan import Search
from regensim_experiments.tasks.portrait import Portrait, portray


@dataclass(frozen=True)
class SearchResult:
    """`winner` is like a sweep of one point, with no rows if nothing won."""

    search: Search
    selection: Selection

    @property
    def table(self) -> Table:
        """That of candidates.csv or schedule.csv."""
        rows = self.selection.rows
        return Table.from_records(SCHEDULE_COLUMNS if self.search.roster else list(rows[0]), rows)

    @property
    def winner(self) -> ModelResult:
        values = {path: self.selection.values.get(path) for path in self.search.paths}
        return ModelResult([Point(values, self.search.document)], [self.selection.outcome])

    @property
    def readings(self) -> list[Reading]:
        outcome = self.selection.outcome
        return list(readings_of(outcome.estimates, outcome.unasked, time_unit=self.search.time_unit))


def run_search(search: Search, options: RunOptions) -> SearchResult:
    document, spec, goal, roster = search.document, search.spec, search.goal, search.roster
    manifest = Manifest(
        kind="staff" if roster else "optimize",
        name=document.name,
        spec=spec.resolved(),
        seed=spec.seed,
        inputs=document.files.digests,
    )
    with open_run(manifest, options, document.root) as run:
        options.listener.stage("staffing" if roster else "searching")
        request = spec.estimate.build()
        if roster:
            selection = choose_schedule(roster, goal, request, seed=spec.seed, mapper=run.mapper)
        else:
            selection = choose_design(search.candidates, goal, request, seed=spec.seed, mapper=run.mapper)
        result = SearchResult(search, selection)
        tables = {"estimates.csv": result.winner.table, "convergence.csv": result.winner.convergence}
        run.publish(
            {"schedule.csv" if roster else "candidates.csv": result.table, **tables}, **_details(result)
        )
    return result


def _portrait(winner: Model | None, search: Search) -> Portrait:
    if winner is None:
        return Portrait()
    request = replace(search.spec.estimate.build(), measures=search.goal.measures)
    # A roster may end before the period does, and then a load over the period would mean nothing.
    loads = [] if search.roster else check_model(winner, request)
    return portray({NO_VARIANT: winner}, {NO_VARIANT: loads}, request.horizon)


def _details(result: SearchResult) -> dict[str, Any]:
    """What a report needs beyond the files. A spec can name schedule.csv only if it has no other columns."""
    search, selection, rows = result.search, result.selection, result.selection.rows
    details = {
        "limits": [{"formula": each.formula.text, "bound": each.bound} for each in search.goal.measured],
        "sentences": selection.sentences,
        "guaranteed": selection.sure,
        "notes": selection.outcome.notes,
        "model": _portrait(selection.model, search).model_dump(),
        "time_unit": search.time_unit,
        "units": {each.measure: each.unit for each in selection.outcome.estimates if each.unit},
    }
    if search.roster:
        return details | {"slots": Table.from_records(list(rows[0]), rows).records() if rows else []}
    return details | {"varied": search.paths}
