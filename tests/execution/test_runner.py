import os

import psutil
import pytest

from regensim.basics.jobs import Job, run_in_order
from regensim.errors import NoAnswerError
from regensim_experiments.execution import workers
from regensim_experiments.execution.runner import RunOptions, open_run
from regensim_experiments.store.manifest import Manifest
from support.jobs import deadlock, die, draw, draws, numbers

MANIFEST = Manifest(kind="estimate", name="test", spec={})


def run(jobs, *, count=2, brief=False):
    with open_run(MANIFEST, RunOptions(jobs=count)) as opened:
        return list(opened.mapper(jobs, brief=brief))


@pytest.fixture
def impatient(monkeypatch):
    monkeypatch.setattr(workers, "_SECONDS_BEFORE_PROCESSES", 0)


@pytest.mark.parametrize(("count", "brief"), [(1, False), (2, True), (2, False)])
def test_results_come_in_order_although_the_first_job_ends_last(impatient, count, brief):
    results = run([Job("0", draw, (0, 0.1)), *draws(8)[1:]], count=count, brief=brief)
    assert numbers(results) == numbers(run_in_order(draws(8)))
    assert results[0]["blas_threads"] == 1
    assert (results[0]["process"] == os.getpid()) == (count == 1 or brief)


def test_tiny_work_starts_no_process(monkeypatch):
    monkeypatch.setattr(workers, "_SECONDS_BEFORE_PROCESSES", 60)
    assert {int(result["process"]) for result in run(draws(20))} == {os.getpid()}


def test_work_that_proves_long_moves_to_processes(monkeypatch):
    monkeypatch.setattr(workers, "_SECONDS_BEFORE_PROCESSES", 0.01)
    results = run(draws(6, 0.1))
    assert [result["process"] == os.getpid() for result in results] == [True] + [False] * 5
    assert numbers(results) == numbers(run_in_order(draws(6)))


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


@pytest.mark.parametrize("brief", [True, False])
def test_a_jobs_error_reaches_the_caller(impatient, brief):
    with pytest.raises(NoAnswerError, match="deadlock in a job"):
        run([*draws(2), Job("bad", deadlock, ())], brief=brief)


@pytest.mark.filterwarnings("error")
def test_leaving_mid_run_ends_the_processes_quietly(impatient):
    with open_run(MANIFEST, RunOptions(jobs=2)) as opened:
        results = opened.mapper([*draws(1), *draws(20, 600, "endless")])
        worker = int(next(results)["process"])
    assert not psutil.pid_exists(worker)


def test_a_dead_process_is_explained(impatient):
    with pytest.raises(workers.WorkersLostError, match="worker process was killed"):
        run([*draws(2), Job("bad", die, ())])


def test_a_key_cannot_name_two_jobs():
    with pytest.raises(ValueError, match="two jobs of one run have the key '0'"):
        run(draws(1) * 2)
