"""What tables and sentences say of estimates."""

import math
from dataclasses import replace

import pytest

from regensim import Estimate
from regensim.display.estimate_sheets import estimate_sheets
from regensim.display.readings import readings_of, span_labels
from regensim.display.sentences import answer_lines, by_point, notes_once

WAIT = Estimate(
    measure="wait",
    estimate=10,
    std_error=0.25,
    lower=9.5,
    upper=10.5,
    confidence=0.95,
    method="batch_means",
    observations=1000,
    unit="min",
)
ZERO = {"estimate": 0, "std_error": 0, "lower": 0}


def texts(sheet):
    return [[cell.text for cell in row.cells] for row in sheet.rows]


@pytest.mark.parametrize(
    ("changes", "shown"),
    [
        ({}, ["10.00", "9.50 to 10.50"]),
        ({"lower": 10 - 1e-8, "upper": 10 + 1e-8, "variance_reduction": 1e12}, ["10", "no sampling error"]),
        (ZERO | {"upper": 0, "warning": "it was 0 throughout"}, ["0", "never seen"]),
        (ZERO | {"upper": 0.00031, "warning": "it was 0 throughout"}, ["0", "never seen; below 0.00031"]),
        ({"estimate": 0.012345, "lower": math.nan, "upper": math.nan}, ["0.012"]),
    ],
)
def test_words_stand_in_for_an_interval_that_would_mislead(changes, shown):
    (sheet,) = estimate_sheets(list(readings_of([replace(WAIT, **changes)])))
    assert texts(sheet) == [["wait (min)", *shown]]


def test_bins_have_one_table_with_time_down_the_side():
    estimates = [
        replace(WAIT, measure=measure, span=span, estimate=math.nan if span == (90, 120) else 10)
        for measure in ("wait", "sojourn")
        for span in (None, (0, 90), (90, 120))
    ]
    overall, by_time = estimate_sheets(list(readings_of(estimates, time_unit="min")))
    assert [row[0] for row in texts(overall)] == ["wait (min)", "sojourn (min)"]
    assert texts(by_time) == [["00:00-01:30", *["10.00", "± 0.50"] * 2], ["01:30-02:00", *["-", ""] * 2]]
    assert (overall.remarks, by_time.remarks) == (
        (),
        ["95% intervals by batch means, from 1,000 observations."],
    )


@pytest.mark.parametrize(
    ("spans", "unit", "labels"),
    [
        ([(0, 0.5), (23.5, 24)], "h", ["00:00-00:30", "23:30-24:00"]),
        ([(0, 0.5), (6.5, 7)], "d", ["day 1, 00:00-12:00", "day 7, 12:00-24:00"]),
        ([(0, 20)], "s", ["0 to 20 s"]),
        ([(60, 120)], None, ["60 to 120"]),
    ],
)
def test_a_bin_is_a_time_of_day_where_it_can_be(spans, unit, labels):
    assert span_labels(spans, unit) == labels


def test_differences_are_from_whichever_variant_became_the_baseline():
    estimates = [replace(WAIT, measure=name) for name in ("b:wait", "c:wait", "c-b:wait", "a:wait")]
    readings = readings_of(estimates, variants=["a", "b", "c"])
    assert [(each.variant, each.measure, each.is_difference) for each in readings] == [
        ("b", "wait", False),
        ("c", "wait", False),
        ("c \N{MINUS SIGN} b", "wait", True),
        ("a", "wait", False),
    ]


def test_the_answer_in_a_sentence_keeps_its_units_and_its_doubts():
    flow = replace(WAIT, measure="throughput", unit="/min", warning="too short")
    assert answer_lines(list(readings_of([WAIT, flow]))) == [
        "With 95% confidence, wait is 10.00 min (9.50 to 10.50) and throughput is 10.00 per min "
        "(9.50 to 10.50, with a warning)."
    ]
    swept = [*readings_of([WAIT], point=("1",)), *readings_of([replace(WAIT, estimate=9.6)], point=("2",))]
    assert answer_lines(swept, ["servers"]) == [
        "The estimates of wait run from 9.60 min at servers = 2 to 10.00 min at servers = 1."
    ]


def test_a_sweep_says_each_thing_once():
    assert by_point([("n = 1", ["all", "own"]), ("n = 2", ["all"])]) == ["all", "At n = 1: own"]
    runs = [("n = 1", "a", ["x.", "y."]), ("n = 2", "a", ["z."]), ("n = 3", "", []), ("n = 4", "b", ["w."])]
    assert notes_once(runs) == ["At n = 1: x. y.", "At n = 4: w."]
