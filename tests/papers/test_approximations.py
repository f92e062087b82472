"""Kim's single-server tables, and the four approximations of the paper's section 4.1."""

import numpy as np
import pytest

from regensim.errors import InputError
from regensim.techniques import approximations
from regensim_experiments.papers.published import printed_cells
from support.papers import entries, failures, queue_spec, run_edited, run_study

STUDY = {"kind": "approximations", "model": queue_spec(1, 0.8), "centre": 3.2}

# The limit of the estimate and the cycles per customer, from a numerical solution without simulation.
LIMITS = {
    "method=classical": (3.2, 0.2),
    "method=complete;delta=1": (3.6700, 0.0920),
    "method=complete;delta=0.5": (3.3305, 0.0470),
    "method=partial;epsilon=3": (3.6276, 0.591),
    "method=partial;epsilon=1": (3.2151, 0.182),
    "method=partial_fed_back;epsilon=3": (3.550, 0.853),
    "method=partial_fed_back;epsilon=1": (3.309, 0.214),
    "method=approximate;epsilon=3": (3.2, 0.591),
    "method=approximate;epsilon=1": (3.2, 0.182),
    "method=lower_bound;epsilon=3": (0.107, 0.388),
    "method=lower_bound;epsilon=1": (1.567, 0.130),
    "method=upper_bound;epsilon=3": (9.387, 0.200),
    "method=upper_bound;epsilon=1": (5.924, 0.153),
}


@pytest.fixture(scope="module")
def long_runs():
    methods = sorted({row.split(";")[0].removeprefix("method=") for row in LIMITS} | {"bounding"})
    study = STUDY | {
        "customers": 100_000,
        "runs": 6,
        "methods": methods,
        "epsilon": [3, 1],
        "delta": [1, 0.5],
    }
    columns = ["mean", "cycles_per_customer", "run_lower", "run_upper", "coverage_pct"]
    return run_study(study, ["method", "epsilon", "delta"], columns, reruns=12)


@pytest.mark.parametrize("row", LIMITS)
def test_each_approximation_tends_to_its_own_limit(long_runs, row):
    for column, limit in zip(("mean", "cycles_per_customer"), LIMITS[row], strict=True):
        entry = long_runs[row, column]
        assert entry.value == pytest.approx(limit, abs=5 * entry.std_error + 0.0005)


def test_bounding_joins_the_two_bounds_and_covers(long_runs):
    row = "method=bounding;epsilon=1"
    for column, limit in (("run_lower", 1.45), ("run_upper", 6.12)):
        assert long_runs[row, column].value == pytest.approx(
            limit, abs=5 * long_runs[row, column].std_error + 0.005
        )
    assert long_runs[row, "coverage_pct"].value == 100
    assert long_runs["method=partial;epsilon=3", "coverage_pct"].value < 5


def test_the_bounds_hold_on_every_path_even_when_the_trap_reaches_below_zero():
    rng = np.random.default_rng(1)
    run = approximations.QueueRun.from_times(rng.exponential(0.8, 5000), rng.exponential(1, 5000))
    for bound, sign in ((approximations.lower_bound, -1), (approximations.upper_bound, 1)):
        sums, lengths = bound(run, 1, 2)
        true_sums = np.diff(np.cumsum(run.waits)[np.cumsum(lengths).astype(int) - 1], prepend=0)
        assert (sums >= 0).all()
        assert (sign * (sums - true_sums) > -1e-9).all()


def test_a_method_without_its_parameter_is_refused():
    with pytest.raises(InputError, match="complete needs delta"):
        run_study(STUDY | {"customers": 100, "runs": 2, "methods": "complete"}, [], ["mean"])


def test_a_trap_that_is_never_reached_gives_no_number():
    study = STUDY | {"customers": 100, "runs": 2, "methods": "partial", "epsilon": 1, "centre": 1000}
    cells = run_study(study, [], ["mean", "coverage_pct"])
    assert np.isnan(cells["", "mean"].value)
    assert cells["", "coverage_pct"].value == 0


def test_the_two_tables_hold_every_printed_cell():
    result = run_edited("kim", "studies.single_server.runs=2", tables=["1", "2"], reruns=1)
    assert entries(result).keys() == {key for key in printed_cells("kim") if key[0] in ("1", "2")}


def test_recording_the_centre_agrees_with_the_paper_and_feeding_it_back_does_not(monkeypatch):
    def run():
        only = ("customers=50000", "methods=partial", "epsilon=1")
        return run_edited(
            "kim", *(f"studies.single_server.{each}" for each in only), tables=["1", "2"], reruns=12
        )

    assert [entry.verdict for entry in entries(run()).values()] == ["agrees"] * 3
    monkeypatch.setattr(approximations, "partial_recorded", approximations.partial_fed_back)
    assert ("1", "customers=50000;method=partial;epsilon=1", "mean") in failures(run())
