"""Carry out jobs in worker processes, which leave Ctrl-C to their parent and never outlive it."""

import os
import signal
import threading
import time
import warnings
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from itertools import chain
from multiprocessing import resource_tracker

import psutil
from joblib import Parallel, delayed
from joblib.externals.loky.backend import resource_tracker as loky_resource_tracker
from joblib.externals.loky.process_executor import TerminatedWorkerError
from joblib.parallel import LokyBackend

from regensim.basics.jobs import Finished, Job, JobResult
from regensim_experiments.execution.errors import WorkersLostError
from regensim_experiments.store.interrupts import interrupts_deferred


def run_in_processes(jobs: Iterable[Job], count: int) -> Finished:
    backend = LokyBackend(inner_max_num_threads=1, initializer=_serve, initargs=(os.getpid(),))
    # Jobs differ too much in length for joblib's guess at a batch size.
    parallel = Parallel(count, backend, return_as="generator_unordered", batch_size=1, max_nbytes=None)
    finished = None
    try:
        with interrupts_deferred(), _children_start_deaf():
            finished = parallel(delayed(_run)(job) for job in jobs)
        yield from chain(finished)  # The `yield from` must not be what closes it.
    except TerminatedWorkerError:
        raise WorkersLostError(
            "a worker process was killed, perhaps for lack of memory; try fewer --jobs"
        ) from None
    finally:
        if finished is not None:
            with warnings.catch_warnings(action="ignore"):  # Joblib warns of the jobs that it cancels.
                finished.close()


@contextmanager
def _children_start_deaf() -> Iterator[None]:
    """Where processes inherit a mask of signals, Ctrl-C cannot reach one that is still importing."""
    if not hasattr(signal, "pthread_sigmask"):
        yield
        return
    for tracker in (resource_tracker, loky_resource_tracker):
        tracker.ensure_running()  # Starting one clears the mask, so it must not start with the workers.
    mask = signal.pthread_sigmask(signal.SIG_BLOCK, {signal.SIGINT})
    try:
        yield
    finally:
        signal.pthread_sigmask(signal.SIG_SETMASK, mask)


def _run(job: Job) -> tuple[str, JobResult]:
    return job.key, job()


def _serve(parent_id: int) -> None:
    def end_with_parent() -> None:
        with suppress(psutil.NoSuchProcess):
            parent = psutil.Process(parent_id)
            while parent.is_running() and parent.status() != psutil.STATUS_ZOMBIE:
                time.sleep(0.25)
        os._exit(1)

    signal.signal(signal.SIGINT, signal.SIG_IGN)
    threading.Thread(target=end_with_parent, daemon=True).start()
