"""The paper is reproduced, a faulty program is caught, and a copy of its spec serves another system."""

import numpy as np
import pytest

from regensim.exact.busy_periods import control_means
from regensim.techniques import internal
from regensim_experiments.papers.baseline import departures, read_baseline
from regensim_experiments.papers.published import printed_cells
from regensim_experiments.papers.studies import queue_controls
from regensim_experiments.specs.bundled import find_spec
from support.papers import entries, failures, run_edited


def half_load(*settings, **options):
    """Table 1 without its costly half."""
    return run_edited(
        "iglehart_lewis", "tables.1.studies=half_load", *settings, tables=["1"], reruns=10, **options
    )


@pytest.fixture(scope="module")
def baseline(tmp_path_factory):
    folder = tmp_path_factory.mktemp("baseline")
    assert not failures(half_load(out=folder))
    return read_baseline(folder, "iglehart_lewis")


def test_every_printed_cell_is_computed_and_none_fails():
    result = run_edited("iglehart_lewis", reruns=5)
    printed = printed_cells("iglehart_lewis")
    assert {key: entry.verdict for key, entry in entries(result).items()} == {
        key: cell.status for key, cell in printed.items()
    }
    assert all((entry.reruns > 0) == printed[key].simulated for key, entry in entries(result).items())
    assert not result.failed


def test_a_flipped_control_coefficient_is_caught(monkeypatch):
    correction = internal.correction
    monkeypatch.setattr(internal, "correction", lambda *arguments: -correction(*arguments))
    assert ("1", "rho=0.5;mu=0.1;estimator=top", "variance") in failures(half_load())


def test_a_control_mean_without_its_early_waits_is_caught(monkeypatch):
    monkeypatch.setattr(queue_controls, "control_means", lambda queue: np.full(4, -2 * queue.service.mean))
    assert ("1", "rho=0.5;mu=0.1;estimator=top", "mean") in failures(half_load())


def test_a_service_mean_that_is_five_percent_off_is_caught():
    result = half_load("studies.half_load.model.service.mean=10.5")
    assert ("1", "rho=0.5;mu=0.1;estimator=plain", "mean") in failures(result)


def test_the_baseline_catches_the_mean_of_the_wrong_control(monkeypatch, baseline):
    monkeypatch.setattr(queue_controls, "control_means", lambda queue: control_means(queue)[[0, 0, 0, 0]])
    moved = [departure.cell for departure in departures(half_load(), baseline)]
    assert ("1", "rho=0.5;mu=0.1;estimator=top", "mean") in moved


def test_another_seed_does_not_depart_from_the_baseline(baseline):
    result = half_load(seed=2)
    assert not departures(result, baseline)
    cell = ("1", "rho=0.5;mu=0.1;estimator=top", "mean")
    assert entries(result)[cell].value != baseline.cells[cell].value


def test_a_copy_of_the_spec_serves_another_load_service_law_and_chain(tmp_path):
    text = find_spec("iglehart_lewis").read_text()
    for old, new in {
        "published: iglehart_lewis\n": "",
        "{dist: exponential, rate: 9.9}": "{dist: exponential, rate: 3}",
        "{dist: exponential, rate: 0.1}": "{dist: uniform, low: 2, high: 10}",
        "- [1/2, 1/2, 0, 0, 0]": "- [3/4, 1/4, 0, 0, 0]",
        "replications: 250": "replications: 50",
    }.items():
        assert text.count(old) == 1
        text = text.replace(old, new)
    (tmp_path / "mine.yaml").write_text(text)
    cells = entries(run_edited(tmp_path / "mine.yaml", reruns=10))
    # Pollaczek-Khinchine for the uniform law, and rho / (mu (1 - rho)) at a load of 0.3.
    for row, truth in {"rho=0.5;mu=0.1": 0.05 * (124 / 3) / (2 * 0.7), "rho=0.99;mu=10": 0.3 / 7}.items():
        for estimator in ("plain", "top", "bottom"):
            assert cells["1", f"{row};estimator={estimator}", "true_mean"].value == pytest.approx(truth)
            mean = cells["1", f"{row};estimator={estimator}", "mean"]
            assert mean.value == pytest.approx(truth, abs=5 * mean.std_error)
    # The walk's stationary law is now (2, 2, 2, 2, 1) / 9.
    lengths = [cells["2", f"r0=2;state={state}", "mean_cycle_length"].value for state in range(5)]
    assert lengths == pytest.approx([4.5, 4.5, 4.5, 4.5, 9])
    assert {entry.verdict for entry in cells.values()} == {""}
