"""The unit of parallel work, and the interface of whatever carries it out."""

import threading
import time
from collections.abc import Callable, Generator, Iterable, Iterator, Sequence
from concurrent.futures import CancelledError
from contextlib import closing, suppress
from dataclasses import dataclass
from queue import Empty, SimpleQueue
from typing import Any, Protocol

from numpy.typing import NDArray

from regensim.basics.validation import whole

JobResult = dict[str, NDArray[Any]]
"""Named numeric arrays, so that a result can be stored without pickle."""
Finished = Generator[tuple[str, JobResult], None, None]
"""Each job's key and result, as they finish. Closing it cancels the rest."""

MOST_WORKERS = 4096
MOST_THREADS = 8
"""A model's job holds the interpreter lock for about a tenth of its time, so more would only queue for it."""
_SECONDS_PER_WAIT = 0.2
"""Ctrl-C does not end a wait on every platform, so this is how late it can be."""
_SECONDS_TO_STOP = 1.0
"""For cancelled threads. One that takes longer, as while it compiles, is left to stop by itself."""

_this_thread = threading.local()


@dataclass(frozen=True)
class Job:
    """A call whose result depends on its arguments alone. `key` names it uniquely within a run.

    Jobs of one batch whose keys differ only in a final number must differ only in their random numbers.
    """

    key: str
    function: Callable[..., JobResult]
    arguments: tuple[Any, ...]

    def __call__(self) -> JobResult:
        return self.function(*self.arguments)


class JobMapper(Protocol):
    """Yields the results of jobs in the order given, wherever they ran."""

    def __call__(self, jobs: Sequence[Job]) -> Iterator[JobResult]: ...


def run_in_order(jobs: Sequence[Job]) -> Iterator[JobResult]:
    """The simplest `JobMapper`: one job after another in this thread."""
    return (job() for job in jobs)


def thread_mapper(count: int) -> JobMapper:
    """A `JobMapper` for a user's `jobs`, on threads, which the compiled loops leave free to run at once."""
    count = min(whole("jobs", count, 1, MOST_WORKERS), MOST_THREADS)

    def mapper(jobs: Sequence[Job]) -> Iterator[JobResult]:
        early: dict[str, JobResult] = {}
        with closing(run_in_threads(jobs, min(count, len(jobs)))) as finished:
            for job in jobs:
                while job.key not in early:
                    early.update([next(finished)])
                yield early.pop(job.key)

    return mapper if count > 1 else run_in_order


def run_in_threads(jobs: Iterable[Job], count: int) -> Finished:
    """Each thread takes the next job when it is free. The first error cancels the rest, and is raised."""
    waiting, taking, cancelled = iter(jobs), threading.Lock(), threading.Event()
    outcomes: SimpleQueue[tuple[str, JobResult] | BaseException | None] = SimpleQueue()

    def take() -> Job | None:
        with taking:
            return None if cancelled.is_set() else next(waiting, None)

    def serve() -> None:
        _this_thread.cancelled = cancelled
        try:
            for job in iter(take, None):
                outcomes.put((job.key, job()))
        except BaseException as error:
            outcomes.put(error)
        outcomes.put(None)

    # A pool of the standard library's would hold up the exit until its jobs were done.
    threads = [threading.Thread(target=serve, daemon=True) for _ in range(count)]
    try:
        for thread in threads:
            thread.start()
        for _ in threads:
            while (outcome := _next_of(outcomes)) is not None:
                if isinstance(outcome, BaseException):
                    raise outcome
                yield outcome
    finally:
        cancelled.set()
        deadline = time.monotonic() + _SECONDS_TO_STOP
        for thread in threads:
            if thread.is_alive() and thread is not threading.current_thread():
                thread.join(max(deadline - time.monotonic(), 0))


def _next_of(queue: SimpleQueue[Any]) -> Any:
    while True:
        with suppress(Empty):
            return queue.get(timeout=_SECONDS_PER_WAIT)


def stop_if_cancelled() -> None:
    """A thread cannot be killed, so a job ends itself here. Every draw of random numbers passes by."""
    if (cancelled := getattr(_this_thread, "cancelled", None)) is not None and cancelled.is_set():
        raise CancelledError
