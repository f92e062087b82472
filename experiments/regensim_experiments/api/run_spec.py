"""Run a spec of any kind."""

import warnings
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

from regensim.display.presentation import Presentation
from regensim.errors import InputError
from regensim_experiments.api.results import PaperPresentation, Results
from regensim_experiments.execution.runner import RunOptions
from regensim_experiments.specs.document import Document, load_document
from regensim_experiments.specs.overrides import Override, apply_override, split_path
from regensim_experiments.specs.tree import Block, find_key, fold, from_python

SpecSource = str | Path | Mapping[str, Any]


def open_spec(spec: SpecSource, seed: int | None = None, settings: Iterable[str | Override] = ()) -> Document:
    """Read a spec and apply --seed and --set. Only the settings count as changes to it."""
    document = load_document(spec)
    if seed is not None:
        document = replace(_fix(document, Override("seed", str(seed), "--seed")), changed=())
    for setting in settings:
        document = _fix(document, Override.parse(setting) if isinstance(setting, str) else setting)
    return document


def _fix(document: Document, override: Override) -> Document:
    """Apply an override, and stop sweeping or varying whatever it sets."""
    steps, root = [fold(step) for step in override.steps], document.root
    for block in ("sweep", "optimize.vary"):
        for path in _block_at(root, block):
            if (own := [fold(step) for step in split_path(path)])[: len(steps)] == steps:
                # A varied path keeps its one value, since the objective may name it.
                kept = block != "sweep" and own == steps
                values = from_python([override.value], override.place) if kept else None
                root = apply_override(root, Override(f"{block}.{path}", values, override.place))
    return replace(document, root=root).overridden([override])


def _block_at(root: Block, path: str) -> Block:
    for key in split_path(path):
        inner = root.get(find_key(root, key) or "")
        root = inner if isinstance(inner, Block) else Block()
    return root


def refuse_paper_options(document: Document, reruns: int | None, tables: Sequence[str]) -> None:
    if reruns is not None or tables:
        raise InputError(f"--reruns and --table apply to a paper's spec, and {document.source} is a model's")


def run_spec(
    spec: SpecSource,
    *,
    out: str | Path | None = None,
    seed: int | None = None,
    overrides: Mapping[str, Any] | None = None,
    jobs: int | None = None,
    reruns: int | None = None,
    tables: Sequence[str] = (),
    resume: bool = False,
    scheduler: str | None = None,
) -> Results:
    """What `regensim run` does, without printing. Files are written only if `out` is given.

    `spec` is a path, the name of a bundled spec, or a mapping with a spec's keys. `overrides` maps paths
    to values, like `{"model.servers": 2}`. Raises `InputError` for a wrong spec and `NoAnswerError` when a
    run without a sweep deadlocks.
    """
    settings = [
        Override(path, from_python(value, "overrides"), "overrides")
        for path, value in (overrides or {}).items()
    ]
    document = open_spec(spec, seed, settings)
    options = RunOptions(
        out=None if out is None else Path(out), jobs=jobs, resume=resume, scheduler=scheduler
    )
    if document.is_paper:
        from regensim_experiments.papers.run import run_paper

        paper = run_paper(document, options, reruns=reruns, tables=tables)
        return Results(paper.table.records(), not paper.failed, _shown=PaperPresentation(paper))
    from regensim_experiments.tasks.estimate import run_plan
    from regensim_experiments.tasks.estimate_plan import plan_runs
    from regensim_experiments.tasks.optimize import run_search
    from regensim_experiments.tasks.optimize_plan import Search, plan_search

    refuse_paper_options(document, reruns, tables)
    plan = plan_search(document) if document.is_search else plan_runs(document)
    for note in document.files.notes:
        warnings.warn(note, stacklevel=2)
    if isinstance(plan, Search):
        found = run_search(plan, options)
        summary = " ".join(found.selection.sentences)
        shown = Presentation(found.readings, opening=[summary])
        rows = found.winner.table.records()
        return Results(rows, found.selection.trusted, summary, found.table.records(), shown)
    result = run_plan(plan, options)
    shown = Presentation(
        result.readings, result.headings, [*result.said("verdicts"), *result.said("remarks")]
    )
    return Results(result.table.records(), result.trusted, _shown=shown)
