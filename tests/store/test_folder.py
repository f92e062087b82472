import errno
import json
import math
import os
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from regensim.errors import InputError
from regensim_experiments.store.csv_files import Table, read_table
from regensim_experiments.store.folder import default_folder, open_folder, safe_name
from regensim_experiments.store.manifest import Manifest, read_manifest

MANIFEST = Manifest(kind="estimate", name="test", spec={"seed": 3}, seed=3)


def publish(path, files):
    with open_folder(path) as folder:
        folder.publish(MANIFEST, files)


def contents(path):
    return {file.name: file.read_text() for file in path.iterdir()}


def test_the_manifest_says_what_was_run_and_with_what(tmp_path):
    publish(tmp_path, {"a.csv": Table(["x"], [[1]])})
    stored = json.loads((tmp_path / "manifest.json").read_text())
    assert stored["format_version"] == 2
    assert stored["versions"]["numpy"] == np.__version__
    manifest = read_manifest(tmp_path)
    assert (manifest.kind, manifest.spec, manifest.seed, manifest.files) == (
        "estimate",
        {"seed": 3},
        3,
        ["a.csv"],
    )


def test_a_new_run_removes_the_old_runs_files_and_no_others(tmp_path):
    publish(tmp_path, {"a.csv": "1", "b.csv": "1"})
    (tmp_path / "mine.csv").write_text("kept")
    publish(tmp_path, {"a.csv": "2"})
    assert contents(tmp_path).keys() == {"a.csv", "mine.csv", "manifest.json"}


def test_a_disk_that_fills_at_the_second_file_leaves_the_earlier_results_whole(tmp_path, monkeypatch):
    publish(tmp_path, {"a.csv": "old", "b.csv": "old"})
    before, room = contents(tmp_path), iter([True, False])

    def fsync(descriptor):
        if not next(room):
            raise OSError(errno.ENOSPC, os.strerror(errno.ENOSPC))

    monkeypatch.setattr(os, "fsync", fsync)
    with pytest.raises(InputError, match="No space left"):
        publish(tmp_path, {"a.csv": "new", "b.csv": "new"})
    assert contents(tmp_path) == before


def test_two_runs_cannot_hold_one_folder(tmp_path):
    with open_folder(tmp_path):
        for _ in range(2):  # The refused run must not release the lock either.
            with pytest.raises(InputError, match="another run is writing"):
                publish(tmp_path, {})
    publish(tmp_path, {})


@pytest.mark.parametrize("code", [errno.ENOLCK, errno.ENOSYS])
@pytest.mark.filterwarnings("ignore:.*flock")
def test_a_file_system_without_locks_is_written_to(tmp_path, monkeypatch, code):
    def flock(*_):
        raise OSError(code, os.strerror(code))

    monkeypatch.setattr("fcntl.flock", flock)
    publish(tmp_path, {"a.csv": "1"})
    assert contents(tmp_path).keys() == {"a.csv", "manifest.json"}


def test_a_run_that_writes_nothing_leaves_no_folder(tmp_path):
    with open_folder(tmp_path / "results" / "name"):
        pass
    assert not list(tmp_path.iterdir())


@pytest.mark.parametrize(
    ("text", "cause"),
    [('{"name": "my app"}', "not written by regensim"), ('{"format_version": 9}', "version 9")],
)
def test_a_manifest_that_is_not_ours_is_not_overwritten(tmp_path, text, cause):
    (tmp_path / "manifest.json").write_text(text)
    with pytest.raises(InputError, match=cause):
        publish(tmp_path, {})
    assert contents(tmp_path) == {"manifest.json": text}


def test_names_cannot_reach_outside_the_folder(tmp_path):
    out, outside = tmp_path / "out", tmp_path / "outside.csv"
    outside.write_text("kept")
    publish(out, {"../outside.csv": "x", str(outside): "y"})
    stored = json.loads((out / "manifest.json").read_text())
    listed = ["../outside.csv", str(outside), "link.csv"]
    (out / "manifest.json").write_text(json.dumps(stored | {"files": listed}))
    (out / "link.csv").symlink_to(outside)
    publish(out, {"link.csv": "z"})
    assert outside.read_text() == "kept"
    assert {path.name for path in tmp_path.iterdir()} == {"out", "outside.csv"}


@given(st.text(st.sampled_from("./\\:\0\n a")))
def test_any_name_is_one_component_of_a_path(name):
    assert default_folder(name).parent == Path("results")
    assert not safe_name(name).startswith(".")


@pytest.mark.parametrize("text", ["=1+1", "+A1", "-A1", "@SUM(A1)", "\t=1", " =1", "-1+2", "'quoted"])
def test_text_cannot_become_a_formula_and_reads_back_unchanged(tmp_path, text):
    table = Table([text], [[text]])
    assert table.to_csv() == f"'{text}\n'{text}\n"
    publish(tmp_path, {"a.csv": table})
    assert read_table(tmp_path / "a.csv") == table


def test_negative_numbers_stay_numbers():
    assert Table("abcde", [[-1.5, np.float64(-2e-9), np.int64(-3), "-0.25", math.nan]]).to_csv() == (
        "a,b,c,d,e\n-1.5,-2e-09,-3,-0.25,\n"
    )


def test_a_flag_is_a_word():
    assert Table("ab", [[True, np.False_]]).to_csv() == "a,b\ntrue,false\n"


def test_names_stay_text_and_numbers_keep_every_digit(tmp_path):
    table = Table(["name", "value"], [["010", 0.1 + 0.2], ["NA", -1 / 3], ['a,"b"\nc', math.inf]])
    publish(tmp_path, {"a.csv": table})
    assert read_table(tmp_path / "a.csv", numbers=["value"]) == table


def test_json_has_null_for_what_is_not_a_finite_number():
    assert Table("abc", [[math.nan, math.inf, np.int64(2)]]).records() == [{"a": None, "b": None, "c": 2}]
