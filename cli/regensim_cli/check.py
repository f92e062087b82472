"""`regensim check`."""

from collections.abc import Sequence
from pathlib import Path

import click

from regensim_cli import options as shared

_CHECK_FAILED = 1


@click.command()
@click.argument("specs", metavar="SPEC...", nargs=-1, required=True)
@click.option(
    "--baseline",
    type=click.Path(exists=True, file_okay=False, path_type=Path),
    metavar="DIR",
    help="Also hold our values against those in DIR/NAME.",
)
@click.option(
    "--out",
    type=click.Path(file_okay=False, path_type=Path),
    metavar="DIR",
    help="Keep the results in DIR/NAME.  [default: write nothing]",
)
@shared.seed_option
@shared.jobs_option
@shared.reruns_option
@shared.table_option
def check(
    specs: Sequence[str],
    baseline: Path | None,
    out: Path | None,
    seed: int | None,
    jobs: int | None,
    reruns: int | None,
    tables: Sequence[str],
) -> None:
    """Run papers' specs, and exit 1 if a cell fails.

    A cell fails if the printed number is out of reach of our reruns or, with --baseline, if our value has
    moved by more than chance allows.
    """
    from regensim_cli.papers import show_findings
    from regensim_cli.progress import watching
    from regensim_experiments.api.run_spec import open_spec
    from regensim_experiments.execution.runner import RunOptions
    from regensim_experiments.papers.check import prepare_check

    checks = [
        prepare_check(open_spec(spec, seed), reruns=reruns, tables=tables, baseline=baseline, out=out)
        for spec in specs
    ]
    failed = False
    for each in checks:
        with watching() as listener:
            findings = each.run(RunOptions(jobs=jobs, listener=listener))
        show_findings(findings, each.baseline.folder if each.baseline else None)
        failed |= findings.failed
    if failed:
        click.get_current_context().exit(_CHECK_FAILED)
