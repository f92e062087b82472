import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

from regensim import InputError, estimate_cycles, estimate_difference, estimate_series
from support.series import autoregression, mm1_levels, mm1_waits, reflect


@pytest.fixture
def rng():
    return np.random.default_rng(1)


def time_weighted(rng):
    times, levels = mm1_levels(rng, 20_000, 0.5)
    return levels, {"times": times}


def regenerating(rng):
    waits = mm1_waits(rng, 10_000, 0.5)
    return waits, {"regenerations": waits == 0}


def controlled(rng):
    steps = rng.exponential(1, 10_000) - rng.exponential(2, 10_000)
    return reflect(steps)[1:], {"controls": [(steps, -1)]}


HEALTHY = {
    "empty start": (4, lambda rng: (mm1_waits(rng, 100_000), {})),
    "full start": (1, lambda rng: (mm1_waits(rng, 10_000, 0.5, present=100), {})),
    "autoregression": (0, lambda rng: (autoregression(rng, 10_000, 0.9), {})),
    "time-weighted": (1, time_weighted),
    "regenerative": (1, regenerating),
    "controlled": (1, controlled),
    "quantile": (2 * np.log(5), lambda rng: (mm1_waits(rng, 10_000, 0.5), {"quantile": 0.9})),
}


@pytest.mark.parametrize("case", HEALTHY)
def test_intervals_cover_and_healthy_series_are_seldom_refused(rng, case):
    truth, make = HEALTHY[case]
    series = (make(rng) for _ in range(250))
    results = [estimate_series(values, confidence=0.9, **options) for values, options in series]
    hits = [result.lower <= truth <= result.upper for result in results if result.trusted]
    assert len(hits) >= 0.95 * len(results)
    assert stats.binomtest(sum(hits), len(hits), 0.9).pvalue > 0.001


@pytest.mark.parametrize(
    ("make", "verdict"),
    [
        (lambda rng: mm1_waits(rng, 20_000, 1.1), "no steady state: the series rises"),
        (lambda rng: rng.normal(size=5000) - np.linspace(0, 2, 5000), "no steady state: the series falls"),
        (lambda rng: mm1_waits(rng, 20_000, 1.0), "no steady state"),
        (lambda rng: mm1_waits(rng, 1000, 0.9), ""),
        (lambda rng: rng.random(50), "too short"),
        (lambda rng: np.full(5000, 0.1), "does not vary"),
        (lambda rng: rng.permutation(5000) < 3, "only 3 places"),
    ],
)
def test_series_with_no_honest_interval_get_none(rng, make, verdict):
    for _ in range(20):
        values = make(rng)
        for marks in (None, values == 0):
            result = estimate_series(values, regenerations=marks)
            assert not result.trusted
            assert verdict in result.warning
            assert np.isnan(result.lower)


def test_a_small_lasting_offset_and_a_late_spike_are_both_cut(rng):
    offset, spike = rng.normal(size=(2, 20_000))
    offset[:4000] += 0.5
    spike[200:300] += 50
    for values in (offset, spike):
        result = estimate_series(values)
        assert abs(result.estimate) < 4 * result.std_error < 0.05


def test_cycles_follow_the_classical_formula(rng):
    waits = mm1_waits(rng, 5000, 0.5)
    cycles = np.split(waits, np.flatnonzero(waits == 0))[1:-1]
    sums, lengths = np.array([[cycle.sum(), len(cycle)] for cycle in cycles]).T
    mean = sums.sum() / lengths.sum()
    std_error = np.std(sums - mean * lengths, ddof=1) / lengths.mean() / np.sqrt(len(cycles))
    for result in (estimate_cycles(sums, lengths), estimate_series(waits, regenerations=waits == 0)):
        assert (result.estimate, result.std_error) == pytest.approx((mean, std_error))
        assert (result.method, result.trusted) == ("regenerative", True)
    assert "fewer than 30" in estimate_cycles(sums[:20] + rng.random(20), lengths[:20]).warning


def test_points_that_do_not_regenerate_are_not_believed(rng):
    values = autoregression(rng, 20_000, 0.9)
    result = estimate_series(values, regenerations=np.arange(20_000) % 5 == 0)
    assert result.method == "batch_means"
    assert "the cycles are correlated" in result.notes[0]
    assert not estimate_cycles(values, np.ones(20_000)).trusted


def test_a_run_that_stops_regenerating_is_not_judged_by_its_healthy_start(rng):
    waits = np.concatenate([mm1_waits(rng, 10_000, 0.5), 1 + mm1_waits(rng, 10_000, 1.2)])
    assert "no steady state" in estimate_series(waits, regenerations=waits == 0).warning


def test_controls_of_cycles_help_and_a_wrong_known_mean_is_caught(rng):
    control = rng.exponential(1, 2000)
    sums, lengths = 3 * control + rng.normal(0, 0.3, 2000), np.full(2000, 2)
    result = estimate_cycles(sums, lengths, controls=[(control, 1)])
    assert abs(result.estimate - 1.5) < 4 * result.std_error
    assert result.variance_reduction == pytest.approx(101, rel=0.25)
    wrong = estimate_cycles(sums, lengths, controls=[(control, 1.25)])
    assert not wrong.trusted
    assert "below its known mean" in wrong.warning


def test_replications_give_students_interval_unless_they_drift_or_repeat(rng):
    means = rng.normal(size=8)
    result = estimate_series(means, replications=list("abcdefgh"))
    assert result.std_error == pytest.approx(stats.sem(means))
    assert result.half_width >= stats.t.ppf(0.975, 7) * result.std_error * (1 - 1e-9)
    labels = np.repeat(range(4), 2000)
    overloaded = np.concatenate([mm1_waits(rng, 2000, 1.2) for _ in range(4)])
    assert "no steady state" in estimate_series(overloaded, replications=labels).warning
    assert "share a seed" in estimate_series(np.tile(rng.random(2000), 4), replications=labels).warning


def test_many_short_replications_are_not_mistaken_for_a_steady_state(rng):
    for _ in range(10):
        waits = np.concatenate([mm1_waits(rng, 50) for _ in range(100)])
        assert not estimate_series(waits, replications=np.arange(5000) // 50).trusted


@pytest.mark.parametrize(("count", "size", "load"), [(20, 1000, 0.9), (5, 500, 0.8)])
def test_replications_that_barely_leave_their_start_are_warned_of(rng, count, size, load):
    labels = np.arange(count).repeat(size)
    runs = (np.concatenate([mm1_waits(rng, size, load) for _ in range(count)]) for _ in range(40))
    assert sum(estimate_series(waits, replications=labels).trusted for waits in runs) <= 2


def test_an_infinite_variance_is_warned_of_and_a_long_finite_tail_is_not(rng):
    wild = [estimate_series(rng.pareto(1.5, 10_000)) for _ in range(40)]
    assert sum("variance may be infinite" in each.warning and not each.trusted for each in wild) >= 32
    assert all(estimate_series(rng.lognormal(0, 1, 10_000)).trusted for _ in range(40))
    assert estimate_series(rng.pareto(1.5, 10_000), quantile=0.9).trusted


def test_the_difference_of_overloaded_systems_is_refused(rng):
    waits = mm1_waits(rng, 10_000, 1.2)
    assert "no steady state" in estimate_difference(waits + rng.random(10_000), waits).warning


def test_quantiles_at_an_atom_and_beyond_the_data(rng):
    waits = mm1_waits(rng, 10_000, 0.5)
    atom = estimate_series(waits, quantile=0.25)
    assert (atom.lower, atom.upper, atom.trusted) == (0, 0, True)
    assert "too few observations lie beyond" in estimate_series(waits, quantile=0.9999).warning


def test_a_relative_precision_of_zero_says_why(rng):
    values = rng.normal(size=1000)
    assert "may be 0" in estimate_series(values - values.mean(), precision="1%").warning


def test_missing_values_of_any_kind_are_counted(rng):
    values = rng.integers(0, 9, 500).tolist()
    for holey in (
        [None, *values],
        pd.Series([pd.NA, *values], dtype="Int64"),
        np.ma.masked_less([-1, *values], 0),
    ):
        result = estimate_series(holey)
        assert (result.estimate, result.observations) == (estimate_series(values).estimate, 501)
        assert "left out 1 of 501" in result.notes[0]


@given(seed=st.integers(0, 999), scale=st.floats(1e-6, 1e6), shift=st.floats(-1e3, 1e3))
def test_a_change_of_units_changes_the_interval_alike(seed, scale, shift):
    values = autoregression(np.random.default_rng(seed), 3000, 0.5)
    plain, moved = estimate_series(values), estimate_series((values + shift) * scale)
    np.testing.assert_allclose(
        [moved.lower / scale - shift, moved.half_width / scale], [plain.lower, plain.half_width], atol=1e-8
    )


@given(
    st.lists(st.tuples(st.sampled_from([0, 1, 2.5, np.nan]), st.integers(0, 2)), max_size=8),
    st.integers(1, 60),
)
@pytest.mark.filterwarnings("error")
def test_odd_data_gives_a_verdict_or_a_message_and_nothing_else(pattern, repeats):
    values, extra = np.tile(np.array(pattern, float).reshape(-1, 2).T, repeats)
    options = {"weights": extra, "times": extra.cumsum(), "replications": extra, "regenerations": extra == 0}
    for name, column in options.items():
        for quantile in (None, 0.5):
            try:
                result = estimate_series(values, quantile=quantile, **{name: column})
            except InputError:
                continue
            assert result.lower <= result.estimate <= result.upper if result.trusted else result.warning


@pytest.mark.parametrize(
    ("values", "options", "message"),
    [
        ([], {}, "no values"),
        ([np.nan], {}, "all are blank"),
        (["a"], {}, "real numbers"),
        ([[1, 2]], {}, "one dimension"),
        ([1, np.inf], {}, "number 2 is inf"),
        ([1, 2], {"weights": [1]}, "2 values but 1 weights"),
        ([1, 2], {"controls": [[1, 2, 3]]}, "list of pairs"),
        ([1, 2], {"times": pd.to_datetime(["2024", "2025"])}, "real numbers"),
    ],
)
def test_bad_arguments_are_explained(values, options, message):
    with pytest.raises(InputError, match=message):
        estimate_series(values, **options)
