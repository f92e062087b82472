"""Carry out jobs on an existing Dask cluster, through joblib's Dask backend."""

import logging
import re
import threading
import time
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import CancelledError, Future
from contextlib import contextmanager, suppress
from typing import Any

from distributed import Client, KilledWorker
from joblib._dask import DaskDistributedBackend

from regensim.basics.jobs import Job, JobResult
from regensim.errors import InputError
from regensim.version import __version__
from regensim_experiments.execution.listener import Listener
from regensim_experiments.execution.workers import Finished, WorkersLostError, fanned_out
from regensim_experiments.store.manifest import package_versions

SECONDS_TO_CONNECT = 5.0
SECONDS_WITHOUT_WORKERS = 600.0
"""Long enough for a batch system to start a worker, or to replace one."""


@contextmanager
def open_cluster(address: str, listener: Listener) -> Iterator["ClusterWorkers"]:
    log = logging.getLogger("distributed")
    level = log.level
    log.setLevel(logging.CRITICAL + 1)  # Dask would log, with tracebacks, what is reported here in a line.
    try:
        client = _connect(address)
        try:
            _check_versions(client, listener)
            yield ClusterWorkers(client, address, listener)
        finally:
            with suppress(OSError):
                client.close(timeout=1)
    finally:
        log.setLevel(level)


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


def _run_remotely(version: str, job: Job) -> JobResult:
    """Workers can join after the first check, so each job makes it again."""
    if version != __version__:
        raise InputError(f"a worker has regensim version {__version__}, but the run has {version}")
    return job()


class _Backend(DaskDistributedBackend):
    """Joblib's backend, made to fail where it would wait for ever: on a job that Dask has given up."""

    def __init__(self, client: Any) -> None:
        super().__init__(client=client, wait_for_workers_timeout=0)
        self._unfinished: dict[Future[Any], Callable[[Any], None]] = {}

    def effective_n_jobs(self, n_jobs: int) -> int:
        # Joblib would take a count of one to mean that the jobs run here.
        return max(super().effective_n_jobs(n_jobs), 2)

    def submit(self, func: Any, callback: Any = None) -> Future[Any]:
        future = super().submit(func, callback)
        self._unfinished[future] = callback
        future.add_done_callback(self._done)
        return future

    def _done(self, future: Future[Any]) -> None:
        if (error := future.exception()) is not None:
            self.fail(error)
        self._unfinished.pop(future, None)

    def fail(self, error: BaseException) -> None:
        for callback in list(self._unfinished.values()):
            callback(error)

    def retrieve_result_callback(self, out: Any) -> Any:
        if isinstance(out, BaseException):
            raise out
        return super().retrieve_result_callback(out)


class ClusterWorkers:
    def __init__(self, client: Any, address: str, listener: Listener) -> None:
        self._client = client
        self._address = address
        self._listener = listener

    def run(self, jobs: Sequence[Job], *, brief: bool) -> Finished:
        if not jobs:
            return
        remote = (Job(job.key, _run_remotely, (__version__, job)) for job in jobs)
        backend, over = _Backend(self._client), threading.Event()
        threading.Thread(target=self._watch, args=(backend, over), daemon=True).start()
        try:
            with fanned_out(remote, n_jobs=-1, backend=backend) as finished:
                yield from finished
        except KilledWorker:
            raise WorkersLostError(
                "workers died on one job again and again: they may lack memory, or regensim"
            ) from None
        except (OSError, CancelledError):
            raise WorkersLostError(f"lost the connection to the scheduler at {self._address}") from None
        finally:
            over.set()

    def _watch(self, backend: _Backend, over: threading.Event) -> None:
        """Fail the batch if the scheduler goes away, or if it stays without workers."""
        alone_since = None
        while not over.wait(1):
            try:
                has_workers = self._client.sync(self._client.scheduler.ncores, callback_timeout=60)
            except Exception:
                backend.fail(ConnectionError())
                continue
            if has_workers:
                alone_since = None
            elif alone_since is None:
                alone_since = time.monotonic()
                minutes = SECONDS_WITHOUT_WORKERS / 60
                self._listener.note(
                    f"The cluster has no workers; waiting up to {minutes:g} min for `dask worker`."
                )
            elif time.monotonic() - alone_since > SECONDS_WITHOUT_WORKERS:
                backend.fail(WorkersLostError(f"the scheduler at {self._address} has no workers"))
