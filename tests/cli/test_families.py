"""The chain families as a user meets them: in a spec, estimated and compared."""

import json

import pytest
from click.testing import CliRunner

from regensim_cli.main import regensim
from support.specs import refusal, write

STOCK = "model: {kind: inventory, reorder_below: 6, order_up_to: 10, demand: {dist: geometric, mean: 1}}\n"


@pytest.mark.parametrize(
    ("spec", "mean"),
    [
        ("model: {kind: finite_queue, arrival_rate: 1, service_rate: 2, capacity: 2}\n", 4 / 7),
        ("model: {kind: repairman, machines: 2, failure_rate: 1, facilities: {repair_rate: 2}}\n", 4 / 5),
        (STOCK, 25 / 3),
        (STOCK.replace("geometric, mean: 1", "discrete, probabilities: [0, 1]"), 8),
    ],
)
def test_each_family_is_estimated_beside_its_exact_value(tmp_path, spec, mean):
    path = write(tmp_path, spec + "estimate: {observations: 1e5, controls: none}\n")
    result = CliRunner().invoke(regensim, ["run", str(path), "--json", "--out", str(tmp_path / "out")])
    [row] = json.loads(result.stdout)
    assert row["exact"] == pytest.approx(mean)
    assert row["estimate"] == pytest.approx(mean, abs=4 * row["std_error"] + 1e-3)


def test_validate_says_whether_a_reduction_is_guaranteed(tmp_path):
    def said(spec):
        return " ".join(CliRunner().invoke(regensim, ["validate", str(spec)]).stdout.split())

    assert "two_quick and four_slow are stochastically monotone" in said("repair_crew")
    policies = write(tmp_path, STOCK + "compare: {now: {}, later: {model.reorder_below: 4}}\n")
    assert "No variance reduction is guaranteed: in now, the chain is not stochastically" in said(policies)
    assert "guarantee" not in said(write(tmp_path, STOCK))


def test_a_wrong_parameter_is_refused_with_its_place(tmp_path):
    assert "line 1: model.demand.mean" in refusal(tmp_path, STOCK.replace("mean: 1", "mean: 0"))
    assert "model.order_up_to" in refusal(tmp_path, STOCK.replace("10", "5"))
