"""Workbooks, Parquet and OMNeT++ vectors, in `analyze` and in specs, and formats that are only named."""

import datetime as dt
import pickle
import sys

import numpy as np
import openpyxl
import pandas as pd
import pytest

from regensim_experiments.specs.chains import ChainSpec
from regensim_experiments.specs.distributions import DistributionSpec
from regensim_experiments.specs.files import SpecFiles
from support.analyze import analyze

START = dt.datetime(2024, 1, 31)


def workbook(path, **sheets):
    book = openpyxl.Workbook()
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
    book.save(path)
    return path


def means(*arguments):
    return {name: row["estimate"] for name, row in analyze(*arguments).rows.items()}


def test_a_sheet_with_a_title_a_margin_a_total_and_times(tmp_path):
    rows = [
        ["Clinic, week 5"],
        [],
        [None, "ticket", "wait", "talk", "in", "out"],
        [None, "#1", 1.077, dt.time(0, 3, 25), START, START + dt.timedelta(minutes=2)],
        [
            None,
            "T2",
            950,
            dt.timedelta(hours=25),
            START + dt.timedelta(hours=9),
            START + dt.timedelta(days=1),
        ],
        [None, "Total", 951.077],
    ]
    path = workbook(tmp_path / "data.xlsx", Week=rows)
    found = means(path, "--column", "wait", "--column", "talk", "--column", "out-in")
    assert found == pytest.approx({"wait": 475.5385, "talk": 45_102.5, "out-in": 27_060})


def test_one_of_several_sheets_must_be_chosen(tmp_path):
    path = workbook(
        tmp_path / "data.xlsx", Old=[["wait"], [1]], New=[["wait"], [2]], Text=[["wait"], ["1,500"]]
    )
    assert "the sheets Old, New, Text; choose one with --sheet" in analyze(path).remarks
    assert means(path, "--sheet", "new") == means(path, "--sheet", 3) == {"wait": 2}
    assert "no sheet 'news'" in analyze(path, "--sheet", "news").remarks
    assert "--thousands comma" in analyze(path, "--sheet", "text").remarks
    assert means(path, "--sheet", "text", "--thousands", "comma") == {"wait": 1500}
    assert means(path, "--sheet", "text", "--decimal", "comma") == {"wait": 1.5}


def test_only_text_in_a_sheet_can_have_grouped_digits(tmp_path):
    path = workbook(
        tmp_path / "data.xlsx", Data=[["real", "text"], [950, 950], [1.05, "1.050"], [1.125, "1.000"]]
    )
    assert means(path, "--column", 1) == pytest.approx({"real": 952.175 / 3})
    assert "--thousands point" in analyze(path, "--column", "text").remarks
    both = means(path, "--column", 1, "--column", 2, "--thousands", "point")
    assert both == pytest.approx({"real": 952.175 / 3, "text": 1000})


def test_a_sheet_of_words_is_passed_over(tmp_path):
    path = workbook(tmp_path / "data.xlsx", About=[["Waits of 2024"]], Data=[["wait"], [1], [2]])
    assert means(path) == {"wait": 1.5}


def test_parquet_columns_of_every_type(tmp_path):
    waits = pd.to_timedelta([1.5, None, 4.5], unit="s")
    frame = pd.DataFrame(
        {
            "region": pd.Categorical(["NA", "NA", None]),
            "x": [1.077, None, 950],
            "late": [True, False, False],
            "wait": waits,
            "text": ["1,5", "2,5", None],
            "in": START,
            "out": START + waits,
        }
    )
    frame.to_parquet(path := tmp_path / "data.parquet")
    truths = {"x": 475.5385, "late": 1 / 3, "wait": 3, "text": 2, "out-in": 3}
    assert means(path, *(f"--column={name}" for name in truths)) == pytest.approx(truths)
    assert means(path, "--column", "late", "--group", "region") == {"NA:late": 0.5}


@pytest.mark.parametrize(
    ("module", "package"), [("python_calamine", "python-calamine"), ("pyarrow.parquet", "pyarrow")]
)
def test_a_missing_package_is_named(tmp_path, monkeypatch, module, package):
    path = workbook(tmp_path / "data")
    if package == "pyarrow":
        pd.DataFrame({"x": [1]}).to_parquet(path)
    monkeypatch.setitem(sys.modules, module, None)
    assert f"pip install {package}" in analyze(path).remarks


VECTORS = """version 3
run General-0-20240131-10:00:00-1
attr network Net
config sim-time-limit 10s

vector 0 Net.a queueLength:vector ETV
attr interpolationmode sample-hold
vector 1 Net.a queueingTime:vector ETV
attr interpolationmode none
attr title "queueing time, vector"
0\t1\t0\t0
0\t2\t1\t1
1\t2\t1\t2
vector 2 Net.b queueingTime:vector TV
vector 3 Net.b "never used" TV
2\t3\t7
1\t5\t4\t4
0\t9\t10\t0
"""


def test_omnet_vectors_stay_apart_and_levels_are_weighted(tmp_path):
    (path := tmp_path / "run.vec").write_text(VECTORS)
    waits = {"Net.a.queueingTime": 3, "Net.b.queueingTime": 7}
    assert means(path) == {"Net.a.queueLength": 0.9, **waits}
    assert means(path, "--column", "queueingTime:vector") == waits
    assert means(path, "--column", "Net.a.queueingTime", "--warmup", 2) == {"Net.a.queueingTime": 4}
    assert law(tmp_path, file="run.vec", column="Net.a.queueingTime").mean == 3


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (VECTORS + "0\t11\t12", "line 19: .* is not a sample of a declared vector"),
        (VECTORS + VECTORS, "a second run begins"),
        ("version 3\nrun a\nscalar Net.a count 5\n", "OMNeT++ scalar file"),
        ('{"wait": [1, 2]}', "this is JSON"),
        ("[1.5,\n2.5,\n3.5]\n", "this is JSON"),
        ("<html><table>\n1\n</table>", "XML or HTML"),
        (pickle.dumps([1.0]), "a Python pickle"),
        (b"\x89HDF\r\n", "an HDF5 file"),
        (b"SQLite format 3\0", "an SQLite database"),
        (b"PAR1\x15 cut short", "cannot be read as Parquet"),
        (b"\xd0\xcf\x11\xe0 cut short", "cannot be read as a workbook"),
    ],
    ids=lambda value: ascii(value)[-20:],
)
def test_what_is_not_read_is_named(content, message):
    answer = analyze("-", stdin=content)
    assert answer.status == 2
    assert all(part in answer.remarks for part in message.split(".*"))


def law(folder, **keys):
    return DistributionSpec.model_validate({"dist": "empirical", **keys}, context=SpecFiles(folder)).build()


def test_a_spec_settles_doubts_with_keys_and_is_told_of_them(tmp_path):
    (tmp_path / "times.csv").write_text("in;out\n50;1.050\n100;900\n")
    with pytest.raises(ValueError, match="give `decimal: point` or `thousands: point`"):
        law(tmp_path, file="times.csv", column="out")
    assert law(tmp_path, file="times.csv", column="out-in", thousands="point").mean == 900
    with pytest.raises(ValueError, match="empirical takes"):
        law(tmp_path, values=[1], sheet="a")


def test_a_chain_and_its_rewards_from_a_workbook(tmp_path):
    moves = [["from", "to", "rate"], ["NA", 1, 2.5], [1, "total", 1], ["total", "NA", 3]]
    workbook(tmp_path / "chain.xlsx", moves=moves, rewards=[["state", "reward"], [1, 5], ["total", 7]])
    keys = {
        "rates": {"file": "chain.xlsx", "sheet": "moves"},
        "reward": {"file": "chain.xlsx", "sheet": "rewards"},
    }
    listed = {"rates": {"triples": moves[1:]}, "reward": [0, 5, 7]}
    read, written = (
        ChainSpec.model_validate({"kind": "chain", **each}, context=SpecFiles(tmp_path)).build()
        for each in (keys, listed)
    )
    np.testing.assert_equal(vars(read), vars(written))
