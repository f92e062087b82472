"""Run a paper's spec, and write its tables."""

from collections.abc import Sequence

from regensim_experiments.csv_files import Table
from regensim_experiments.manifest import Manifest
from regensim_experiments.papers.files import Rows, cell_rows, paper_files
from regensim_experiments.papers.plan import plan_paper
from regensim_experiments.papers.result import PaperResult
from regensim_experiments.papers.run import run_paper
from regensim_experiments.runner import RunOptions, open_run
from regensim_experiments.specs.document import Document


def _as_table(rows: Rows) -> Table:
    return Table.from_records(list(dict.fromkeys(column for row in rows for column in row)), rows)


def cell_table(result: PaperResult) -> Table:
    return _as_table(cell_rows(result))


def run_paper_spec(
    document: Document, options: RunOptions, *, reruns: int | None = None, tables: Sequence[str] = ()
) -> PaperResult:
    """A spec changed by --set is no longer the paper's experiment, so its cells are not judged."""
    plan = plan_paper(document, tables=tables, reruns=reruns, judge=not document.changed)
    manifest = Manifest(
        kind="paper",
        name=document.name,
        spec=plan.spec.resolved(),
        seed=plan.spec.seed,
        inputs=document.files.digests,
        details={"reruns": reruns, "tables": list(plan.tables)},
    )
    with open_run(manifest, options) as run:
        options.listener.stage(document.name)
        result = run_paper(plan, run.mapper)
        files = paper_files(result)
        run.publish(
            {name: text if isinstance(text, str) else _as_table(text) for name, text in files.items()}
        )
    return result
