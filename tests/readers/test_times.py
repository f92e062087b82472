"""Durations, timestamps, and differences of columns."""

import numpy as np
import pandas as pd
import pytest

from regensim_experiments.readers.columns import read_columns
from regensim_experiments.readers.form import Form
from support.analyze import analyze


@pytest.mark.parametrize(
    ("cell", "seconds"),
    [
        ("00:03:25", 205),
        ("0:03:25.5", 205.5),
        ("3:25.5", 205.5),
        ("27:00:00", 97_200),
        ("-00:00:10", -10),
        ("1 day, 0:00:01", 86_401),
        ("0 days 00:03:25.250000", 205.25),
        ("-1 days +23:59:50", -10),
    ],
)
def test_durations_are_seconds(cell, seconds):
    answer = analyze("-", stdin=f'who,wait\na,"{cell}"\nb,\nc,"{cell}"\n')
    assert answer.row["estimate"] == seconds
    assert "wait as durations in seconds" in answer.remarks


def test_two_parts_could_be_hours_or_minutes():
    assert "--clock h:m or --clock m:s" in analyze("-", stdin="wait\n03:25\n").remarks
    assert analyze("-", "--clock", "m:s", stdin="wait\n03:25\n").row["estimate"] == 205
    assert analyze("-", "--clock", "h:m", stdin="wait\n03:25\n").row["estimate"] == 12_300


def test_named_columns_of_a_schedule(tmp_path):
    (path := tmp_path / "rates.csv").write_text("From;Desk;Rate\n08:30;a;2,5\n17:00;b;1\n")
    numbers, labels = read_columns(
        path, numbers=["from", None], labels=["desk"], report=lambda _: None, form=Form(clock="h:m")
    )
    assert (np.array(numbers).tolist(), labels) == ([[30_600, 61_200], [2.5, 1]], [["a", "b"]])


FORMATS = [
    "%Y-%m-%d %H:%M:%S",
    "%Y-%m-%dT%H:%M:%S.%fZ",
    "%Y-%m-%d %H:%M:%S+02:00",
    "%Y/%m/%d %H:%M",
    "%d/%m/%Y %H:%M:%S",
    "%m/%d/%Y %I:%M:%S %p",
    "%d.%m.%y %H:%M",
    "%d %b %Y %H:%M",
]


@pytest.mark.parametrize("spelling", FORMATS)
def test_timestamps_weigh_levels_and_subtract(spelling):
    arrivals = pd.Timestamp("2024-01-12 23:00") + pd.to_timedelta([0, 60, 600], unit="min")
    starts = arrivals + pd.to_timedelta([70, 2, 3], unit="min")
    content = pd.DataFrame({"arrival": arrivals, "start": starts, "n": [0, 1, 0]}).to_csv(
        index=False, date_format=spelling
    )
    assert analyze("-", "--time", "arrival", stdin=content).row["estimate"] == pytest.approx(0.9)
    assert analyze("-", "--time", "arrival", "--warmup", 3600, stdin=content).row["estimate"] == 1
    assert (
        analyze("-", "--column", "start - arrival", stdin=content).rows["start-arrival"]["estimate"] == 1500
    )


def test_a_change_of_offset_takes_no_time():
    content = "a,b\n2024-03-31T01:59:00+01:00,2024-03-31T03:01:00+02:00\n"
    assert analyze("-", "--column", "b-a", stdin=content).row["estimate"] == 120


def test_a_date_that_could_be_either_way_round_is_asked_about():
    content = "in,out\n01/02/2024,02/02/2024\n"
    assert "--dates day-first or" in analyze("-", "--column", "out-in", stdin=content).remarks
    for order, days in (("day-first", 1), ("month-first", 31)):
        assert (
            analyze("-", "--column", "out-in", "--dates", order, stdin=content).row["estimate"]
            == days * 86_400
        )


def test_a_year_of_two_digits_could_come_first():
    arguments, content = ("-", "--column", "out-in"), "in,out\n24-03-01 23:59,24-03-02 00:01\n"
    assert "--dates day-first or --dates year-first" in analyze(*arguments, stdin=content).remarks
    assert analyze(*arguments, "--dates", "year-first", stdin=content).row["estimate"] == 120


def test_dates_that_a_spreadsheet_left_as_numbers_are_pointed_out():
    for day, said in ((45352, True), (7, False)):
        content = f"in,out\n{day}.25,{day}.5\n"
        assert ("it is in days" in analyze("-", "--column", "out-in", stdin=content).remarks) == said


def test_differences_of_numbers_whose_names_have_hyphens():
    assert (
        analyze("-", "--column", "end-time-start-time", stdin="start-time,end-time\n1,4\n2,7\n").row[
            "estimate"
        ]
        == 4
    )


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("a,b\n23:59:00,00:01:00\n", "pass midnight need their dates"),
        ("a,b\n5,00:01:00\n", "write both columns alike"),
        (
            "a,b\n2024-01-01,2024-01-02\n2024-01-01,2024-02-30\n",
            "line 3: '2024-02-30' in column b is not a date",
        ),
        ("a,b\n2024-01-01 10:00+02:00,2024-01-01 11:00\n", "time zone"),
        ("a,b\n2024-01-01 10:00Z,2024-01-01 11:00Z\n2024-01-01 10:00,2024-01-01 11:00Z\n", "time zone"),
    ],
)
def test_times_that_cannot_be_subtracted(content, message):
    answer = analyze("-", "--column", "b-a", stdin=content)
    assert answer.status == 2
    assert message in answer.remarks
