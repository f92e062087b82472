"""Carry out jobs on an existing Dask cluster."""

import logging
import math
import re
import threading
import time
import warnings
from collections import deque
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import CancelledError
from contextlib import contextmanager, suppress
from functools import cache, partial
from queue import Empty, SimpleQueue
from typing import Any

from distributed import Client, KilledWorker

from regensim.basics.jobs import Finished, Job, JobResult
from regensim.errors import InputError
from regensim.version import __version__
from regensim_experiments.execution.errors import WorkersLostError
from regensim_experiments.execution.listener import Listener
from regensim_experiments.execution.workers import one_blas_thread
from regensim_experiments.store.manifest import package_versions

SECONDS_TO_CONNECT = 5.0
SECONDS_WITHOUT_WORKERS = 600.0
"""Long enough for a batch system to start a worker, or to replace one."""
_SECONDS_PER_COUNT = 0.5
_JOBS_PER_THREAD = 4
"""Submitted at a time. More keep workers busy over a slow link, and cost the scheduler memory."""


@contextmanager
def open_cluster(address: str, listener: Listener) -> Iterator["ClusterWorkers"]:
    unmute, is_lost = _mute_dask(), False
    try:
        client = _connect(address)
        try:
            _check_versions(client, listener)
            yield ClusterWorkers(client, address, listener)
        finally:
            is_lost = client.status != "running"
            with suppress(OSError):
                client.close(timeout=1)
    finally:
        if is_lost:  # Even a closed client goes on with its attempt to reconnect, and logs the failure.
            timer = threading.Timer(3 * SECONDS_TO_CONNECT, unmute)
            timer.daemon = True
            timer.start()
        else:
            unmute()


def _mute_dask() -> Callable[[], None]:
    """Dask would log, with tracebacks, what is reported here in a line. Returns what undoes this."""
    names = ("distributed", "distributed.client", "tornado", "tornado.application")
    handlers = {handler for name in names for handler in logging.getLogger(name).handlers}

    def drop(record: logging.LogRecord) -> bool:
        return False

    def unmute() -> None:
        for handler in handlers:
            handler.removeFilter(drop)

    for handler in handlers:
        handler.addFilter(drop)
    return unmute


def _connect(address: str) -> Any:
    if not re.fullmatch(r"((tcp|tls)://)?[^/\s]+:\d{1,5}/?", address):
        raise InputError(f"a scheduler's address is like tcp://HOST:8786, not {address!r}")
    try:
        return Client(address.rstrip("/"), timeout=SECONDS_TO_CONNECT, set_as_default=False)
    except (OSError, ValueError, RuntimeError, OverflowError, AssertionError) as error:
        raise InputError(
            f"cannot reach a Dask scheduler at {address} ({error}); is `dask scheduler` running there?"
        ) from None


def _check_versions(client: Any, listener: Listener) -> None:
    # Nested, so that it travels as code and runs where regensim is missing.
    def installed() -> dict[str, str]:
        from importlib import metadata

        try:
            from regensim.version import __version__
        except ImportError:
            return {"regensim": "none"}
        return {
            "regensim": __version__,
            **{name: metadata.version(name) for name in ("numpy", "scipy", "numba")},
        }

    ours = package_versions()
    try:
        found = {f"the worker at {address}": theirs for address, theirs in client.run(installed).items()}
        found["the scheduler"] = client.run_on_scheduler(installed)
    except Exception as error:
        raise InputError(
            f"the cluster cannot run our code ({error}); give it this Python and regensim"
        ) from None
    for who, theirs in found.items():
        if theirs["regensim"] != ours["regensim"]:
            raise InputError(
                f"{who} has regensim version {theirs['regensim']}, but this is {ours['regensim']}; "
                "install the same version everywhere"
            )
    others = {name for theirs in found.values() for name, version in theirs.items() if version != ours[name]}
    if others:
        listener.note(
            f"The cluster has other versions of {', '.join(sorted(others))}: last digits may differ."
        )


@cache
def _limit_blas_once() -> None:
    """For good, as Dask's nanny does: to undo it after one job would undo it under the jobs beside it."""
    one_blas_thread()


def _run_remotely(version: str, job: Job) -> JobResult:
    """Workers can join after the first check, so each job makes it again."""
    if version != __version__:
        raise InputError(f"a worker has regensim version {__version__}, but the run has {version}")
    _limit_blas_once()
    return job()


class ClusterWorkers:
    def __init__(self, client: Any, address: str, listener: Listener) -> None:
        self._client = client
        self._address = address
        self._listener = listener
        self._threads = 0
        self._counted_at = -math.inf
        self._alone_since: float | None = None

    def run(self, jobs: Sequence[Job]) -> Finished:
        waiting, done = deque(jobs), SimpleQueue[Any]()
        keys: dict[Any, str] = {}
        try:
            while waiting or keys:
                self._count_threads()
                while waiting and len(keys) < _JOBS_PER_THREAD * max(self._threads, 1):
                    future = self._submit(job := waiting.popleft())
                    keys[future] = job.key
                    future.add_done_callback(done.put)
                try:
                    future = done.get(timeout=_SECONDS_PER_COUNT)
                except Empty:
                    continue
                result = future.result()
                yield keys.pop(future), result
        except KilledWorker:
            raise WorkersLostError(
                "workers died on one job again and again: they may lack memory, or regensim"
            ) from None
        except Exception as error:
            if self._client.status == "running" and not isinstance(error, OSError | CancelledError):
                raise
            raise WorkersLostError(f"lost the connection to the scheduler at {self._address}") from None
        finally:
            for future in keys:  # The scheduler drops a task that no client wants.
                future.release()

    def _submit(self, job: Job) -> Any:
        # As part of the function, the job is only pickled. As an argument, Dask would search it for futures.
        with warnings.catch_warnings(action="ignore"):  # Dask warns of a job that carries a large data file.
            return self._client.submit(partial(_run_remotely, __version__, job), pure=False)

    def _count_threads(self) -> None:
        """Raises if the scheduler has gone, or if it stays without workers."""
        if time.monotonic() - self._counted_at < _SECONDS_PER_COUNT:
            return
        if self._client.status != "running":
            raise ConnectionError
        self._threads = sum(self._client.nthreads(callback_timeout=60).values())
        self._counted_at = now = time.monotonic()
        if self._threads:
            self._alone_since = None
        elif self._alone_since is None:
            self._alone_since, minutes = now, SECONDS_WITHOUT_WORKERS / 60
            self._listener.note(
                f"The cluster has no workers; waiting up to {minutes:g} min for `dask worker`."
            )
        elif now - self._alone_since > SECONDS_WITHOUT_WORKERS:
            raise WorkersLostError(f"the scheduler at {self._address} has no workers")
