"""Options that several commands share."""

from pathlib import Path

import click

out_option = click.option(
    "--out",
    type=click.Path(file_okay=False, path_type=Path),
    metavar="DIR",
    help="Folder for the result files.  [default: results/NAME]",
)
seed_option = click.option(
    "--seed", type=click.IntRange(min=0), metavar="N", help="Use this seed, not the spec's."
)
jobs_option = click.option(
    "--jobs",
    type=click.IntRange(1, 4096),
    metavar="N",
    help="Cores to use; the results do not depend on it.  [default: all]",
)
reruns_option = click.option(
    "--reruns", type=click.IntRange(min=1), metavar="N", help="Repeat a paper's experiment this many times."
)
table_option = click.option(
    "--table", "tables", multiple=True, metavar="ID", help="Only this table of a paper. Can be repeated."
)
ours_option = click.option(
    "--ours", "ours_alone", is_flag=True, help="Show a paper's tables without the printed numbers."
)
set_option = click.option(
    "--set",
    "settings",
    multiple=True,
    metavar="PATH=VALUE",
    help="Override part of the spec, like model.servers=2. Can be repeated.",
)
json_option = click.option("--json", "as_json", is_flag=True, help="Print the rows of the main CSV as JSON.")
scheduler_option = click.option(
    "--scheduler", metavar="ADDRESS", help="Send the jobs to the Dask cluster at tcp://HOST:PORT."
)
