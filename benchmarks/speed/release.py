"""Today's code beside the last release: speed on models that both can run, and the first run's compiling."""

import io
import json
import os
import subprocess
import sys
import tarfile
import tempfile
from functools import cache
from pathlib import Path
from statistics import median

from speed.answers import WrongAnswerError, require_close
from speed.commands import command
from speed.tables import Table, figure, times, verdict
from speed.timing import Scale, cpu_timed, scratch
from workloads import BLOCKING_LINE, WORKLOADS, Workload

RELEASE = "41f226b"
_LEAST_SPEED, _MOST_COMPILING = 0.95, 2 / 3
_RACED = [WORKLOADS["mm1"], WORKLOADS["shop"], WORKLOADS["q1"], BLOCKING_LINE]
_PER_SECOND = {"queue": 5e7, "network": 1e7}
"""Roughly how many observations the release makes."""

_SERVE_SPECS = """
import json, sys, time
from regensim_experiments import run_spec
for line in sys.stdin:
    started = time.process_time()
    (row,) = run_spec(json.loads(line), jobs=1).rows
    print(time.process_time() - started, row["estimate"], row["std_error"], flush=True)
"""


@cache
def _on_path() -> dict[str, str]:
    """The environment in which Python imports the release, unpacked from this clone's history."""
    packed = subprocess.run(["git", "archive", RELEASE], cwd=Path(__file__).parents[2], capture_output=True)
    if packed.returncode:
        raise WrongAnswerError(f"commit {RELEASE} is not in this folder's git history")
    folder = scratch() / "release"
    with tarfile.open(fileobj=io.BytesIO(packed.stdout)) as archive:
        archive.extractall(folder, filter="data")
    return {"PYTHONPATH": os.pathsep.join(str(folder / part) for part in (".", "experiments", "cli"))}


def _server(environment: dict[str, str]) -> "subprocess.Popen[str]":
    line, pipe = [sys.executable, "-c", _SERVE_SPECS], subprocess.PIPE
    return subprocess.Popen(
        line, stdin=pipe, stdout=pipe, text=True, bufsize=1, cwd=scratch(), env=os.environ | environment
    )


def _ask(server: "subprocess.Popen[str]", workload: Workload, seed: int, **estimate: object) -> list[float]:
    """CPU seconds, the estimate and its standard error."""
    spec = {"seed": seed, "model": workload.spec, "estimate": {"measures": workload.measure, **estimate}}
    assert server.stdin
    assert server.stdout
    print(json.dumps(spec), file=server.stdin)
    if not (answer := server.stdout.readline()):
        raise WrongAnswerError(f"a run of {workload.title} failed")
    return list(map(float, answer.split()))


def _speed_row(
    servers: list["subprocess.Popen[str]"], workload: Workload, controls: str, scale: Scale
) -> list[str]:
    length, turns = round(scale.seconds * _PER_SECOND[workload.spec["kind"]]), []
    for server in servers:
        _ask(server, workload, 0, observations=100_000, controls=controls)  # Compiles.
    for seed in range(1, scale.repeats + 1):
        old, new = (_ask(each, workload, seed, observations=length, controls=controls) for each in servers)
        require_close(f"{workload.title}, against the release,", new[1], old[1], new[2] + old[2])
        turns.append((old[0] / length * 1e9, new[0] / length * 1e9, old[0] / new[0]))
    then, now, gain = map(median, zip(*turns, strict=True))
    row = [workload.title, controls, figure(then), figure(now), times(gain)]
    return [*row, f"{_LEAST_SPEED}x", verdict(gain >= _LEAST_SPEED)]


def against_release(scale: Scale) -> Table:
    with _server(_on_path()) as old, _server({}) as new:
        rows = [_speed_row([old, new], each, choice, scale) for each in _RACED for choice in ("none", "auto")]
    return Table(
        "Against the release",
        f"CPU nanoseconds per observation through `run_spec`, beside commit {RELEASE}, as the median of "
        f"{scale.repeats} turns. The two must agree on each answer.",
        ["workload", "controls", "release", "now", "speed", "target", "result"],
        rows,
    )


def _first_run(example: str, environment: dict[str, str]) -> float:
    """CPU seconds with no compiled loops. Python's own bytecode is kept, as an install has it."""
    compiled = {"NUMBA_CACHE_DIR": tempfile.mkdtemp(dir=scratch())}
    return cpu_timed(command, "run", example, "--jobs", 1, **compiled, **environment)[1]


def _compiling_row(example: str, scale: Scale) -> list[str]:
    turns = [[_first_run(example, each) for each in (_on_path(), {})] for _ in range(min(scale.repeats, 3))]
    then, now, share = map(median, zip(*[(old, new, new / old) for old, new in turns], strict=True))
    row = [f"`regensim run {example}`", figure(then), figure(now), times(share)]
    return [*row, f"{_MOST_COMPILING:.2f}x or less", verdict(share <= _MOST_COMPILING)]


def compiling(scale: Scale) -> Table:
    return Table(
        "First run of a network",
        f"CPU seconds of the whole process with nothing compiled, beside commit {RELEASE}, as the median of "
        f"{min(scale.repeats, 3)} turns.",
        ["command", "release", "now", "share", "target", "result"],
        [_compiling_row(example, scale) for example in ("time_sharing", "production_line")],
    )
