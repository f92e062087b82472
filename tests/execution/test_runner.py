import os
import threading
from types import SimpleNamespace

import psutil
import pytest

from regensim.basics.jobs import Job, run_in_order
from regensim.errors import NoAnswerError
from regensim_experiments.execution import processes, workers
from regensim_experiments.execution.errors import WorkersLostError
from regensim_experiments.execution.runner import RunOptions, open_run
from regensim_experiments.store.manifest import Manifest
from support.jobs import deadlock, die, draw, draws, numbers

MANIFEST = Manifest(kind="estimate", name="test", spec={})


def run(jobs, *, count=2):
    with open_run(MANIFEST, RunOptions(jobs=count)) as opened:
        return list(opened.mapper(jobs))


@pytest.fixture
def impatient(monkeypatch):
    monkeypatch.setattr(workers, "_SECONDS_TO_START_PROCESSES", 0)


@pytest.mark.parametrize(("count", "patience"), [(1, 0), (2, 60), (2, 0)])
def test_results_come_in_order_although_the_first_job_ends_last(monkeypatch, count, patience):
    monkeypatch.setattr(workers, "_SECONDS_TO_START_PROCESSES", patience)
    results = run([Job("0", draw, (0, 0.1)), *draws(8)[1:]], count=count)
    assert numbers(results) == numbers(run_in_order(draws(8)))
    assert results[0]["blas_threads"] == 1
    assert (results[0]["process"] == os.getpid()) == (count == 1 or patience > 0)


def test_work_on_which_threads_lose_time_moves_to_processes(monkeypatch):
    monkeypatch.setattr(workers, "_SECONDS_TO_START_PROCESSES", 0.01)
    results = run(draws(6, 0.1))
    assert [result["process"] == os.getpid() for result in results[::2]] == [True, False, False]
    assert numbers(results) == numbers(run_in_order(draws(6)))


@pytest.mark.parametrize(("count", "stays"), [(2, True), (8, True), (32, False)])
def test_threads_that_never_wait_keep_a_long_run_unless_cores_stand_idle(monkeypatch, count, stays):
    clock = threading.local()

    def work():
        clock.seconds = now() + 100
        return {"here": True}

    def now():
        return getattr(clock, "seconds", 0)

    monkeypatch.setattr(workers, "time", SimpleNamespace(monotonic=now, thread_time=now))
    monkeypatch.setattr(
        processes, "run_in_processes", lambda jobs, _: ((j.key, {"here": False}) for j in jobs)
    )
    assert run([Job(str(index), work, ()) for index in range(64)], count=count)[-1]["here"] == stays


def test_a_result_is_handed_over_before_later_jobs_run():
    with open_run(MANIFEST, RunOptions(jobs=1)) as opened:
        assert next(opened.mapper([*draws(1), Job("late", deadlock, ())]))["file"] == 0


def test_a_caller_that_leaves_after_its_last_result_keeps_the_processes(impatient):
    with open_run(MANIFEST, RunOptions(jobs=2)) as opened:
        batches = [draws(4, 0.02, prefix) for prefix in "abc"]
        seen = {
            int(got["process"]) for jobs in batches for _, got in zip(jobs, opened.mapper(jobs), strict=False)
        }
    assert len(seen) <= 2


def test_a_jobs_error_reaches_the_caller(impatient):
    with pytest.raises(NoAnswerError, match="deadlock in a job"):
        run([*draws(2), Job("bad", deadlock, ())])


@pytest.mark.filterwarnings("error")
def test_leaving_mid_run_ends_the_processes_quietly(impatient):
    with open_run(MANIFEST, RunOptions(jobs=2)) as opened:
        results = opened.mapper([*draws(1), *draws(20, 600, "endless")])
        worker = int(next(results)["process"])
    assert not psutil.pid_exists(worker)


def test_a_dead_process_is_explained(impatient):
    with pytest.raises(WorkersLostError, match="worker process was killed"):
        run([*draws(2), Job("bad", die, ())])


def test_a_key_cannot_name_two_jobs():
    with pytest.raises(ValueError, match="two jobs of one run have the key '0'"):
        run(draws(1) * 2)
