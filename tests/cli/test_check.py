"""`regensim check`, and a paper's tables in the terminal."""

import json
import re
from collections import Counter
from pathlib import Path

import pandas as pd
import pytest
from click.testing import CliRunner
from rich.cells import cell_len

from regensim_cli.console import out
from regensim_cli.main import regensim
from regensim_experiments.papers.files import load_paper
from regensim_experiments.specs.bundled import find_spec

EXACT = ("--table", "2", "--table", "3")
QUICK = {
    "cycles: 2000\n    replications: 100": "cycles: 20\n    replications: 3",
    "replications: 250": "replications: 3",
}


@pytest.fixture(autouse=True)
def empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def command(*arguments):
    return CliRunner().invoke(regensim, [*arguments, "--jobs", "1"])


def edited(changes):
    text = find_spec("iglehart_lewis").read_text()
    for old, new in changes.items():
        assert old in text
        text = text.replace(old, new)
    Path("edited.yaml").write_text(text)
    return "edited.yaml"


def test_a_passing_check_prints_its_tally_and_writes_nothing():
    outcome = command("check", "iglehart_lewis", *EXACT)
    assert outcome.exit_code == 0
    (line,) = outcome.stdout.splitlines()
    assert line.startswith(
        "iglehart_lewis: Of 140 printed numbers held against ours, 139 agree, 1 agrees only"
    )
    assert not list(Path().iterdir())


def test_a_failing_cell_exits_1_whatever_follows_it_but_a_run_does_not():
    spec = edited({"[1/2, 1/2, 0, 0, 0]": "[1/4, 3/4, 0, 0, 0]"})
    outcome = command("check", spec, "iglehart_lewis", *EXACT)
    assert outcome.exit_code == 1
    assert "Table 2 r0=2;state=0 mean_cycle_length: printed 8, ours 11.5. Fails" in outcome.stdout
    shown = command("run", spec, *EXACT)
    assert shown.exit_code == 0
    assert re.search(r"11\.5 .*\n paper +8 FAILᵃ", shown.stdout)


def test_a_printed_cell_that_is_not_computed_fails_the_check():
    outcome = command("check", edited({"guesses: [8, 9]": "guesses: [8]"}), *EXACT)
    assert outcome.exit_code == 1
    assert "did not compute 35 printed numbers" in outcome.stdout


def test_a_baseline_catches_what_the_printed_digits_cannot_and_is_left_as_it_was():
    assert command("check", edited({}), *EXACT, "--out", "results").exit_code == 0
    before = {path: path.read_bytes() for path in Path("results").glob("*/*")}
    assert command("check", "edited.yaml", *EXACT, "--baseline", "results").exit_code == 0
    assert command("check", "edited.yaml", "--table", "3", "--baseline", "results/edited").exit_code == 0
    edited({"[1/2, 1/2, 0, 0, 0]": "[0.5001, 0.4999, 0, 0, 0]"})
    outcome = command("check", "edited.yaml", *EXACT, "--baseline", "results")
    assert outcome.exit_code == 1
    assert "departs from the baseline" in outcome.stdout
    assert "none fails" in outcome.stdout
    refused = command("check", "edited.yaml", *EXACT, "--baseline", "results", "--out", "results/../results")
    assert (refused.exit_code, "overwrite the baseline" in refused.stderr) == (2, True)
    assert before == {path: path.read_bytes() for path in Path("results").glob("*/*")}


def test_the_baseline_holds_flagged_cells_and_notices_lost_ones():
    spec = edited(QUICK | {"reruns: 20": "reruns: 5"})
    command("run", spec)
    cells = Path("results/edited/cells.csv")
    text, count = re.subn(r"(rho=0.5;mu=0.1,corr_c_z,)-", r"\1", cells.read_text())
    assert count == 1
    cells.write_text(text + "9,,gone,1,0,0,,,,\n")
    lines = [
        line
        for line in command("check", spec, "--baseline", "results").stdout.splitlines()
        if "departs" in line
    ]
    assert [line.split(" departs")[0] for line in lines] == [
        "Table 1 rho=0.5;mu=0.1 corr_c_z",
        "Table 9  gone",
    ]


def test_an_estimator_without_moments_shows_its_median_but_the_baseline_tests_its_mean():
    spec = edited(QUICK | {"reruns: 20": "reruns: 5"})
    assert "The median of our reruns" in command("run", spec, "--table", "1").stdout
    cells = Path("results/edited/cells.csv")
    table = pd.read_csv(cells)
    medians = table["mean"].notna()
    assert medians.sum() == 8
    assert table.row[medians].str.fullmatch("rho=0.99;.*bottom").all()
    assert (table.value != table["mean"]).all()

    def departures(changed):
        changed.to_csv(cells, index=False)
        return command("check", spec, "--table", "1", "--baseline", "results").stdout.count("departs")

    assert departures(table.assign(value=table.value.mask(medians, 1e30))) == 0
    assert departures(table.assign(mean=table["mean"].mask(medians, 1e30))) == 8
    as_released = table.assign(value=table["mean"].fillna(table.value)).drop(columns=["weak", "mean"])
    assert departures(as_released) == 0


def test_ours_alone_leaves_out_the_printed_lines():
    both, alone = (
        command("run", "iglehart_lewis", "--table", "3", *flag).stdout for flag in ([], ["--ours"])
    )
    assert (both.count("\n paper "), alone.count("paper")) == (10, 0)
    assert re.search(r"\n6 +5\.55 +0\.745 ", alone)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["single_server"], "no cells to check"),
        (["fixed_length"], "names no `published` paper"),
        (["iglehart_lewis", "--reruns", "2"], "5 reruns or more"),
        (["iglehart_lewis", "--table", "7"], "no table 7; choose from 1, 2, 3"),
        (["iglehart_lewis", "--baseline", "."], "cannot read iglehart_lewis/cells.csv"),
    ],
)
def test_a_check_that_could_not_be_made_is_refused(arguments, message):
    outcome = command("check", *arguments)
    assert outcome.exit_code == 2
    assert message in outcome.stderr


def test_set_empties_every_verdict_and_too_few_reruns_the_simulated_ones():
    def verdicts(*arguments):
        rows = json.loads(command("run", edited(QUICK), "--json", "--reruns", "1", *arguments).stdout)
        return {(row["reruns"] > 0, row["verdict"]) for row in rows}

    assert verdicts("--seed", "4") == {(True, ""), (False, "agrees"), (False, "misprint")}
    assert verdicts("--set", "studies.half_load.cycles=50") == {(True, ""), (False, "")}


@pytest.mark.parametrize("width", [40, 80, 120])
def test_tables_fit_the_terminal_and_show_every_printed_number_whole(monkeypatch, width):
    monkeypatch.setattr(out, "_width", width)
    shown = command("run", edited(QUICK), "--reruns", "5").stdout
    assert max(map(cell_len, shown.splitlines())) <= width
    assert "Of 212 printed numbers held" in shown
    assert "ᵃ Misprint. Printed without" in shown
    if width >= 80:
        printed = Counter(entry.printed for entry in load_paper(Path("results/edited")).entries.values())
        del printed[""]
        assert printed.total() == 210
        assert printed <= Counter(re.findall(r"-?[\d.]+", shown))
