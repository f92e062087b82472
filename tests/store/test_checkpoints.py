import resource
from contextlib import suppress
from dataclasses import replace

import numpy as np
import pytest

from regensim.basics.jobs import Job, run_in_order
from regensim.errors import InputError, NoAnswerError
from regensim_experiments.execution.listener import Listener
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
        ({"spec": {"servers": 2}, "versions": {"regensim": "99"}}, "another spec"),
    ],
)
def test_another_runs_journal_is_refused_and_kept(broken, change, cause):
    before = broken.read_bytes()
    with pytest.raises(InputError, match=cause):
        run(broken.parent, manifest=replace(MANIFEST, **change))
    assert broken.read_bytes() == before


def test_a_later_format_is_refused(broken):
    broken.write_bytes(broken.read_bytes().replace(b'"format_version": 2', b'"format_version": 3'))
    with pytest.raises(InputError, match="format version 3"):
        run(broken.parent)


UPGRADED = replace(MANIFEST, versions={**MANIFEST.versions, "numpy": "99"})
KEYS = [f"{series}/{index}" for series in "ab" for index in range(5)]


def run_series(folder, manifest, *, altered=(), break_at=None, written=None):
    """The jobs that were run, and the notes. The results must be those of the jobs as they are now."""
    ran, notes, listener = [], [], Listener()
    listener.note = notes.append

    def job(key):
        if key == break_at:
            raise KeyboardInterrupt
        ran.append(key)
        return {"numbers": np.array([KEYS.index(key), key in altered, np.nan])}

    options = RunOptions(out=folder, jobs=1, resume=True, listener=listener)
    with suppress(KeyboardInterrupt), open_run(manifest, options, written) as opened:
        results = numbers(opened.mapper([Job(key, job, (key,)) for key in KEYS]))
        assert [result[:2] for result in results] == [[i, key in altered] for i, key in enumerate(KEYS)]
    return ran, " ".join(notes)


@pytest.mark.parametrize("altered", [KEYS[5:], KEYS[5:7], KEYS[7:]])
def test_after_an_upgrade_only_the_series_that_changed_is_redone(tmp_path, altered):
    run_series(tmp_path, MANIFEST, break_at="b/4")
    ran, notes = run_series(tmp_path, UPGRADED, altered=altered)
    assert sorted(ran) == ["a/0", "a/4", *KEYS[5:]]
    assert f"numpy was {np.__version__} and is 99" in notes
    assert "Reusing the saved jobs a/0 to a/4. Redoing the saved jobs b/0 to b/3." in notes


@pytest.mark.parametrize(
    ("break_at", "left"), [("a/4", ["a/0", "a/4", *KEYS[5:]]), ("b/1", ["b/1", "b/2", "b/4"])]
)
def test_a_second_break_neither_loses_nor_trusts_inherited_jobs(tmp_path, break_at, left):
    run_series(tmp_path, MANIFEST, break_at="b/4")
    run_series(tmp_path, UPGRADED, altered=KEYS[5:], break_at=break_at)
    assert sorted(run_series(tmp_path, UPGRADED, altered=KEYS[5:])[0]) == left


def test_other_source_under_one_version_number_is_not_trusted(tmp_path, monkeypatch):
    run_series(tmp_path, MANIFEST, break_at="b/4")
    monkeypatch.setattr(checkpoints, "_source_digest", lambda: "other")
    assert sorted(run_series(tmp_path, MANIFEST, altered=KEYS)[0]) == KEYS


def test_a_new_key_with_a_default_does_not_make_another_spec(tmp_path):
    run_series(tmp_path, MANIFEST, break_at="b/4", written={"servers": "1"})
    later = replace(UPGRADED, spec={"servers": 1, "discipline": "fcfs"})
    assert run_series(tmp_path, later, written={"servers": "1"})[0] == ["a/0", "a/4", "b/0", "b/3", "b/4"]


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
