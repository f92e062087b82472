"""Carry out a search, and write candidates.csv beside the winner's estimates."""

from dataclasses import dataclass

from regensim.procedures.selection.decision import Selection, choose_design
from regensim_experiments.execution.runner import RunOptions, open_run
from regensim_experiments.store.csv_files import Table
from regensim_experiments.store.manifest import Manifest
from regensim_experiments.tasks.estimate import ModelResult
from regensim_experiments.tasks.estimate_plan import Point
from regensim_experiments.tasks.optimize_plan import Search


@dataclass(frozen=True)
class SearchResult:
    """`table` is candidates.csv. `winner` is like a sweep of one point, with no rows if nothing won."""

    selection: Selection
    table: Table
    winner: ModelResult


def run_search(search: Search, options: RunOptions) -> SearchResult:
    document, spec, goal = search.document, search.spec, search.goal
    paths = list(search.candidates[0].values)
    manifest = Manifest(
        kind="optimize",
        name=document.name,
        spec=spec.resolved(),
        seed=spec.seed,
        inputs=document.files.digests,
    )
    with open_run(manifest, options, document.root) as run:
        options.listener.stage("searching")
        selection = choose_design(
            search.candidates, goal, spec.estimate.build(), seed=spec.seed, mapper=run.mapper
        )
        table = Table.from_records(list(selection.rows[0]), selection.rows)
        point = Point({path: selection.values.get(path) for path in paths}, document)
        winner = ModelResult([point], [selection.outcome])
        run.publish(
            {"candidates.csv": table, "estimates.csv": winner.table, "convergence.csv": winner.convergence},
            varied=paths,
            limits=[{"formula": each.formula.text, "bound": each.bound} for each in goal.measured],
            sentences=selection.sentences,
            guaranteed=selection.sure,
            notes=selection.outcome.notes,
        )
    return SearchResult(selection, table, winner)
