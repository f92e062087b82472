"""Clocks, and how long the benchmarks run."""

import atexit
import gc
import resource
import shutil
import tempfile
import time
from collections.abc import Callable
from functools import cache
from pathlib import Path
from typing import NamedTuple, TypeVar

Result = TypeVar("Result")


class Scale(NamedTuple):
    """`seconds` is the CPU time of one timed run of free length; `precision` a relative half-width."""

    repeats: int
    seconds: float
    precision: float
    most_observations: int


FULL = Scale(repeats=5, seconds=1.5, precision=0.001, most_observations=10**9)
QUICK = Scale(repeats=2, seconds=0.25, precision=0.01, most_observations=10**7)


@cache
def scratch() -> Path:
    """A folder that lasts as long as this process."""
    folder = tempfile.mkdtemp(prefix="regensim-speed-")
    atexit.register(shutil.rmtree, folder, ignore_errors=True)
    return Path(folder)


def _cpu_seconds() -> float:
    children = resource.getrusage(resource.RUSAGE_CHILDREN)
    return time.process_time() + children.ru_utime + children.ru_stime


def cpu_timed(function: Callable[..., Result], *args: object, **options: object) -> tuple[Result, float]:
    """The function's result, and the CPU seconds of this process and of the children it waited for."""
    gc.collect()  # One simulator's garbage is not charged to the next.
    started = _cpu_seconds()
    result = function(*args, **options)
    return result, _cpu_seconds() - started


def length_lasting(seconds: float, run: Callable[[int], object], length: int = 2000) -> int:
    """The length at which `run` takes about this much CPU time. An untimed first call compiles it."""
    run(length)
    while (spent := cpu_timed(run, length)[1]) < seconds / 2:
        length = int(length * min(0.7 * seconds / spent, 16))
    return int(length * seconds / spent)
