from collections import Counter

import numpy as np
import pytest

from regensim_experiments.papers.judging import judge, miss_per_cell
from regensim_experiments.papers.published import Printed, paper_names, printed_cells
from regensim_experiments.papers.study import Cell

RERUNS = 10 + np.linspace(-0.01, 0.01, 20)


def verdict(values, text, status="agrees", **more):
    return judge(Cell("x", values), Printed(text, np.ndim(values) > 0, status, **more), 1e-3, {}).verdict


@pytest.mark.parametrize(
    ("value", "text", "expected"),
    [
        (0.7449, "0.75", "agrees"),
        (0.76, "0.75", "agrees"),
        (0.7601, "0.75", "fail"),
        (0.7449, "0.750", "fail"),
        (-0.164, "-0.16", "agrees"),
        (0.164, "-0.16", "fail"),
        (np.nan, "0.75", "fail"),
    ],
)
def test_an_exact_cell_agrees_within_a_unit_of_its_last_digit(value, text, expected):
    assert verdict(value, text) == expected


def test_a_simulated_cell_is_allowed_its_rounding():
    assert verdict(RERUNS + 0.4, "10") == "agrees"
    assert verdict(RERUNS + 0.4, "10.0") == "fail"
    assert verdict(RERUNS + 0.6, "10") == "fail"


@pytest.mark.parametrize("status", ["misprint", "unexplained"])
def test_a_flag_is_shown_wherever_the_value_lies_but_does_not_excuse_a_missing_number(status):
    assert verdict(RERUNS, "10.00", status) == verdict(RERUNS, "99", status) == status
    assert verdict(np.append(RERUNS, np.nan), "10.00", status) == "fail"


def test_too_few_reruns_give_no_verdict():
    assert verdict(RERUNS[:4], "99") == verdict(RERUNS[:4], "99", "misprint") == ""
    assert verdict(RERUNS[:5], "99") == "fail"


def test_a_symbol_for_no_gain_is_judged_as_zero_or_less():
    assert verdict(RERUNS - 10, "", at_most=0) == verdict(-RERUNS, "", at_most=0) == "agrees"
    assert verdict(RERUNS, "", at_most=0) == "fail"


def test_the_false_alarm_rate_is_shared_among_the_cells_that_can_fail_by_chance():
    paper = [Printed("1", True, "agrees")] * 4 + [
        Printed("1", False, "agrees"),
        Printed("1", True, "misprint"),
    ]
    assert miss_per_cell(paper) == 0.0025


def test_the_printed_numbers_are_whole_and_every_flag_has_its_note():
    papers = {name: printed_cells(name) for name in paper_names()}
    assert {name: len(cells) for name, cells in papers.items()} == {
        "heidelberger_iglehart": 122,
        "iglehart_lewis": 212,
        "irish": 533,
        "kim": 146,
        "lewis_ressler": 128,
    }
    cells = [cell for paper in papers.values() for cell in paper.values()]
    assert Counter(cell.status for cell in cells) == {"agrees": 1099, "misprint": 25, "unexplained": 17}
    assert all(cell.note if cell.flagged else np.isfinite(cell.within(1)[1]) for cell in cells)
