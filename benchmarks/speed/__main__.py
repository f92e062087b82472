"""Measure speed and scale, and print the results as Markdown.

A missed target is marked in its table. The exit status is 1 only if some run failed or gave a wrong answer.
"""

import os
import shlex
import sys
from collections.abc import Sequence
from pathlib import Path

import click

# Idle BLAS threads spin, which would count as CPU time.
os.environ.update(OMP_NUM_THREADS="1", OPENBLAS_NUM_THREADS="1")
sys.path.pop(0)
sys.path.insert(0, str(Path(__file__).parents[1]))

from speed.answers import RACED, WrongAnswerError
from speed.hardware import hardware
from speed.large_models import event_cost, sparse_chain
from speed.one_day import one_day
from speed.precision import interval
from speed.processes import memory, start_up, workers
from speed.release import against_release, compiling
from speed.throughput import PEERS, throughput
from speed.timing import FULL, QUICK

PARTS = (
    "throughput",
    "release",
    "compiling",
    "interval",
    "one-day",
    "workers",
    "long-workers",
    "start-up",
    "memory",
    "sizes",
    "sparse-chain",
)


@click.command(help=__doc__)
@click.argument("parts", nargs=-1, type=click.Choice(PARTS))
@click.option(
    "--workload",
    "keys",
    multiple=True,
    default=list(RACED),
    type=click.Choice(list(RACED)),
    help="Only this workload, in throughput and interval. May be repeated.",
)
@click.option(
    "--peer",
    "peers",
    multiple=True,
    default=list(PEERS),
    type=click.Choice(list(PEERS), case_sensitive=False),
    help="Only this peer, in throughput. May be repeated.",
)
@click.option("--quick", is_flag=True, help="Short runs, to try the benchmarks out. Not for figures.")
def main(parts: Sequence[str], keys: Sequence[str], peers: Sequence[str], quick: bool) -> None:
    scale = QUICK if quick else FULL
    measure = {
        "throughput": lambda: throughput(scale, keys, peers),
        "release": lambda: against_release(scale),
        "compiling": lambda: compiling(scale),
        "interval": lambda: interval(scale, keys),
        "one-day": lambda: one_day(scale),
        "workers": lambda: workers(scale, ["q1"], multiple=8),
        "long-workers": lambda: workers(scale, ["q1", "mm1"], multiple=40),
        "start-up": lambda: start_up(scale),
        "memory": lambda: memory(scale),
        "sizes": lambda: event_cost(scale),
        "sparse-chain": lambda: sparse_chain(scale),
    }
    wrong = []
    click.echo(hardware(shlex.join(["python", "benchmarks/speed", *sys.argv[1:]])))
    for part in parts or PARTS:
        try:
            click.echo(measure[part]())
        except WrongAnswerError as error:
            click.echo(f"{part}: {error}", err=True)
            wrong.append(part)
    if wrong:
        raise click.ClickException(f"no table for {', '.join(wrong)}: a run failed or gave a wrong answer")


if __name__ == "__main__":
    main(prog_name="python benchmarks/speed")
