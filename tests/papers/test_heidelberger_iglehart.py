"""The paper is reproduced, wrong readings of it are caught, and its studies refuse what they cannot do."""

from dataclasses import replace

import numpy as np
import pytest

from regensim.errors import InputError
from regensim.exact import coupling
from regensim.models import families
from regensim.models.chain import Chain
from regensim_experiments.papers.published import printed_cells
from support.papers import entries, failures, queue_spec, run_edited, run_study

PAPER = "heidelberger_iglehart"
COIN = {"kind": "chain", "transitions": [[0.5, 0.5], [0.5, 0.5]]}


@pytest.fixture(scope="module")
def paper():
    return entries(run_edited(PAPER, reruns=8))


def test_every_printed_cell_is_computed_and_none_fails(paper):
    printed = printed_cells(PAPER)
    assert len(printed) == 122
    assert {key: paper[key].verdict for key in printed} == {key: cell.status for key, cell in printed.items()}
    assert all((paper[key].reruns > 0) == cell.simulated for key, cell in printed.items())


def test_no_guaranteed_coupling_raises_the_variance(paper):
    rows = [row for table, row, column in paper if (table, column) == ("antithetic", "guaranteed")]
    sure = [row for row in rows if paper["antithetic", row, "guaranteed"].value]
    assert len(sure) == 8
    assert all(paper["antithetic", row, "variance_ratio"].value < 1 for row in sure)


def test_the_captions_capacity_of_fifteen_is_caught():
    settings = [f"studies.finite_queues.{side}.capacity=15" for side in ("first", "second")]
    assert ("2", "lambda=9;s1=1;s2=3", "mean_1") in failures(run_edited(PAPER, *settings, tables=["2"]))


def test_leaving_out_the_mean_holding_time_is_caught(monkeypatch):
    scaled = coupling.step_errors

    def unscaled(chain):
        mean, errors, visits = scaled(chain)
        return mean, errors * (visits @ chain.holding), visits

    monkeypatch.setattr(coupling, "step_errors", unscaled)
    assert ("3", "s1=2;s2=6", "variance_ratio") in failures(run_edited(PAPER, tables=["3"]))


def test_coupling_stock_levels_instead_of_demands_is_caught(monkeypatch):
    by_demand = families.inventory

    def by_level(**parameters):
        chain = by_demand(**parameters)
        return replace(Chain.from_matrix(transitions=chain.matrix), states=chain.states, reward=chain.reward)

    monkeypatch.setattr(families, "inventory", by_level)
    failed = failures(run_edited(PAPER, tables=["4"]))
    assert {column for _, _, column in failed} == {"cycle_length_joint", "variance_ratio", "sd_ratio"}


def test_swapping_the_shares_of_the_facilities_is_caught():
    shops = "[{share: 0.8, repairmen: 1, repair_rate: 1}, {share: 0.2, repairmen: 2, repair_rate: 5}]"
    settings = [
        "tables.1.studies=two_facilities",
        f"studies.two_facilities.first.facilities={shops}",
        "studies.two_facilities.return_states=[13-0, 5-0]",
        "studies.two_facilities.cycles=10",
    ]
    assert ("1", "pair=repairman", "mean_1") in failures(run_edited(PAPER, *settings, tables=["1"], reruns=5))


def test_each_coupling_of_two_queues_does_what_it_should():
    study = {
        "kind": "joint_cycles",
        "first": queue_spec(2, 1),
        "second": queue_spec(2, 0.9),
        "cycles": 1000,
        "replications": 4,
        "cases": {"coupling": {name: {"coupling": name} for name in ("common", "independent", "antithetic")}},
    }
    cells = run_study(study, ["coupling"], ["variance_ratio", "guaranteed"], reruns=10)
    common, independent, antithetic = (
        cells[f"coupling={name}", "variance_ratio"] for name in study["cases"]["coupling"]
    )
    assert common.value < 0.2
    assert independent.value == pytest.approx(1, abs=4 * independent.sd / np.sqrt(10))
    assert antithetic.value > 1 + 4 * antithetic.sd / np.sqrt(10)
    assert [entry.value for key, entry in cells.items() if key[1] == "guaranteed"] == [1, 0, 0]


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"second": queue_spec(2, 1)}, "two queues or two Markov chains"),
        ({"first": queue_spec(1, 2)}, "load of 2"),
        ({"return_states": [0, 7]}, "there is no state 7"),
        ({"second": {"kind": "chain", "transitions": [[1, 0], [0, 1]]}}, "reducible"),
        ({"second": COIN | {"states": ["a", "b"]}}, "needs a reward"),
        ({"first": queue_spec(2, 1), "second": queue_spec(2, 1)}, "joint_cycles simulates"),
    ],
)
def test_a_pair_that_cannot_be_compared_is_refused(changes, message):
    with pytest.raises(InputError, match=message):
        run_study({"kind": "coupled_chains", "first": COIN, "second": COIN} | changes, [], ["variance_ratio"])
