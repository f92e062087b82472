"""Carry out jobs on this machine's cores: in this thread, in threads, or in processes."""

import os
import signal
import threading
import time
from collections import deque
from collections.abc import Generator, Iterable, Sequence
from contextlib import closing
from multiprocessing.pool import ThreadPool
from typing import Any, Protocol

from regensim.errors import NoAnswerError
from regensim.jobs import Job, JobResult
from regensim_experiments.interrupts import interrupts_deferred

Finished = Generator[tuple[str, JobResult], None, None]

_SECONDS_BEFORE_PROCESSES = 0.5
"""Processes take about a second to start, so work that is over by this time never starts any."""


class Workers(Protocol):
    def run(self, jobs: Sequence[Job], *, brief: bool) -> Finished:
        """Each job's key and result, as they finish."""

    def close(self) -> None: ...


def run_job(job: Job) -> tuple[str, JobResult]:
    return job.key, job()


def fan_out(jobs: Iterable[Job], **options: Any) -> Finished:
    """Start the jobs under joblib. They are under way when this returns."""
    from joblib import Parallel, delayed

    return Parallel(return_as="generator_unordered", **options)(delayed(run_job)(job) for job in jobs)


class LocalWorkers:
    """`count` workers, or one per core."""

    def __init__(self, count: int | None) -> None:
        self._count = count or -1
        self._patience = _SECONDS_BEFORE_PROCESSES
        self._has_processes = False

    def run(self, jobs: Sequence[Job], *, brief: bool) -> Finished:
        if self._count == 1 or len(jobs) <= 1:
            yield from map(run_job, jobs)
        elif brief:
            yield from fan_out(jobs, n_jobs=self._count, backend="threading")
        elif self._has_processes:
            yield from self._in_processes(jobs)
        else:
            yield from self._here_until_slow(deque(jobs))

    def _here_until_slow(self, waiting: deque[Job]) -> Finished:
        # A second thread runs the jobs, so that a long one cannot hold up the start of the processes.
        with ThreadPool(1) as thread:
            while waiting:
                started = time.monotonic()
                current = thread.apply_async(run_job, (waiting.popleft(),))
                current.wait(max(self._patience, 0))
                self._patience -= time.monotonic() - started
                if waiting and not current.ready():
                    for finished in self._in_processes(waiting):
                        yield finished
                    waiting.clear()
                yield current.get()

    def _in_processes(self, jobs: Iterable[Job]) -> Finished:
        from joblib import parallel_config
        from joblib.externals.loky.process_executor import TerminatedWorkerError

        self._has_processes = True
        config = parallel_config("loky", inner_max_num_threads=1, initializer=_serve, initargs=(os.getpid(),))
        try:
            with config, interrupts_deferred():
                finished = fan_out(jobs, n_jobs=self._count, max_nbytes=None)
            with closing(finished):
                yield from finished
        except TerminatedWorkerError:
            raise NoAnswerError(
                "a worker process was killed, perhaps for lack of memory; try --resume with fewer --jobs"
            ) from None

    def close(self) -> None:
        pass


def _serve(parent: int) -> None:
    """Set up a worker process: the parent handles Ctrl-C, and the worker ends if the parent is killed."""

    def end_with_parent() -> None:
        while os.getppid() == parent:
            time.sleep(0.25)
        os._exit(1)

    signal.signal(signal.SIGINT, signal.SIG_IGN)
    threading.Thread(target=end_with_parent, daemon=True).start()
