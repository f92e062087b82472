import pytest

from regensim.errors import InputError, NoAnswerError
from regensim_experiments.papers.published import printed_cells
from regensim_experiments.store.csv_files import read_table
from support.papers import entries, run_edited, run_study

TABLES = [*map(str, range(3, 13)), "coverage"]


@pytest.fixture(scope="module")
def shop(tmp_path_factory):
    folder = tmp_path_factory.mktemp("kim")
    return entries(run_edited("kim", tables=TABLES, reruns=5, out=folder)), folder


def test_every_printed_cell_has_its_verdict(shop):
    printed = {key: cell.status for key, cell in printed_cells("kim").items() if key[0] in TABLES}
    assert len(printed) == 98
    assert {key: shop[0][key].verdict for key in printed} == printed


def test_the_single_run_intervals_cover_far_less_often_than_they_claim(shop):
    coverages = [entry.value for (_, _, column), entry in shop[0].items() if column == "coverage_pct"]
    assert len(coverages) == 11
    assert 45 < min(coverages) < max(coverages) < 85


def test_the_running_means_end_at_the_first_runs_own(shop):
    records = read_table(shop[1] / "figure_running_mean.csv", numbers=["time", "mean"]).records()
    last = {record["measure"]: record for record in records}
    first_run = entries(run_edited("kim", "studies.job_shop.runs=2", tables=["5"], reruns=1))
    assert last["sojourn"]["time"] == 70_000
    # Batch means leave out the last few of some 7,000 jobs.
    assert last["sojourn"]["mean"] == pytest.approx(first_run["5", "truncation=0", "mean"].value, abs=2)
    assert last["planers.utilization"]["mean"] == pytest.approx((0.24 * 35 + 0.32 * 30) / 9.6 / 4, abs=0.04)


def delay_study(**changes):
    """Sojourns at a delay station are independent, so the trap is a true regeneration."""
    model = {
        "kind": "network",
        "arrivals": {"to": "a", "interarrival": {"dist": "deterministic", "value": 100}},
        "stations": {"a": {"service": {"dist": "uniform", "low": 0, "high": 2}, "servers": "infinite"}},
    }
    batches = {"length": 1e5, "size": 50}
    study = {"kind": "network_trapping", "model": model, "lengths": 1e5, "runs": 200, "warm_up": 0}
    return study | {"centre": 1, "epsilon": 0.2, "batch_means": batches} | changes


def test_both_methods_cover_when_the_series_is_independent():
    found = run_study(delay_study(), ["method"], ["coverage_pct", "cycles", "long_run_mean"])
    for method in ("trapping", "batch_means"):
        assert found[f"method={method}", "coverage_pct"].value == pytest.approx(95, abs=4 * 0.69)
    assert found["method=trapping", "cycles"].value == pytest.approx(200, abs=4 * (160 / 5) ** 0.5)
    assert found["", "long_run_mean"].value == pytest.approx(1, abs=4 * 0.577 / 1000)


@pytest.mark.parametrize(
    ("changes", "error", "message"),
    [
        ({"lengths": 1e12}, InputError, "held in memory"),
        ({"warm_up": 1e5}, InputError, "warm-up must end"),
        ({"batch_means": {"length": 10, "size": 1, "truncation": 10}}, InputError, "shorter than the length"),
        ({"trace": {"p90(wait)": 1}}, InputError, "only means"),
        ({"lengths": 50}, NoAnswerError, "nobody has left"),
    ],
)
def test_a_study_that_cannot_answer_says_why(changes, error, message):
    with pytest.raises(error, match=message):
        run_study(delay_study(**changes), ["method"], ["coverage_pct"])
