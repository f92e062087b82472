"""`regensim report`."""

from collections.abc import Sequence
from pathlib import Path

import click

from regensim_cli import options as shared


@click.command()
@click.argument("folders", nargs=-1, required=True, type=click.Path(path_type=Path), metavar="DIR...")
@click.option(
    "--out",
    type=click.Path(dir_okay=False, path_type=Path),
    default="report.html",
    show_default=True,
    metavar="FILE",
    help="The page to write.",
)
@click.option(
    "--save",
    "formats",
    multiple=True,
    type=click.Choice(["svg", "png", "markdown", "latex"], case_sensitive=False),
    help="Also save each figure or table in this format, in a folder beside the page. Can be repeated.",
)
@shared.ours_option
def report(folders: Sequence[Path], out: Path, formats: Sequence[str], ours_alone: bool) -> None:
    """Make one web page of stored results.

    Each DIR is a folder that `run` or `analyze --out` wrote, or one that holds such folders. Nothing is
    rerun, and the page needs no other file and no network.
    """
    from regensim_cli.console import note
    from regensim_experiments.report.build import write_report

    write_report(folders, out, dict.fromkeys(formats), note, ours_alone=ours_alone)
