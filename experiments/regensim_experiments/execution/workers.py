"""Carry out jobs on this machine's cores: in this thread, in threads, or in processes."""

import os
import signal
import threading
import time
import warnings
from collections import deque
from collections.abc import Generator, Iterable, Iterator, Sequence
from contextlib import contextmanager
from itertools import chain
from multiprocessing import resource_tracker
from multiprocessing.pool import ThreadPool
from typing import Any, Protocol

from regensim.basics.jobs import Job, JobResult
from regensim.errors import RegensimError
from regensim_experiments.store.interrupts import interrupts_deferred

Finished = Generator[tuple[str, JobResult], None, None]

_SECONDS_BEFORE_PROCESSES = 0.5
"""Processes take about a second to start, so work that is over by this time never starts any."""


class WorkersLostError(RegensimError):
    """The machinery failed, not the model, so the run stops and can be resumed."""


class Workers(Protocol):
    def run(self, jobs: Sequence[Job], *, brief: bool) -> Finished:
        """Each job's key and result, as they finish. Closing the generator cancels the rest."""


def run_job(job: Job) -> tuple[str, JobResult]:
    return job.key, job()


@contextmanager
def fanned_out(jobs: Iterable[Job], **options: Any) -> Iterator[Iterator[tuple[str, JobResult]]]:
    """The jobs under joblib. They are under way inside the block, and any left at its end are cancelled."""
    from joblib import Parallel, delayed

    # Jobs differ too much in length for joblib's guess at a batch size.
    parallel = Parallel(return_as="generator_unordered", batch_size=1, **options)
    finished = None
    try:
        with interrupts_deferred():
            finished = parallel(delayed(run_job)(job) for job in jobs)
        yield chain(finished)  # A caller's `yield from` must not be what closes it.
    finally:
        if finished is not None:
            with warnings.catch_warnings(action="ignore"):  # Joblib warns of the jobs that it cancels.
                finished.close()


class LocalWorkers:
    """`count` workers, or one per core."""

    def __init__(self, count: int | None) -> None:
        self._count = count or -1
        self._patience = _SECONDS_BEFORE_PROCESSES

    def run(self, jobs: Sequence[Job], *, brief: bool) -> Finished:
        if self._count == 1 or len(jobs) <= 1:
            yield from map(run_job, jobs)
        elif brief:
            with fanned_out(jobs, n_jobs=self._count, backend="threading") as finished:
                yield from finished
        elif self._patience > 0:
            yield from self._here_until_slow(deque(jobs))
        else:
            yield from self._in_processes(jobs)

    def _here_until_slow(self, waiting: deque[Job]) -> Finished:
        # A second thread runs the jobs, so that a long one cannot hold up the start of the processes.
        with ThreadPool(1) as thread:
            while waiting:
                started = time.monotonic()
                current = thread.apply_async(run_job, (waiting.popleft(),))
                current.wait(max(self._patience, 0))
                self._patience -= time.monotonic() - started
                if waiting and not current.ready():
                    break
                yield current.get()
            else:
                return
            is_due = True
            for finished in self._in_processes(waiting):
                if is_due and current.ready():
                    is_due = False
                    yield current.get()
                yield finished
            if is_due:
                yield current.get()

    def _in_processes(self, jobs: Iterable[Job]) -> Finished:
        from joblib.externals.loky.process_executor import TerminatedWorkerError
        from joblib.parallel import LokyBackend

        if os.name == "posix":
            # Starting this helper unblocks Ctrl-C, so it must not wait to be started with the workers.
            resource_tracker.ensure_running()
        backend = LokyBackend(inner_max_num_threads=1, initializer=_serve, initargs=(os.getpid(),))
        try:
            with fanned_out(jobs, n_jobs=self._count, backend=backend, max_nbytes=None) as finished:
                yield from finished
        except TerminatedWorkerError:
            raise WorkersLostError(
                "a worker process was killed, perhaps for lack of memory; try fewer --jobs"
            ) from None


def _serve(parent: int) -> None:
    """Set up a worker process: the parent handles Ctrl-C, and the worker ends if the parent is killed."""

    def end_with_parent() -> None:
        while os.getppid() == parent:
            time.sleep(0.25)
        os._exit(1)

    signal.signal(signal.SIGINT, signal.SIG_IGN)
    threading.Thread(target=end_with_parent, daemon=True).start()
