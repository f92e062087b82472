import gzip
import json
import re

import numpy as np
import pandas as pd
import pytest
from click.testing import CliRunner

import regensim
from regensim_cli.main import regensim as command
from support.analyze import agrees, analyze
from support.series import mm1_levels, mm1_waits, reflect


@pytest.fixture
def save(tmp_path):
    def save(name="data.csv", **columns):
        pd.DataFrame(columns).to_csv(tmp_path / name, index=False)
        return tmp_path / name

    return save


@pytest.fixture
def rng():
    return np.random.default_rng(1)


def test_correlated_waits_get_an_interval_many_times_the_naive_one(save, rng):
    waits = mm1_waits(rng, 100_000)
    answer = analyze(save(wait=waits))
    assert answer.status == 0
    assert agrees(answer.row, 4)
    assert 5 < answer.row["std_error"] / (waits.std() / np.sqrt(len(waits))) < 15
    assert answer.row["lower"] == pytest.approx(regensim.estimate_series(waits).lower)


def test_a_full_start_is_cut_and_the_cut_is_reported_and_saved(save, rng, tmp_path):
    waits = mm1_waits(rng, 100_000, present=100)
    answer = analyze(save(wait=waits), "--out", tmp_path / "out")
    cut = int(re.search(r"cut the first ([\d,]+) observations", answer.remarks)[1].replace(",", ""))
    assert np.argmax(waits < 10) <= cut < 5000
    assert answer.row["estimate"] == pytest.approx(waits[cut:].mean())
    saved = pd.read_csv(tmp_path / "out" / "estimates.csv")
    assert list(saved) == list(answer.row)
    assert saved.upper[0] == pytest.approx(answer.row["upper"])
    thinned = pd.read_csv(tmp_path / "out" / "series.csv")
    assert (len(thinned), set(thinned.warm_up_end)) == (500, {cut})
    assert thinned["mean"][0] == pytest.approx(waits[:200].mean())
    assert json.loads((tmp_path / "out" / "manifest.json").read_text())["kind"] == "analyze"


def test_a_ramp_has_no_steady_state():
    answer = analyze("-", stdin="\n".join(map(str, range(1, 10_001))))
    assert answer.status == 3
    assert answer.row["warning"].startswith("no steady state")
    assert answer.row["estimate"] is answer.row["lower"] is None


@pytest.mark.parametrize(
    ("rows", "options", "average"),
    [("0,0\n1,1\n10,0\n", [], 0.9), ("0,0\n5,2\n15,0\n20,0\n", ["--warmup", 10], 1.0)],
)
def test_levels_are_weighted_by_time_and_carry_over_the_cut(rows, options, average):
    answer = analyze("-", "--time", "time", *options, stdin="time,level\n" + rows)
    assert answer.row["estimate"] == pytest.approx(average)
    assert (answer.status, answer.row["lower"]) == (3, None)
    assert answer.row["warning"].startswith("too short")


def test_a_level_without_its_time_column_draws_a_hint(save, rng):
    times, levels = mm1_levels(rng, 30_000, 0.5)
    path = save(time=times, number=levels)
    assert agrees(analyze(path, "--time", "time").row, 1)
    assert "add --time time" in analyze(path, "--column", "number").remarks


def test_regeneration_by_value_by_marker_or_by_another_column(save, rng):
    waits = mm1_waits(rng, 20_000, 0.5)
    path = save(wait=waits, idle=waits == 0, ahead=np.ceil(waits))
    rows = [analyze(path, "--column", "wait", "--regenerate-at", at).row for at in ("0", "idle", "ahead=0")]
    assert rows[0] == rows[1] == rows[2]
    assert rows[0]["method"] == "regenerative"
    assert agrees(rows[0], 1)


def test_quantiles_and_the_data_that_a_precision_needs(save, rng):
    path = save(wait=mm1_waits(rng, 30_000, 0.5))
    answer = analyze(path, "--quantile", "90%", "--quantile", "0.75", "--precision", "1%")
    assert agrees(answer.rows["p90(wait)"], 2 * np.log(5))
    assert agrees(answer.rows["p75(wait)"], 2 * np.log(2))
    mean = answer.rows["wait"]
    more = int(re.search(r"about ([\d,]+) more observations", mean["warning"])[1].replace(",", ""))
    assert more + 30_000 == pytest.approx(
        30_000 * (100 * (mean["upper"] / mean["estimate"] - 1)) ** 2, rel=0.06
    )
    assert (answer.status, analyze(path, "--precision", "50%").status) == (3, 0)


def test_replications_in_a_column_or_in_files(save, rng):
    runs = [mm1_waits(rng, 3000, 0.5) for _ in range(6)]
    interleaved = save(run=np.tile(list("abcdef"), 3000), wait=np.transpose(runs).ravel())
    by_column = analyze(interleaved, "--replication", "run", "--warmup", 100).row
    files = [save(f"run{index}.csv", wait=run) for index, run in enumerate(runs)]
    assert analyze(*files, "--pool", "--warmup", 100).row == by_column
    assert by_column["std_error"] == pytest.approx(
        np.std(np.array(runs)[:, 100:].mean(axis=1), ddof=1) / 6**0.5
    )
    assert list(analyze(*files[:2]).rows) == ["run0:wait", "run1:wait"]


def test_a_paired_difference_of_files_columns_or_groups(save, rng):
    services, gaps = rng.exponential(1, 20_000), rng.exponential(2, 20_000)
    old, new = reflect(services - gaps), reflect(0.9 * services - gaps)
    files = analyze(save("old.csv", wait=old), save("new.csv", wait=new), "--paired").rows
    columns = analyze(save(old=old, new=new), "--column", "old", "--column", "new", "--paired").rows
    stacked = save(design=np.repeat(["old", "new"], len(old)), wait=np.concatenate([old, new]))
    assert analyze(stacked, "--group", "design", "--paired").rows == files
    gap = files["new-old:wait"]
    assert columns["new-old"]["upper"] == gap["upper"]
    assert agrees(gap, 0.9 * 0.45 / 0.55 - 1)
    assert gap["std_error"] < files["new:wait"]["std_error"] / 2


def test_levels_pair_by_time(save, rng):
    paths, averages = [], []
    for name, load in (("a.csv", 0.3), ("b.csv", 0.5)):
        times, levels = mm1_levels(rng, 20_000, load)
        times, levels = np.append(times[times < 15_000], 15_000), np.append(levels[times < 15_000], 0)
        paths.append(save(name, t=times, n=levels))
        averages.append(np.diff(times.clip(100)) @ levels[:-1] / 14_900)
    gap = analyze(*paths, "--time", "t", "--paired", "--warmup", 100).rows["b-a:n"]
    assert gap["estimate"] == pytest.approx(averages[1] - averages[0])


def test_weights_controls_and_blanks(save, rng):
    noise, weights = rng.normal(0.5, 1, 2000), rng.random(2000)
    values = np.where(np.arange(2000) % 100, 3 + noise + rng.normal(0, 0.1, 2000), np.nan)
    answer = analyze(save(x=values, w=weights, c=noise), "--weight", "w", "--control", "c=1/2")
    assert agrees(answer.row, 3.5)
    assert answer.row["variance_reduction"] > 30
    assert "left out 20 of 2,000 values" in answer.remarks


def test_gzip_on_standard_input_is_printed_as_a_table(rng):
    data = gzip.compress("\n".join(["[red]x", *map(str, rng.random(500))]).encode())
    result = CliRunner().invoke(command, ["analyze", "-", "--confidence", "90%"], input=data)
    assert result.exit_code == 0
    assert re.search(r"90% interval.*\[red\]x +0\.\d+ +0\.\d+ to 0\.\d+.*warm-up", result.stdout, re.DOTALL)


def test_a_group_with_no_values_does_not_stop_the_others():
    answer = analyze("-", "--group", "g", stdin="g,x\na,1\na,3\nb,NA\n,5\n")
    assert answer.rows["a:x"]["estimate"] == 2
    assert "b:x has no values" in answer.remarks
    assert "left out 1 rows whose g is blank" in answer.remarks


def test_groups_that_differ_only_in_case_are_pointed_out():
    answer = analyze("-", "--group", "g", stdin="g,x\ndesk,1\nDesk,3\n")
    assert list(answer.rows) == ["desk:x", "Desk:x"]
    assert "differ only in letter case" in answer.remarks


def test_results_never_overwrite_the_data(save, rng, tmp_path):
    before = (path := save("series.csv", x=rng.random(200))).read_bytes()
    assert analyze(path, "--out", tmp_path).status == 2
    assert path.read_bytes() == before


@pytest.mark.parametrize("name", ["estimates.csv", "series.csv", "manifest.json"])
@pytest.mark.parametrize("link", ["symlink_to", "hardlink_to"])
def test_results_never_overwrite_the_data_under_another_name(save, rng, tmp_path, link, name):
    """A hard link is what SERIES.CSV is where letter case is ignored: one file with two real paths."""
    before = (path := save(name.upper(), x=rng.random(200))).read_bytes()
    if not (tmp_path / name).exists():
        getattr(tmp_path / name, link)(path)
    answer = analyze(path, "--out", tmp_path)
    assert (answer.status, path.read_bytes()) == (2, before)
    assert "the results would overwrite" in answer.remarks


COPIES = {
    "the same bytes": lambda frame, path: frame.to_csv(path, index=False),
    "compressed": lambda frame, path: frame.to_csv(path, index=False, compression="gzip"),
    "another dialect": lambda frame, path: frame.to_csv(path, sep=";", decimal=",", float_format="%.6g"),
    "stopped sooner": lambda frame, path: frame[:700].to_csv(path),
    "Parquet": lambda frame, path: frame.to_parquet(path),
}


@pytest.mark.parametrize("kind", COPIES)
def test_a_copy_is_not_another_run(save, rng, tmp_path, kind):
    waits = mm1_waits(rng, 1000, 0.5)
    a, b = save("a.csv", wait=waits), save("b.csv", wait=mm1_waits(rng, 1000, 0.5))
    COPIES[kind](pd.DataFrame({"wait": waits}), copy := tmp_path / "copy")
    answer = analyze(a, copy, b, "--pool")
    assert answer.row == analyze(a, b, "--pool").row
    assert "left out copy, which repeats the values of a" in answer.remarks
    assert "needs independent runs" in analyze(a, copy, "--pool").remarks


def test_runs_that_may_agree_by_chance_all_count(save):
    files = [save(f"run{index}.csv", lost=[count]) for index, count in enumerate([3, 3, 9])]
    answer = analyze(*files, "--pool")
    assert answer.row["estimate"] == 5
    assert "run1 has the same few values as run0" in answer.remarks


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ("", "several columns hold numbers: t, x. Name the one you want with --column"),
        ("--time t", "time runs backwards, from 3 to 2"),
        ("--weight x", "weights must be 0 or more"),
        ("--column x --time t --weight t", "times or weights, not both"),
        ("--column x --warmup 10", "leaves nothing"),
        ("--column x --warmup 0.5", "whole number"),
        ("--column x --control t", "like service=1.5"),
        ("--column x --regenerate-at t", "true or false"),
        ("--column x --group x", "cannot both"),
        ("--column x --paired", "needs two systems"),
        ("--column x --pool", "two or more files"),
        ("--column x --quantile 90", "above 0 and below 1"),
        ("--column x --confidence 95", "like 0.95"),
        ("--column x --precision tight", "precision must be"),
        ("--column x --encoding klingon", "unknown encoding"),
        ("--column x --delimiter ab", "one character"),
        ("--column x --decimal comma --thousands comma", "cannot mark both"),
        ("--column x --sheet 1", "not a workbook"),
        ("--column x missing.csv", "missing.csv: cannot be read"),
    ],
)
def test_bad_options_are_explained(options, message):
    answer = analyze("-", *options.split(), stdin="t,x\n1,-1.5\n3,2\n2,4\n")
    assert answer.status == 2
    assert message in answer.remarks
