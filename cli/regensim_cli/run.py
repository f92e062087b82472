"""`regensim run`."""

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING

import click

from regensim_cli import options as shared
from regensim_cli.main import NO_ANSWER

if TYPE_CHECKING:
    from regensim_experiments.execution.runner import RunOptions
    from regensim_experiments.specs.document import Document


@click.command()
@click.argument("spec")
@shared.out_option
@shared.seed_option
@shared.jobs_option
@shared.reruns_option
@shared.table_option
@shared.ours_option
@shared.set_option
@shared.json_option
@click.option(
    "--resume", is_flag=True, help="Continue a broken run, redoing only the jobs it had not finished."
)
@shared.scheduler_option
@click.option("-v", "--verbose", is_flag=True, help="Also show a model's loads, and how it was estimated.")
def run(
    spec: str,
    out: Path | None,
    seed: int | None,
    jobs: int | None,
    reruns: int | None,
    tables: Sequence[str],
    ours_alone: bool,
    settings: Sequence[str],
    as_json: bool,
    resume: bool,
    scheduler: str | None,
    verbose: bool,
) -> None:
    """Simulate a model, choose its best design, or reproduce a paper's tables.

    SPEC is a YAML file, or a name from `regensim list`.
    """
    from regensim_cli.console import note
    from regensim_cli.progress import announcing
    from regensim_experiments.api.run_spec import open_spec, refuse_paper_options
    from regensim_experiments.execution.runner import RunOptions
    from regensim_experiments.store.folder import default_folder

    # Checking a model may take a trial run, which compiles its loop.
    click.get_current_context().with_resource(announcing())
    document = open_spec(spec, seed, settings)
    options = RunOptions(
        out=out or default_folder(document.name), jobs=jobs, resume=resume, scheduler=scheduler
    )
    trusted = True
    if document.is_paper:
        _run_paper(document, options, reruns, tables, as_json, ours_alone)
    else:
        refuse_paper_options(document, reruns, tables)
        if document.is_search:
            trusted = _run_search(document, options, as_json)
        else:
            trusted = _run_model(document, options, as_json, verbose)
    note(f"Results are in {options.out}")
    if not trusted:
        click.get_current_context().exit(NO_ANSWER)


def _run_model(document: "Document", options: "RunOptions", as_json: bool, verbose: bool) -> bool:
    from regensim.display.sentences import loss_lines
    from regensim_cli.console import err, note, out, print_json, warn
    from regensim_cli.estimates import show_plan, show_result, show_warnings
    from regensim_cli.progress import watching
    from regensim_experiments.tasks.estimate import run_plan
    from regensim_experiments.tasks.estimate_plan import plan_runs

    plan = plan_runs(document)
    for message in document.files.notes:
        warn(message)
    if verbose:
        show_plan(plan, err if as_json else out)
    with watching() as listener:
        result = run_plan(plan, replace(options, listener=listener))
    if as_json:
        print_json(result.table.records())
        for line in [*result.said("remarks"), *loss_lines(result.readings, result.headings)]:
            note(line)
    else:
        show_result(result, verbose=verbose)
    for point, outcome in zip(result.points, result.outcomes, strict=True):
        show_warnings(outcome.estimates, point.label)
    return result.trusted


def _run_search(document: "Document", options: "RunOptions", as_json: bool) -> bool:
    from regensim_cli.console import err, out, print_json, warn
    from regensim_cli.estimates import show_warnings
    from regensim_cli.progress import watching
    from regensim_cli.searches import show_answer, show_evidence
    from regensim_experiments.tasks.optimize import run_search
    from regensim_experiments.tasks.optimize_plan import plan_search

    search = plan_search(document)
    for message in document.files.notes:
        warn(message)
    with watching() as listener:
        result = run_search(search, replace(options, listener=listener))
    show_answer(result, err if as_json else out)
    if as_json:
        print_json(result.winner.table.records())
    else:
        show_evidence(result)
    show_warnings(result.selection.outcome.estimates)
    return result.selection.trusted


def _run_paper(
    document: "Document",
    options: "RunOptions",
    reruns: int | None,
    tables: Sequence[str],
    as_json: bool,
    ours_alone: bool,
) -> None:
    from regensim_cli.console import print_json
    from regensim_cli.papers import show_paper
    from regensim_cli.progress import watching
    from regensim_experiments.papers.run import run_paper

    with watching() as listener:
        result = run_paper(document, replace(options, listener=listener), reruns=reruns, tables=tables)
    if as_json:
        print_json(result.table.records())
    else:
        show_paper(result, ours_alone=ours_alone)
