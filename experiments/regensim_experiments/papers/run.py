"""Carry out a plan: run its jobs, and gather each case's results into tables and figures."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import replace
from itertools import islice
from typing import Any

import numpy as np

from regensim.basics.jobs import Job, JobMapper, JobResult
from regensim_experiments.execution.runner import RunOptions, open_run
from regensim_experiments.papers.cases import Case
from regensim_experiments.papers.files import Figures, paper_files
from regensim_experiments.papers.inputs import model_inputs
from regensim_experiments.papers.plan import Plan, plan_paper
from regensim_experiments.papers.published import printed_cells
from regensim_experiments.papers.result import PaperResult
from regensim_experiments.papers.study import Cell
from regensim_experiments.papers.tabulate import Place, select, tabulate
from regensim_experiments.specs.document import Document
from regensim_experiments.store.manifest import Manifest


def run_paper(
    document: Document, options: RunOptions, *, reruns: int | None = None, tables: Sequence[str] = ()
) -> PaperResult:
    """Run the spec, or what `tables` need. Once changed by --set it is not the paper's, so is not judged."""
    plan = plan_paper(document, tables=tables, reruns=reruns)
    manifest = Manifest(
        kind="paper",
        name=document.name,
        spec=plan.spec.resolved(),
        seed=plan.spec.seed,
        inputs=document.files.digests,
        details={"reruns": reruns, "tables": list(plan.tables)},
    )
    with open_run(manifest, options, document.root) as run:
        options.listener.stage(document.name)
        cells, figures = run_cases(plan, run.mapper)
        result = _judge(plan, cells)
        run.publish(paper_files(result, figures))
    return result


def _judge(plan: Plan, cells: Mapping[Case, list[Cell]]) -> PaperResult:
    spec, document = plan.spec, plan.document
    paper = printed_cells(spec.published) if spec.published else {}
    tables = [
        tabulate(name, spec.tables[name], table_cells(plan, name, cells), paper, judged=not document.changed)
        for name in plan.tables
    ]
    return PaperResult(
        format_version=2,
        name=document.name,
        title=spec.title or document.name,
        seed=spec.seed,
        introduction=spec.introduction or "",
        names=spec.names,
        tables=tables,
    )


def run_cases(plan: Plan, mapper: JobMapper) -> tuple[dict[Case, list[Cell]], Figures]:
    """The cells of each case, and the rows of each figure.

    Labels are known only once there are cells. So each case's first rerun goes ahead of the rest, and the
    layouts are tried on it: a mistake in one then costs seconds, not the whole run.
    """
    openings = {case: plan.jobs(case, min(count, 1)) for case, count in plan.reruns.items()}
    work = {case: plan.jobs(case, count) for case, count in plan.reruns.items()}
    leading = {job.key for jobs in openings.values() for job in jobs}
    ordered = sorted((job for jobs in work.values() for job in jobs), key=lambda job: job.key not in leading)
    stream = zip((job.key for job in ordered), mapper(ordered), strict=True)
    results = dict(islice(stream, len(leading)))
    cells = {case: _cells(plan, case, _stack(jobs, results)) for case, jobs in openings.items()}
    for name in plan.tables:
        table_cells(plan, name, cells)
    results.update(stream)
    figures = defaultdict[str, list[dict[str, Any]]](list)
    for case, jobs in work.items():
        stacked = _stack(jobs, results)
        if len(jobs) > len(openings[case]):
            cells[case] = _cells(plan, case, stacked)
        for figure in case.study.figures(stacked):
            if figure.where.items() <= case.labels.items():
                labels = {"study": case.name} | case.labels
                figures[figure.name].extend(labels | row for row in _rows(figure.columns))
    return cells, dict(figures)


def _cells(plan: Plan, case: Case, results: JobResult) -> list[Cell]:
    with plan.document.locating("studies", case.name):
        return list(case.study.cells(results))


def table_cells(plan: Plan, name: str, cells: Mapping[Case, list[Cell]]) -> dict[Place, Cell]:
    layout = plan.spec.tables[name]
    labelled = (
        replace(cell, labels={**case.labels, **cell.labels})
        for case in plan.tables[name]
        for cell in (_inputs(case) if layout.inputs else cells[case])
    )
    with plan.document.locating("tables", name):
        return select(layout, labelled)


def _inputs(case: Case) -> Iterable[Cell]:
    model = getattr(case.study, "model", None)
    return model_inputs(model.build()) if model else ()


def _stack(jobs: list[Job], results: Mapping[str, JobResult]) -> JobResult:
    gathered = defaultdict(list)
    for job in jobs:
        for name, array in results[job.key].items():
            gathered[name].append(array)
    return {name: np.stack(arrays) for name, arrays in gathered.items()}


def _rows(columns: Mapping[str, Any]) -> Iterator[dict[str, Any]]:
    """A single value stands for a whole column of it."""
    arrays = np.broadcast_arrays(*map(np.atleast_1d, columns.values()))
    return (dict(zip(columns, row, strict=True)) for row in zip(*(a.tolist() for a in arrays), strict=True))
