"""Today's code opens what release 0.1.0 stored, and runs what was written for it."""

import csv
import io
import json
import os
import re
import shutil
import struct
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest
from click.testing import CliRunner

from regensim.basics.jobs import Job
from regensim_cli.main import regensim

CAPTURED = Path(__file__).parent / "captured"
COMMANDS = {
    "sweep": "run specs/sweep.yaml --jobs 1",
    "compare": "run specs/compare.yaml --jobs 1",
    "copied_paper": "run specs/copied_paper.yaml --table 2 --jobs 1",
    "study": "run specs/study.yaml --jobs 1",
    "analyze": "analyze specs/waits.csv --column wait",
}


@pytest.fixture(autouse=True)
def _in_a_copy(tmp_path, monkeypatch):
    monkeypatch.chdir(shutil.copytree(CAPTURED, tmp_path / "copy"))


def command(line, status=0):
    result = CliRunner().invoke(regensim, line.split())
    assert result.exit_code == status, result.output
    return result


def rows(path):
    return list(csv.reader(path.read_text().splitlines()))


def test_a_program_written_for_the_release_runs():
    as_a_user = os.environ | {"REGENSIM_ONE_LOOP": ""}
    ran = subprocess.run([sys.executable, "program.py"], capture_output=True, text=True, env=as_a_user)
    assert ran.returncode == 0, ran.stderr


def test_every_kind_of_folder_is_reported_with_its_numbers():
    command("report results --save markdown")
    for name in COMMANDS:
        stored = Path("results", name)
        header, *body = rows(
            next(path for n in ("cells", "estimates") if (path := stored / f"{n}.csv").exists())
        )
        tables = " ".join(path.read_text() for path in Path("report_files", name).glob("*.md"))
        shown = np.array(re.findall(r"-?\d+\.?\d*", tables), dtype=float)
        for row in body:
            value = float(row[header.index("value" if "value" in header else "estimate")])
            assert np.isclose(shown, value, rtol=0.05, atol=0.005).any(), (name, row)


def test_a_paper_folder_serves_as_a_baseline():
    check = "check specs/copied_paper.yaml --table 2 --jobs 1 --baseline results"
    command(check)
    cells = Path("results/copied_paper/cells.csv")
    header, first, *rest = rows(cells)
    first[header.index("value")] = "1234"
    with cells.open("w", newline="") as stream:
        csv.writer(stream).writerows([header, first, *rest])
    command(check, status=1)


def test_a_copied_paper_spec_runs_whole():
    cells = json.loads(command("run specs/copied_paper.yaml --reruns 1 --jobs 1 --json").stdout)
    assert {cell["table"] for cell in cells} == {"1", "2", "3"}


@pytest.mark.parametrize("name", COMMANDS)
def test_a_new_run_replaces_a_folder_and_keeps_its_files_columns_and_rows(name):
    folder = Path("results", name)
    for path in folder.glob("*.csv"):
        path.write_text("stale")
    command(f"{COMMANDS[name]} --out {folder}")
    for released in (CAPTURED / folder).glob("*.csv"):
        old, new = rows(released), rows(folder / released.name)
        assert new[0][: len(old[0])] == old[0]
        if released.stem in ("estimates", "cells"):
            labels = old[0].index("estimate" if released.stem == "estimates" else "value")
            assert [row[:labels] for row in new] == [row[:labels] for row in old]
    old, new = (json.loads((root / "manifest.json").read_text()) for root in (CAPTURED / folder, folder))
    assert old.keys() <= new.keys()
    assert old["kind"] == new["kind"]


def bits(arrays):
    return {name: (np.shape(values), np.asarray(values).tobytes()) for name, values in arrays.items()}


def saved_jobs(path):
    """A reader of format 1 that owes nothing to today's."""
    stream, jobs = io.BytesIO(path.read_bytes().partition(b"\n")[2]), {}
    while header := stream.read(20):
        key_size, size, _ = struct.unpack("<IQd", header)
        key = stream.read(key_size).decode()
        jobs[key] = bits(np.load(io.BytesIO(stream.read(size + 4)[:-4])))
    return jobs


@pytest.mark.parametrize("name", ["long", "study"])
def test_a_checkpoint_resumes_to_the_digits_of_an_unbroken_run(name, monkeypatch):
    ran, call = {}, Job.__call__

    def recorded(job):
        ran[job.key] = bits(result := call(job))
        return result

    monkeypatch.setattr(Job, "__call__", recorded)
    run, checkpoint = f"run specs/{name}.yaml --jobs 1 --json", Path("unfinished", name, "checkpoint.bin")
    saved, unbroken = saved_jobs(checkpoint), command(run).stdout
    today = ran.copy()
    ran.clear()
    resumed = command(f"{run} --resume --out {checkpoint.parent}")
    assert resumed.stdout == unbroken
    assert "numba" in resumed.stderr
    assert not checkpoint.exists()
    reused = today.keys() - ran.keys()
    assert all(saved[key] == today[key] for key in reused)
    if all(today.get(key) == arrays for key, arrays in saved.items()):
        assert reused


def test_a_checkpoint_of_another_seed_is_refused_and_kept():
    command("run specs/long.yaml --seed 8 --resume --out unfinished/long", status=2)
    checkpoint = Path("unfinished/long/checkpoint.bin")
    assert checkpoint.read_bytes() == (CAPTURED / checkpoint).read_bytes()
