import resource
from dataclasses import replace

import numpy as np
import pytest

from regensim.basics.jobs import Job, run_in_order
from regensim.errors import InputError, NoAnswerError
from regensim_experiments.execution.runner import RunOptions, open_run
from regensim_experiments.store import checkpoints
from regensim_experiments.store.checkpoints import CHECKPOINT
from regensim_experiments.store.manifest import Manifest
from support.jobs import deadlock, draw, draws, numbers

MANIFEST = Manifest(kind="estimate", name="test", spec={"servers": 1}, seed=1)
UNBROKEN = numbers(run_in_order(draws(6)))


def run(folder, *, manifest=MANIFEST, resume=True, break_at=None):
    """The numbers, and the jobs that had to be run for them."""
    ran = []

    def job(index):
        if index == break_at:
            raise KeyboardInterrupt
        ran.append(index)
        return draw(index)

    with open_run(manifest, RunOptions(out=folder, jobs=1, resume=resume)) as opened:
        return numbers(opened.mapper([Job(str(index), job, (index,)) for index in range(6)])), ran


@pytest.fixture
def broken(tmp_path):
    """The journal of a run interrupted after four jobs of six."""
    with pytest.raises(KeyboardInterrupt):
        run(tmp_path, break_at=4)
    return tmp_path / CHECKPOINT


def test_resuming_redoes_only_the_missing_jobs(broken):
    assert run(broken.parent) == (UNBROKEN, [4, 5])
    assert not broken.exists()


def test_a_run_can_be_broken_twice(broken):
    broken.write_bytes(broken.read_bytes()[:-1])
    with pytest.raises(KeyboardInterrupt):
        run(broken.parent, break_at=5)
    assert run(broken.parent) == (UNBROKEN, [5])


@pytest.mark.parametrize("kept", [0, 0.005, 0.1, 0.4, 0.6, 0.9999])
def test_a_torn_journal_loses_only_what_follows_the_tear(broken, kept):
    content = broken.read_bytes()
    broken.write_bytes(content[: int(kept * len(content))])
    assert run(broken.parent) == (UNBROKEN, list(range(int(kept * 4), 6)))


def test_a_changed_number_is_noticed(broken):
    stored = np.array(UNBROKEN[2][:1]).tobytes()
    broken.write_bytes(broken.read_bytes().replace(stored, np.zeros(1).tobytes()))
    assert run(broken.parent) == (UNBROKEN, [2, 3, 4, 5])


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        ({"seed": 2}, "seed 1, not 2"),
        ({"spec": {"servers": 2}}, "another spec"),
        ({"inputs": {"times.csv": "0"}}, "data files"),
        ({"details": {"reruns": 3}}, "other options"),
        ({"versions": {"regensim": "99"}}, "version of regensim"),
    ],
)
def test_another_runs_journal_is_refused_and_kept(broken, change, cause):
    before = broken.read_bytes()
    with pytest.raises(InputError, match=cause):
        run(broken.parent, manifest=replace(MANIFEST, **change))
    assert broken.read_bytes() == before


def test_a_later_format_is_refused(broken):
    broken.write_bytes(broken.read_bytes().replace(b'"format_version": 1', b'"format_version": 2'))
    with pytest.raises(InputError, match="format version 2"):
        run(broken.parent)


def test_without_resume_a_short_run_starts_again(broken):
    assert run(broken.parent, resume=False) == (UNBROKEN, list(range(6)))


def test_forgetting_resume_does_not_destroy_a_long_run(broken, monkeypatch):
    monkeypatch.setattr(checkpoints, "_SECONDS_WORTH_KEEPING", 0)
    with pytest.raises(InputError, match="continue it with --resume"):
        run(broken.parent, resume=False)
    assert run(broken.parent) == (UNBROKEN, [4, 5])


def test_a_full_disk_stops_the_run_and_loses_no_saved_job(broken):
    room = broken.stat().st_size * 6 // 10
    broken.unlink()
    limits = resource.getrlimit(resource.RLIMIT_FSIZE)
    resource.setrlimit(resource.RLIMIT_FSIZE, (room, limits[1]))
    try:
        with pytest.raises(InputError, match="cannot write to") as caught:
            run(broken.parent)
    finally:
        resource.setrlimit(resource.RLIMIT_FSIZE, limits)
    assert caught.value.__notes__ == ["2 finished jobs are kept; add --resume to continue"]
    assert run(broken.parent) == (UNBROKEN, [2, 3, 4, 5])


def test_a_deadlock_leaves_nothing_to_resume(tmp_path):
    with pytest.raises(NoAnswerError), open_run(MANIFEST, RunOptions(out=tmp_path, jobs=1)) as opened:
        list(opened.mapper([*draws(2), Job("bad", deadlock, ())]))
    assert not list(tmp_path.iterdir())


def test_objects_are_never_stored(tmp_path):
    job = Job("a", lambda: {"x": np.array([object()])}, ())
    with pytest.raises(ValueError, match="pickle"), open_run(MANIFEST, RunOptions(out=tmp_path)) as opened:
        list(opened.mapper([job]))
