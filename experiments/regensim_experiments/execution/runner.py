"""The `JobMapper` of a run, with its output folder: where jobs go, and what is kept of them."""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from contextlib import AbstractContextManager, ExitStack, closing, contextmanager, nullcontext
from dataclasses import dataclass, field, replace
from pathlib import Path
from string import digits
from typing import Any
from weakref import WeakSet

import numpy as np

from regensim.basics.jobs import MOST_WORKERS, Finished, Job, JobMapper, JobResult
from regensim.basics.validation import whole
from regensim.errors import InputError
from regensim_experiments.execution.listener import Listener
from regensim_experiments.execution.workers import LocalWorkers, Workers, one_blas_thread
from regensim_experiments.store.checkpoints import Checkpoints
from regensim_experiments.store.csv_files import Table
from regensim_experiments.store.folder import OutputFolder, open_folder
from regensim_experiments.store.manifest import Manifest


@dataclass(frozen=True, kw_only=True)
class RunOptions:
    """How to carry out a run. None of this changes a number. With no `out`, nothing is written."""

    out: Path | None = None
    jobs: int | None = None
    resume: bool = False
    scheduler: str | None = None
    listener: Listener = field(default_factory=Listener)

    def __post_init__(self) -> None:
        if self.jobs is not None:
            whole("jobs", self.jobs, 1, MOST_WORKERS)
        if self.resume and self.out is None:
            raise InputError("resume needs the output folder of the broken run")


class Runner:
    """A `JobMapper` that saves each job as it finishes and skips those already saved."""

    def __init__(self, workers: Workers, checkpoints: Checkpoints | None, listener: Listener) -> None:
        self._workers = workers
        self._checkpoints = checkpoints
        self._listener = listener
        self._keys: set[str] = set()
        self._batches: WeakSet[Finished] = WeakSet()

    def __call__(self, jobs: Sequence[Job]) -> Iterator[JobResult]:
        for job in jobs:
            if job.key in self._keys:
                raise ValueError(f"two jobs of one run have the key {job.key!r}")
            self._keys.add(job.key)
        self._listener.jobs_added(len(jobs))
        return self._in_order(jobs)

    def _in_order(self, jobs: Sequence[Job]) -> Iterator[JobResult]:
        if self._checkpoints and self._checkpoints.unproven:
            self._prove(jobs, self._checkpoints)
        missing = {job.key: job for job in jobs if job.key not in (self._checkpoints or ())}
        finished = self._workers.run(list(missing.values()))
        self._batches.add(finished)
        early: dict[str, JobResult] = {}
        for job in jobs:
            if self._checkpoints and job.key not in missing:
                self._listener.job_finished()
                yield self._checkpoints.load(job.key)
                continue
            while job.key not in early:
                early.update([self._next(finished)])
            if job.key == next(reversed(missing)):
                # A caller that takes its last result and leaves must not look like one that cancels.
                next(finished, None)
            yield early.pop(job.key)

    def _prove(self, jobs: Sequence[Job], saved: Checkpoints) -> None:
        """Adopt each series of jobs that other code saved, if its first and last come out the same today.

        Both ends, because that code may have begun a round of another length partway through the series.
        """
        series, verdicts = defaultdict(list), defaultdict(list)
        for job in jobs:
            if job.key in saved.unproven:
                series[job.key.rstrip(digits)].append(job)
        ends = {job.key: job for members in series.values() for job in (members[0], members[-1])}
        with closing(self._workers.run(list(ends.values()))) as finished:
            redone = dict(finished)
        for members in series.values():
            first, last = members[0].key, members[-1].key
            same = all(_bits(saved.load(key)) == _bits(redone[key]) for key in (first, last))
            for key in (job.key for job in members if same or job.key in redone):
                saved.save(key, redone[key] if key in redone else saved.load(key))
            verdicts["Reusing" if same else "Redoing"].append(f"{first} to {last}" if members[1:] else first)
        for verdict, spans in verdicts.items():
            self._listener.note(f"{verdict} the saved jobs {', '.join(spans)}.")

    def close(self) -> None:
        """Cancel whatever is still running."""
        for finished in list(self._batches):
            finished.close()

    def _next(self, finished: Finished) -> tuple[str, JobResult]:
        key, result = next(finished)
        result = {name: np.asarray(values) for name, values in result.items()}
        if self._checkpoints is not None:
            self._checkpoints.save(key, result)
        self._listener.job_finished()
        return key, result


def _bits(result: JobResult) -> dict[str, object]:
    return {name: (np.shape(values), np.asarray(values).tobytes()) for name, values in result.items()}


@dataclass(frozen=True)
class Run:
    """A run in progress."""

    mapper: JobMapper
    manifest: Manifest
    folder: OutputFolder | None

    def publish(self, files: Mapping[str, Table | str], **details: Any) -> None:
        """Write the result files and the manifest, whose `details` gain those given here."""
        if self.folder is not None:
            self.folder.publish(replace(self.manifest, details={**self.manifest.details, **details}), files)


@contextmanager
def open_run(manifest: Manifest, options: RunOptions, written: object = None) -> Iterator[Run]:
    """Lock the folder and find the workers. `written` is the manifest's spec as the user wrote it."""
    with ExitStack() as stack:
        folder = checkpoints = None
        if options.out is not None:
            folder = stack.enter_context(open_folder(options.out))
            folder.require_room(manifest)
            checkpoints = Checkpoints(options.out, manifest, written, resume=options.resume)
            stack.enter_context(checkpoints)
        if options.resume:
            options.listener.note(
                f"Resuming after {len(checkpoints):,} finished jobs."
                if checkpoints
                else f"There is no unfinished run in {options.out}, so this one starts from the beginning."
            )
        if checkpoints and checkpoints.changes:
            changes = "; ".join(checkpoints.changes)
            options.listener.note(f"Jobs are redone unless a sample of them comes out the same: {changes}.")
        workers = stack.enter_context(_workers(options))
        stack.enter_context(one_blas_thread())
        runner = stack.enter_context(closing(Runner(workers, checkpoints, options.listener)))
        yield Run(runner, manifest, folder)


def _workers(options: RunOptions) -> AbstractContextManager[Workers]:
    if options.scheduler is None:
        return nullcontext(LocalWorkers(options.jobs))
    try:
        from regensim_experiments.execution.cluster import open_cluster
    except ImportError:
        raise InputError("--scheduler needs Dask: pip install 'dask[distributed]'") from None
    return open_cluster(options.scheduler, options.listener)
