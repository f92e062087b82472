"""The parts of the internal-control method that the paper has no table for, against theory."""

import pytest
from scipy.stats import binom

from regensim.errors import InputError, UnstableModelError
from support.papers import entries, queue_spec, run_edited, run_study

ERLANG = {"dist": "erlang", "shape": 3, "mean": 2}
WEIBULL = {"dist": "weibull", "shape": 2, "mean": 1}
COLUMNS = ["mean", "true_mean", "sd_ratio_pct", "coverage_pct"]
CHAIN = {"kind": "chain", "rates": [[0, 2, 1], [1, 0, 4], [0.5, 0.5, 0]], "reward": [5, -1, 2]}


def assert_unbiased_and_covering(cells, row, intervals):
    mean = cells[row, "mean"]
    assert mean.value == pytest.approx(cells[row, "true_mean"].value, abs=5 * mean.std_error)
    least, most = 100 * binom.ppf([1e-4, 1 - 1e-4], intervals, 0.9) / intervals
    assert least <= cells[row, "coverage_pct"].value <= most


@pytest.mark.parametrize("model", [queue_spec(2, WEIBULL), queue_spec(ERLANG, 1)], ids=["M/G/1", "GI/M/1"])
def test_all_four_controls_keep_the_mean_and_narrow_the_spread(model):
    study = {
        "kind": "queue_controls",
        "model": model,
        "controls": [1, 2, 3, 4],
        "cycles": 5000,
        "replications": 20,
    }
    cells = run_study(study, ["estimator", "control"], COLUMNS, reruns=10)
    for row in (f"estimator={name};control={number}" for name in ("top", "bottom") for number in range(1, 5)):
        assert_unbiased_and_covering(cells, row, 200)
        assert cells[row, "sd_ratio_pct"].value < 95


def test_a_general_queue_gets_the_classical_estimator_and_advice():
    study = {"kind": "queue_controls", "model": queue_spec(ERLANG, WEIBULL), "cycles": 500, "replications": 5}
    with pytest.raises(InputError, match=r"studies\.only\.model: .*controls: \[\]"):
        run_study(study, ["estimator"], COLUMNS)
    cells = run_study(study | {"controls": []}, ["estimator"], COLUMNS)
    assert list(cells) == [("estimator=plain", "mean"), ("estimator=plain", "sd_ratio_pct")]


def test_the_simulated_chain_control_gains_what_theory_says():
    study = {"kind": "chain_controls", "model": CHAIN, "return_state": 0, "guess": 1.5, "steps": 3}
    columns = [*COLUMNS, "corr_c_z", "exact_corr_c_z", "exact_sd_ratio_pct"]
    cells = run_study(study | {"cycles": 2000, "replications": 40}, ["estimator"], columns, reruns=10)
    for row, column in (
        ("", "corr_c_z"),
        ("estimator=top", "sd_ratio_pct"),
        ("estimator=bottom", "sd_ratio_pct"),
    ):
        entry = cells[row, column]
        assert entry.value == pytest.approx(cells[row, f"exact_{column}"].value, abs=5 * entry.std_error)
    assert_unbiased_and_covering(cells, "estimator=top", 400)


def test_a_fixed_length_run_gains_what_the_ratio_estimator_does():
    study = {"kind": "fixed_length", "model": queue_spec(2, 1), "customers": 8000, "replications": 50}
    cells = run_study(study, ["estimator"], COLUMNS, reruns=8)
    # The long-run share of the SD that C(2) leaves at this load, from 4 million cycles.
    for name in ("internal", "both"):
        ratio = cells[f"estimator={name}", "sd_ratio_pct"]
        assert ratio.value == pytest.approx(69, abs=5 * ratio.std_error)
    for name in ("plain", "internal", "external", "both"):
        assert_unbiased_and_covering(cells, f"estimator={name}", 400)
    assert cells["estimator=external", "sd_ratio_pct"].value < 95


@pytest.mark.parametrize(
    ("study", "error", "message"),
    [
        ({"model": queue_spec(1, 1.2)}, UnstableModelError, "load of 1.2"),
        ({"model": queue_spec(2, 1) | {"servers": 2}}, InputError, "one server"),
        ({"model": CHAIN}, InputError, "model.kind: .*queue"),
        ({"kind": "chain_control_theory", "model": queue_spec(2, 1)}, InputError, "needs a Markov chain"),
        ({"kind": "chain_control_theory", "model": CHAIN, "return_states": 7}, InputError, "no state 7"),
        (
            {"kind": "chain_control_theory", "model": {"kind": "chain", "transitions": [[1, 0], [0, 1]]}},
            UnstableModelError,
            "2 recurrent classes",
        ),
    ],
)
def test_a_model_that_the_study_cannot_take_is_refused(study, error, message):
    needed = {"guesses": 1, "steps": 1} if "kind" in study else {"kind": "busy_period_theory"}
    with pytest.raises(error, match=message):
        run_study(study | needed, [], ["true_mean"])


@pytest.mark.parametrize(
    ("example", "smaller"),
    [
        ("queue_controls", "simulation.replications=2"),
        ("chain_controls", "inventory.replications=2"),
        ("fixed_length", "queue.replications=2"),
        ("approximations", "queue.runs=2"),
    ],
)
def test_an_example_fills_every_column_of_its_tables(example, smaller):
    result = run_edited(example, f"studies.{smaller}", reruns=1)
    filled = {
        (table, column) for (table, _, column), entry in entries(result).items() if entry.value == entry.value
    }
    assert filled == {
        (table.id, name) for table in result.tables for stack in table.columns for name in stack
    }
