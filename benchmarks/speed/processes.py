"""Whole processes: start-up, a second worker, and peak memory."""

import subprocess
import time
from collections.abc import Sequence
from functools import partial
from statistics import median

import regensim
from speed.answers import RACED, WrongAnswerError
from speed.commands import command, run_model
from speed.peers.in_c import program
from speed.tables import Table, figure, times, verdict
from speed.throughput import simulator
from speed.timing import Scale, length_lasting, scratch
from workloads import WORKLOADS

_START_UP_SECONDS = {"--help": 0.3} | {
    f"run {example}": 2
    for example in ("single_server", "time_sharing", "impatient_callers", "shared_operator", "machine_health")
}
_TWO_WORKER_GAIN = 1.7
_MOST_MEMORY_GROWTH = 1.25


def _start_up_row(line: str, target: float, scale: Scale) -> list[str]:
    cache = {"NUMBA_CACHE_DIR": str(scratch() / line)}
    first, *later = (command(*line.split(), **cache) for _ in range(1 + scale.repeats))
    seconds = median(run.seconds for run in later)
    compiled = any("Compiling" in run.stderr for run in later)
    return [
        f"`regensim {line}`",
        figure(first.seconds) + ', says "Compiling"' * ("Compiling" in first.stderr),
        figure(seconds) + ", compiling again" * compiled,
        *(f"{target} s", verdict(seconds <= target and not compiled)),
    ]


def start_up(scale: Scale) -> Table:
    return Table(
        "Start-up",
        "Wall seconds for the whole process, on bundled examples. The first run starts "
        f"with no compiled code; the later figure is the median of {scale.repeats}.",
        ["command", "first run", "later runs", "target", "result"],
        [_start_up_row(line, target, scale) for line, target in _START_UP_SECONDS.items()],
    )


def _c_seconds(key: str, length: int, copies: int) -> float:
    line, started = [program(key), str(length), "1"], time.perf_counter()
    for process in [subprocess.Popen(line, stdout=subprocess.DEVNULL) for _ in range(copies)]:
        if process.wait():
            raise subprocess.CalledProcessError(process.returncode, line)
    return time.perf_counter() - started


def _workers_row(key: str, multiple: int, scale: Scale) -> list[str]:
    workload, in_c = WORKLOADS[key], simulator("C", key)
    estimate = partial(regensim.estimate_model, workload.model, workload.measure)
    length = multiple * length_lasting(scale.seconds, lambda size: estimate(observations=size))
    c_length = length_lasting(scale.seconds, lambda size: in_c(size, 0))
    turns = []
    for _ in range(min(scale.repeats, 3)):
        one, two = (
            run_model(workload.spec, jobs=jobs, measures=workload.measure, observations=length)
            for jobs in (1, 2)
        )
        if one.rows != two.rows:
            raise WrongAnswerError(f"two workers changed the numbers of {workload.title}")
        c_gain = 2 * _c_seconds(key, c_length, 1) / _c_seconds(key, c_length, 2)
        turns.append((one.seconds, two.seconds, one.seconds / two.seconds, c_gain))
    alone, together, gain, c_gain = map(median, zip(*turns, strict=True))
    return [
        *(workload.title, figure(length / 1e6), figure(alone), figure(together), times(gain)),
        *(f"{_TWO_WORKER_GAIN}x", verdict(gain >= _TWO_WORKER_GAIN), times(c_gain)),
    ]


def workers(scale: Scale, keys: Sequence[str], multiple: int) -> Table:
    """On runs that last `multiple` of the scale's turns."""
    return Table(
        "Two workers against one",
        "Wall seconds of `regensim run` for a fixed length, start-up included; both give the same numbers. "
        "The last column is what two independent C processes gain on this machine, which is less than 2x "
        "if the cores share hardware.",
        [
            "workload",
            "million observations",
            "`--jobs 1`",
            "`--jobs 2`",
            "gain",
            "target",
            "result",
            "C's gain",
        ],
        [_workers_row(key, multiple, scale) for key in keys],
    )


def _memory_row(key: str, lengths: list[int]) -> list[str]:
    workload = RACED[key]
    measures = [workload.measure, f"p90({workload.measure})"]
    # The first run may compile, which takes more memory than simulating.
    _, *peaks = (
        run_model(workload.spec, measures=measures, observations=length).peak_bytes
        for length in [lengths[0], *lengths]
    )
    growth = max(peaks) / peaks[0]
    return [
        *(workload.title, *(figure(peak / 1e6) for peak in peaks), times(growth)),
        *(f"{_MOST_MEMORY_GROWTH}x or less", verdict(growth <= _MOST_MEMORY_GROWTH)),
    ]


def memory(scale: Scale) -> Table:
    powers = [power for power in range(6, 10) if 10**power <= scale.most_observations]
    return Table(
        "Peak memory",
        "Peak resident MB of `regensim run --jobs 1` by the number of observations, for a mean and a 90th "
        "percentile with controls on.",
        ["workload", *(f"1e{power}" for power in powers), "growth", "target", "result"],
        [_memory_row(key, [10**power for power in powers]) for key in ("mm1", "q1", "patience")],
    )
