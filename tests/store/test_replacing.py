"""A folder is wholly old, wholly new or marked as broken, and a user's own files are never lost."""

import errno
import json
import os
import shutil
import signal
from itertools import count
from pathlib import Path

import pytest
from click.testing import CliRunner

from regensim.errors import InputError
from regensim_cli.main import regensim
from regensim_experiments import run_spec
from regensim_experiments.execution.runner import RunOptions, open_run
from regensim_experiments.report.summary import summary
from regensim_experiments.store.folder import open_folder
from regensim_experiments.store.manifest import Manifest, read_manifest
from regensim_experiments.store.ownership import foreseen_files
from regensim_experiments.tasks import estimate
from support.specs import QUEUE, write

ROOT = Path(__file__).parents[2]
OLD, NEW = (
    {"a.csv": "old", "b.csv": "old", "gone.csv": "old"},
    {"a.csv": "new", "b.csv": "new", "c.csv": "new"},
)
RENAMES = range(len(NEW) + 2)
SHORT = QUEUE + "estimate: {measures: [wait], observations: 1e5}"


def publish(path, files):
    with open_folder(path) as folder:
        folder.publish(Manifest(kind="estimate", name=files["a.csv"], spec={}), files)


def contents(path):
    return {file.name: file.read_bytes() for file in path.iterdir()}


def before_each_rename(patch, action):
    numbers, rename = count(), Path.replace
    patch.setattr(Path, "replace", lambda source, target: (action(next(numbers)), rename(source, target)))


def deny(condition):
    if condition:
        raise PermissionError(errno.EACCES, os.strerror(errno.EACCES))


def assert_a_new_run_mends(path):
    publish(path, NEW)
    assert contents(path).keys() == {*NEW, "manifest.json"}
    assert read_manifest(path).files == list(NEW)


@pytest.mark.parametrize("has_results", [True, False])
@pytest.mark.parametrize("failing", RENAMES)
def test_a_rename_that_fails_is_undone(tmp_path, monkeypatch, failing, has_results):
    if has_results:
        publish(tmp_path, OLD)
    before = contents(tmp_path)
    before_each_rename(monkeypatch, lambda number: deny(number == failing))
    with pytest.raises(InputError, match=r"open in another program.*are unchanged"):
        publish(tmp_path, NEW)
    assert contents(tmp_path) == before


@pytest.mark.parametrize("failing", RENAMES[1:])
def test_what_cannot_be_undone_is_said_to_be_broken(tmp_path, monkeypatch, failing):
    publish(tmp_path, OLD)
    with monkeypatch.context() as patch:
        before_each_rename(patch, lambda number: deny(number >= failing))
        with pytest.raises(InputError, match="left incomplete"):
            publish(tmp_path, NEW)
    with pytest.raises(InputError, match="is incomplete"):
        read_manifest(tmp_path)
    assert_a_new_run_mends(tmp_path)


@pytest.mark.parametrize("has_results", [True, False])
def test_a_kill_between_any_two_renames_is_recognised(tmp_path, monkeypatch, has_results):
    out = tmp_path / "out"
    if has_results:
        publish(out, OLD)
    with monkeypatch.context() as patch:  # A copy taken at that moment is what a kill would leave.
        before_each_rename(patch, lambda number: shutil.copytree(out, tmp_path / str(number)))
        publish(out, NEW)
    if has_results:
        assert {
            name: (tmp_path / "0" / name).read_text() for name in read_manifest(tmp_path / "0").files
        } == OLD
    for number in RENAMES[1:]:
        report = CliRunner().invoke(regensim, ["report", str(tmp_path / str(number)), "--out", f"{out}.html"])
        assert (report.exit_code, "incomplete" in report.stderr) == (2, True)
    for number in RENAMES:
        assert_a_new_run_mends(tmp_path / str(number))


@pytest.mark.parametrize("lost", [None, "tables.json"])
def test_every_reader_refuses_a_broken_folder(tmp_path, monkeypatch, lost):
    monkeypatch.chdir(shutil.copytree(ROOT / "tests/released/captured", tmp_path / "copy"))
    folder = Path("results/copied_paper")
    assert "copied" in summary(folder.parent)
    (folder / "manifest.json").write_text(read_manifest(folder).to_json(unfinished=True))
    if lost:
        (folder / lost).unlink()
    check = "check specs/copied_paper.yaml --table 2 --baseline"
    for line in ("report results", f"report {folder}", f"{check} results", f"{check} {folder}"):
        result = CliRunner().invoke(regensim, line.split())
        assert (result.exit_code, "is incomplete" in result.stderr) == (2, True), line
    with pytest.raises(InputError, match="is incomplete"):
        summary(folder.parent)


def test_ctrl_c_waits_for_the_last_rename(tmp_path, monkeypatch):
    monkeypatch.delattr(signal, "pthread_sigmask", raising=False)
    before_each_rename(monkeypatch, lambda _: signal.raise_signal(signal.SIGINT))
    handler = signal.signal(signal.SIGINT, signal.default_int_handler)
    try:
        with pytest.raises(KeyboardInterrupt):
            publish(tmp_path, NEW)
    finally:
        signal.signal(signal.SIGINT, handler)
    assert read_manifest(tmp_path).files == list(NEW)


@pytest.mark.parametrize("has_results", [True, False])
@pytest.mark.parametrize("name", ["estimates.csv", "Convergence.CSV", "checkpoint.bin"])
def test_a_users_file_is_refused_before_any_simulation(tmp_path, monkeypatch, name, has_results):
    spec, out = write(tmp_path, SHORT), tmp_path / "out"
    out.mkdir()
    if has_results:
        publish(out, OLD)
    write(out, '{"format_version": 1, "weights": []}\n', name)
    before = contents(out)
    monkeypatch.setattr(estimate, "estimate_model", None)
    with pytest.raises(InputError, match=f"would overwrite .*{name}.*move it away"):
        run_spec(spec, out=out)
    assert contents(out) == before


def test_a_users_file_that_appears_during_the_run_is_kept(tmp_path):
    with open_run(Manifest(kind="estimate", name="test", spec={}), RunOptions(out=tmp_path)) as run:
        mine = write(tmp_path, "mine", "a.csv")
        with pytest.raises(InputError, match="no earlier run wrote"):
            run.publish(NEW)
    assert mine.read_text() == "mine"


@pytest.mark.parametrize("link", [Path.symlink_to, Path.hardlink_to])
def test_an_earlier_result_that_is_now_an_input_is_kept(tmp_path, link):
    """To a program, a hard link is what another letter case is where case is ignored: no path shows it."""
    publish(out := tmp_path / "out", {"a.csv": "x\n0.5\n0.7\n"})
    link(tmp_path / "A.CSV", out / "a.csv")
    service = {"model.service": {"dist": "empirical", "file": "A.CSV"}}
    with pytest.raises(InputError, match=r"a\.csv, which holds the input A\.CSV"):
        run_spec(write(tmp_path, SHORT), out=out, overrides=service)
    analysis = CliRunner().invoke(regensim, ["analyze", str(tmp_path / "A.CSV"), "--out", str(out)])
    assert (analysis.exit_code, "overwrite" in analysis.stderr) == (2, True)
    assert (out / "a.csv").exists()


def test_a_file_saved_again_by_a_spreadsheet_is_read_and_replaced(tmp_path):
    spec, out = write(tmp_path, SHORT), tmp_path / "out"
    run_spec(spec, out=out)
    first = (table := out / "estimates.csv").read_text()
    table.write_text(first.replace("true", "TRUE"), encoding="utf-8-sig", newline="\r\n")
    assert CliRunner().invoke(regensim, ["report", str(out), "--out", f"{out}.html"]).exit_code == 0
    run_spec(spec, out=out)
    assert table.read_text() == first


def test_every_file_of_the_stored_results_is_foreseen():
    paths = [
        *ROOT.glob("results/*/manifest.json"),
        *ROOT.glob("tests/released/captured/results/*/manifest.json"),
    ]
    assert {json.loads(path.read_text())["kind"] for path in paths} >= {"paper", "estimate", "analyze"}
    for manifest in (read_manifest(path.parent) for path in paths):
        assert set(manifest.files) <= set(foreseen_files(manifest))
