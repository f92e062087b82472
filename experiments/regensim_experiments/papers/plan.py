"""From a paper's spec to the jobs that the tables asked for need."""

from collections.abc import Sequence
from dataclasses import dataclass

from regensim.basics.jobs import Job
from regensim.basics.validation import whole
from regensim.errors import InputError, suggest
from regensim_experiments.papers.cases import Case, expand
from regensim_experiments.papers.spec import PaperSpec
from regensim_experiments.papers.study import MAX_RERUNS, Rerun
from regensim_experiments.specs.document import Document

_MAX_JOBS = 1_000_000


@dataclass(frozen=True)
class Plan:
    """`tables` holds the cases that feed each table, and `reruns` those that are computed (0: exactly)."""

    document: Document
    spec: PaperSpec
    tables: dict[str, list[Case]]
    reruns: dict[Case, int]

    def jobs(self, case: Case, reruns: int) -> list[Job]:
        return case.study.jobs([Rerun(self.spec.seed, case.key, index) for index in range(reruns)])


def plan_paper(document: Document, *, tables: Sequence[str] = (), reruns: int | None = None) -> Plan:
    """Validate the spec and run nothing. `reruns` replaces every count in it; no `tables` means all."""
    spec = document.validate(PaperSpec)
    if reruns is not None:
        whole("reruns", reruns, 1, MAX_RERUNS)
    for name in tables:
        if name not in spec.tables:
            raise InputError(f"{document.source} has no table {name}; choose from {', '.join(spec.tables)}")
    cases = {name: expand(document, name, study) for name, study in spec.studies.items()}
    feeding = {name: _feeding(document, spec, name, cases) for name in spec.tables}
    chosen = {name: feeding[name] for name in spec.tables if name in tables or not tables}
    counts = {
        case: (reruns or case.study.reruns or spec.reruns) if case.study.simulated else 0
        for name in chosen
        if not spec.tables[name].inputs
        for case in chosen[name]
    }
    if sum(counts.values()) > _MAX_JOBS:
        raise InputError(f"{document.source}: cases times reruns must be at most {_MAX_JOBS:,}")
    return Plan(document, spec, chosen, counts)


def _feeding(document: Document, spec: PaperSpec, name: str, cases: dict[str, list[Case]]) -> list[Case]:
    table = spec.tables[name]
    offered = [case for study in dict.fromkeys(table.studies) for case in cases[study]]
    if admitted := [case for case in offered if table.admits(case.labels)]:
        return admitted
    label = next(label for label in table.where if any(label in case.labels for case in offered))
    values = dict.fromkeys(case.labels[label] for case in offered if label in case.labels)
    with document.locating("tables", name, "where"):
        raise InputError(f"no case has these labels; for {label}, {suggest(table.where[label][0], values)}")
