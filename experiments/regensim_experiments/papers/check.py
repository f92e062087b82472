"""A regression check: run a paper's spec, and hold it against the printed numbers and an earlier run."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import NamedTuple

from regensim.errors import InputError
from regensim_experiments.execution.runner import RunOptions
from regensim_experiments.papers.baseline import Baseline, Departure, departures, read_baseline
from regensim_experiments.papers.judging import FEWEST_RERUNS
from regensim_experiments.papers.plan import plan_paper
from regensim_experiments.papers.result import PaperResult
from regensim_experiments.papers.run import run_paper
from regensim_experiments.specs.document import Document
from regensim_experiments.store.folder import safe_name


class Findings(NamedTuple):
    result: PaperResult
    departures: list[Departure]

    @property
    def failed(self) -> bool:
        return self.result.failed or bool(self.departures)


@dataclass(frozen=True)
class Check:
    """Made by `prepare_check`. With no `out`, nothing is written."""

    document: Document
    reruns: int | None
    tables: Sequence[str]
    baseline: Baseline | None
    out: Path | None

    def run(self, options: RunOptions) -> Findings:
        result = run_paper(
            self.document, replace(options, out=self.out), reruns=self.reruns, tables=self.tables
        )
        if self.baseline is None:
            return Findings(result, [])
        return Findings(result, departures(result, self.baseline, every_table=not self.tables))


def prepare_check(
    document: Document, *, reruns: int | None, tables: Sequence[str], baseline: Path | None, out: Path | None
) -> Check:
    """Refuse, before anything runs, a check that could not fail or that would replace its own baseline.

    `baseline` and `out` hold a folder for each spec, named after it.
    """
    if not document.is_paper:
        raise InputError(f"{document.source} has no `studies`, so no cells to check; use `regensim run`")
    plan = plan_paper(document, tables=tables, reruns=reruns)
    if plan.spec.published is None and baseline is None:
        raise InputError(f"{document.source} names no `published` paper; give --baseline to check against")
    if any(0 < count < FEWEST_RERUNS for count in plan.reruns.values()):
        raise InputError(f"{document.source}: a check needs {FEWEST_RERUNS} reruns or more")
    name = safe_name(document.name)
    earlier = read_baseline(baseline, name) if baseline else None
    folder = out / name if out else None
    if earlier and folder and folder.exists() and folder.samefile(earlier.folder):
        raise InputError(f"--out would overwrite the baseline in {folder}; choose another folder")
    return Check(document, reruns, tables, earlier, folder)
