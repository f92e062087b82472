"""Carry out jobs on this machine's cores: in threads, and in processes once threads prove slower."""

import os
import time
from collections import deque
from collections.abc import Iterator, Sequence
from contextlib import AbstractContextManager
from importlib import import_module
from typing import Any, Protocol

from threadpoolctl import threadpool_limits

from regensim.basics.jobs import MOST_THREADS, Finished, Job, JobResult, run_in_threads

_SECONDS_TO_START_PROCESSES = 2.0
"""With their imports and compiled loops. Threads go on until they have lost this much to waiting."""


class Workers(Protocol):
    def run(self, jobs: Sequence[Job]) -> Finished: ...


class LocalWorkers:
    """`count` workers, or one per core."""

    def __init__(self, count: int | None) -> None:
        if count is None:
            from joblib import cpu_count  # It knows a container's share of the cores.

            count = cpu_count()
        self._count = count
        self._seconds_lost = 0.0

    def run(self, jobs: Sequence[Job]) -> Finished:
        waiting, workers = deque(jobs), min(self._count, len(jobs))
        if workers <= 1:
            yield from ((job.key, job()) for job in jobs)
            return
        if self._threads_serve:
            threads = min(workers, MOST_THREADS)
            yield from run_in_threads(self._while_threads_serve(waiting, threads, workers), threads)
        if waiting:
            from regensim_experiments.execution.processes import run_in_processes

            yield from run_in_processes(waiting, self._count)

    @property
    def _threads_serve(self) -> bool:
        return self._seconds_lost < _SECONDS_TO_START_PROCESSES

    def _while_threads_serve(self, waiting: deque[Job], threads: int, workers: int) -> Iterator[Job]:
        def timed(job: Job) -> JobResult:
            """A job costs the run its wall time over `threads`; in a process, CPU time over `workers`."""
            wall, cpu = time.monotonic(), time.thread_time()
            result = job()
            lost = (time.monotonic() - wall) / threads - (time.thread_time() - cpu) / workers
            self._seconds_lost += lost
            return result

        while waiting and self._threads_serve:
            job = waiting.popleft()
            yield Job(job.key, timed, (job,))


def one_blas_thread() -> AbstractContextManager[Any]:
    """A threaded BLAS splits its sums by the number of cores, which would change the last digits."""
    if os.environ.get("OPENBLAS_NUM_THREADS") != "1":
        import_module("scipy.linalg")  # SciPy brings its own BLAS, and only a loaded one can be limited.
    return threadpool_limits(1)
