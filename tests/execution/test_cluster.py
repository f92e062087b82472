import os
import socket
import subprocess
from contextlib import closing

import pandas as pd
import pytest

pytest.importorskip("distributed")

from regensim.basics.jobs import Job
from regensim.errors import InputError, NoAnswerError
from regensim_experiments import run_spec
from regensim_experiments.api.run_spec import open_spec
from regensim_experiments.execution import cluster as backend
from regensim_experiments.execution.errors import WorkersLostError
from regensim_experiments.execution.listener import Listener
from regensim_experiments.execution.runner import RunOptions, open_run
from regensim_experiments.store.manifest import Manifest
from regensim_experiments.tasks.estimate import run_plan
from regensim_experiments.tasks.estimate_plan import plan_runs
from support.cluster import Cluster, fix_own_address
from support.jobs import deadlock, draws
from support.specs import DAY, EVERY_BEHAVIOUR, QUEUE, write

fix_own_address()


@pytest.fixture(scope="module")
def cluster(tmp_path_factory):
    """A scheduler with one worker that every test leaves running."""
    with closing(Cluster(tmp_path_factory.mktemp("cluster"))) as started:
        started.start_scheduler()
        started.start_worker()
        yield started


def run(address, jobs, listener=None):
    options = RunOptions(scheduler=address, listener=listener or Listener())
    with open_run(Manifest(kind="estimate", name="test", spec={}), options) as opened:
        return list(opened.mapper(jobs))


def test_a_worker_killed_mid_run_changes_no_number(cluster, tmp_path):
    data = write(tmp_path, "0.2\n0.5\n2.3\n", "times.csv")
    service = "model.service={dist: empirical, file: times.csv}"
    spec = write(tmp_path, QUEUE + "estimate: {measures: [wait], observations: 8e6}")
    plan = plan_runs(open_spec(spec, settings=[service]))
    local = run_plan(plan, RunOptions(jobs=1))
    data.unlink()
    victim = cluster.start_worker()

    class Killer(Listener):
        finished = 0

        def job_finished(self):
            self.finished += 1
            if self.finished == 5:
                victim.kill()

    killer = Killer()
    remote = run_plan(plan, RunOptions(scheduler=cluster.address, listener=killer))
    assert killer.finished > 15
    assert victim.wait() == -9
    assert remote.table.to_csv() == local.table.to_csv()


@pytest.mark.parametrize("text", [EVERY_BEHAVIOUR, DAY], ids=["stations", "days"])
def test_models_behave_on_a_cluster_as_they_do_here(cluster, tmp_path, text):
    spec = write(tmp_path, text)
    remote, local = run_spec(spec, scheduler=cluster.address), run_spec(spec, jobs=1)
    pd.testing.assert_frame_equal(remote.to_frame(), local.to_frame(), check_exact=True)


def test_a_search_makes_the_same_choice_on_a_cluster(cluster, tmp_path):
    block = "optimize: {vary: {model.service.mean: [0.4, 0.5]}, minimize: wait - 1.3 * model.service.mean}"
    spec = write(tmp_path, QUEUE + block)
    remote, local = run_spec(spec, scheduler=cluster.address), run_spec(spec, jobs=1)
    assert remote.trusted
    assert (remote.choices, remote.rows) == (local.choices, local.rows)


def test_even_a_single_worker_gets_the_jobs(cluster):
    assert os.getpid() not in [result["process"] for result in run(cluster.address, draws(3))]


def test_a_jobs_error_reaches_the_caller(cluster):
    with pytest.raises(NoAnswerError, match="deadlock in a job"):
        run(cluster.address, [Job("bad", deadlock, ())])


def test_a_worker_with_another_version_is_refused(cluster):
    def pretend(version):
        import regensim.version

        regensim.version.__version__ = version

    with cluster.client() as client:
        client.run(pretend, "0.0.1")
        try:
            with pytest.raises(
                InputError, match=r"worker at tcp://127\.0\.0\.1:\d+ has regensim version 0\.0\.1"
            ):
                run(cluster.address, draws(1))
        finally:
            client.run(pretend, backend.__version__)


def test_each_job_checks_the_version_for_workers_that_join_late(cluster, monkeypatch):
    monkeypatch.setattr(backend, "__version__", "9.9")
    with pytest.raises(InputError, match=r"but the run has 9\.9"):
        run(cluster.address, draws(1))


def test_a_scheduler_that_has_no_workers_or_dies_ends_the_run(tmp_path, monkeypatch):
    with closing(Cluster(tmp_path)) as empty:
        scheduler = empty.start_scheduler()
        with monkeypatch.context() as patch:
            patch.setattr(backend, "SECONDS_WITHOUT_WORKERS", 0)
            with pytest.raises(WorkersLostError, match="has no workers"):
                run(empty.address, draws(2))

        class Killer(Listener):
            def note(self, text):
                scheduler.kill()

        with pytest.raises(WorkersLostError, match="lost the connection"):
            run(empty.address, draws(2), Killer())


def test_the_command_reports_a_dead_scheduler_in_its_own_words_alone(tmp_path):
    spec = write(tmp_path, QUEUE + "estimate: {measures: [wait], observations: 1e6}")
    with closing(Cluster(tmp_path)) as empty:
        scheduler = empty.start_scheduler()
        command = empty.start_command(
            "run", spec, "--scheduler", empty.address, stderr=subprocess.PIPE, text=True
        )
        next(line for line in command.stderr if "has no workers" in line)
        scheduler.kill()
        assert command.stderr.read().splitlines() == [
            f"error: lost the connection to the scheduler at {empty.address}"
        ]
        assert command.wait() == 3


def test_an_unreachable_scheduler_is_bad_input_and_leaves_no_folder(tmp_path, monkeypatch):
    monkeypatch.setattr(backend, "SECONDS_TO_CONNECT", 0.2)
    with socket.socket() as reserved:
        reserved.bind(("127.0.0.1", 0))
        address = f"tcp://127.0.0.1:{reserved.getsockname()[1]}"
        with pytest.raises(InputError, match=f"cannot reach a Dask scheduler at {address}"):
            run_spec("single_server", scheduler=address, out=tmp_path / "out")
    assert not (tmp_path / "out").exists()


def test_an_address_needs_a_port():
    with pytest.raises(InputError, match="like tcp://HOST:8786"):
        run_spec("single_server", scheduler="")
