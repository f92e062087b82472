"""The paper is reproduced, a wrong reading of it is caught, and its study serves other queues."""

import numpy as np
import pandas as pd
import pytest

from regensim.errors import InputError
from regensim.estimators.ratio import ratio
from regensim.kernels.lindley import busy_periods
from regensim.techniques.internal import controlled_top
from regensim_experiments.papers.published import printed_cells
from regensim_experiments.papers.studies import sectioning
from regensim_experiments.papers.study import Rerun
from support.papers import entries, failures, queue_spec, run_edited, run_study

SMALL = {
    "kind": "sectioning",
    "model": queue_spec(1.25, 1),
    "cycles": 1200,
    "control": 2,
    "sizes": [50, 300],
    "regression": {"replications": [3], "sizes": [50, 70, 100, 150], "degrees": [1, 2]},
}


def test_every_printed_cell_is_computed_and_none_fails(tmp_path):
    result = run_edited("lewis_ressler", reruns=6, out=tmp_path)
    printed, ours = printed_cells("lewis_ressler"), entries(result)
    assert len(printed) == 128
    assert {key: ours[key].verdict for key in printed} == {key: cell.status for key, cell in printed.items()}
    points, curves = (pd.read_csv(tmp_path / f"figure_{name}.csv") for name in ("sections", "bias_curve"))
    shortest = ours["1", "estimator=controlled;n=500", "mean"].value
    assert points.query("estimator == 'controlled' and n == 500").estimate.item() == pytest.approx(shortest)
    fitted = curves.query("estimator == 'controlled' and n == 500 and d == 2").estimate.item()
    assert fitted == pytest.approx(shortest, abs=0.05)


def test_taking_the_slope_from_the_true_mean_is_caught(monkeypatch):
    def with_true_mean(sums, lengths, control):
        centred = control - control.mean(axis=-1, keepdims=True)
        slope = np.vecdot(centred, sums - 10 * lengths) / np.vecdot(centred, centred)
        return ratio(sums - slope[..., None] * control, lengths)

    monkeypatch.setattr(sectioning, "controlled_top", with_true_mean)
    failed = failures(run_edited("lewis_ressler", reruns=10, tables=["1"]))
    assert ("1", "estimator=controlled;n=500", "mean") in failed
    assert not [row for _, row, _ in failed if "crude" in row]


def test_each_replication_is_sectioned_from_its_own_start():
    study, rerun = sectioning.SectioningStudy.model_validate(SMALL), Rerun(1, "case", 0)
    sums, lengths, first, second, _ = busy_periods(study.model.build(), rerun.streams(), 1200)
    longer = 0.8 / 1.8
    control = np.maximum(first, 0) + np.maximum(second, 0) - lengths - (longer + longer**2 - 5)
    averages = study.rerun(rerun)["M=3"]
    for replication, (column, size) in zip([2, 2, 1, 1], enumerate([50, 70, 100, 150]), strict=True):
        parts = [slice(start, start + size) for start in 400 * replication + size * np.arange(400 // size)]
        crude = np.mean([sums[part].sum() / lengths[part].sum() for part in parts])
        controlled = np.mean(
            [controlled_top(sums[part], lengths[part], control[part]).value for part in parts]
        )
        assert averages[:, replication, column] == pytest.approx([crude, controlled])


def test_regression_removes_bias_and_the_true_error_splits_into_bias_and_variance():
    reruns = 300
    cells = run_study(
        SMALL, ["estimator", "n", "fit", "d"], ["mean", "true_mse", "true_mse_pct"], reruns=reruns
    )
    short, adjusted = (cells[f"estimator=crude;{row}", "mean"] for row in ("n=50", "fit=least_squares;d=2"))
    assert short.value < 4 - 10 * short.sd / np.sqrt(reruns)
    assert adjusted.value == pytest.approx(4, abs=4 * adjusted.sd / np.sqrt(reruns))
    error, whole = (cells[f"estimator=crude;n={size}", "true_mse"].value for size in (50, 1200))
    assert error == pytest.approx((short.value - 4) ** 2 + short.sd**2 * (reruns - 1) / reruns)
    assert cells["estimator=crude;n=50", "true_mse_pct"].value == pytest.approx(100 * error / whole)


def test_a_queue_without_theory_gets_crude_estimates_alone():
    uniform = {"dist": "uniform", "low": 0, "high": 2}
    study = SMALL | {"model": queue_spec(uniform | {"high": 3}, uniform), "control": None, "regression": None}
    cells = run_study(study, ["estimator", "n"], ["sd", "mse"])
    assert list(cells) == [("estimator=crude;n=50", "sd"), ("estimator=crude;n=300", "sd")]


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"sizes": [700]}, "fewer than two sections"),
        ({"baseline_size": 60}, "one of the sizes"),
        ({"regression": {"replications": 30, "sizes": [10, 20, 50]}}, "no section of 50"),
        ({"regression": {"replications": 2, "sizes": [10, 20]}}, "needs 3 sizes"),
    ],
)
def test_impossible_sections_are_refused(changes, message):
    with pytest.raises(InputError, match=message):
        run_study(SMALL | changes, ["estimator", "n"], ["sd"])
