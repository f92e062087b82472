import math
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from regensim import Chain, NoAnswerError, Queue, distribution, estimate_model
from regensim.errors import InputError
from regensim.procedures import steady_state as run
from regensim.procedures.request import Request
from support.known_models import birth_death, closed_network, exponential, open_network, priorities, queue


def assert_finds(estimate, truth, within=1e-9):
    assert estimate.trusted, estimate.warning
    assert abs(estimate.estimate - truth) <= 2 * estimate.half_width + within, str(estimate)


def constant(value):
    return distribution("deterministic", value=value)


def test_means_quantiles_and_tails_of_the_mm1_queue():
    truths = {
        "wait": 4,
        "sojourn": 5,
        "number": 4,
        "queue_length": 3.2,
        "utilization": 0.8,
        "throughput": 0.8,
        "median(wait)": 5 * math.log(1.6),
        "p90(wait)": 5 * math.log(8),
        "p10(wait)": 0,
        "p90(sojourn)": 5 * math.log(10),
        "prob(wait > 5)": 0.8 * math.exp(-1),
        "prob(wait <= 0)": 0.2,
    }
    found = estimate_model(queue(0.8), list(truths))
    for name, truth in truths.items():
        assert_finds(found[name], truth)
        assert found[name].half_width <= 0.01 * found[name].estimate
        assert found[name].method == "regenerative"


def test_levels_are_weighted_by_time():
    found = estimate_model(
        queue(0.5), ["p90(number)", "prob(number >= 2)", "prob(queue_length < 1)"], precision="3%"
    )
    assert (found["p90(number)"].lower, found["p90(number)"].upper) == (3, 3)
    assert_finds(found["prob(number >= 2)"], 0.25)
    assert_finds(found["prob(queue_length < 1)"], 0.75)


def test_a_system_that_is_never_empty_gets_batch_means():
    found = estimate_model(queue(45, servers=50), "wait", precision="5%")
    assert_finds(found["wait"], 0.363864 / 5)
    assert found["wait"].method == "batch_means"
    assert "warm-up" in found.notes[0]


def test_priorities_and_loss():
    found = estimate_model(priorities(), ["urgent.sojourn", "normal.sojourn"])
    assert_finds(found["urgent.sojourn"], 2)
    assert_finds(found["normal.sojourn"], 6)
    lossy = queue(40, exponential(1 / 30), servers=3, waiting_room=4)
    assert_finds(estimate_model(lossy, "sojourn")["sojourn"], 0.036517, within=1e-6)


@pytest.mark.parametrize(("model", "station"), [(open_network(), "build"), (closed_network(), "disk")])
def test_every_measure_of_a_network_agrees_with_its_product_form(model, station):
    quantities = ["wait", "sojourn", "number", "queue_length", "utilization", "throughput"]
    found = estimate_model(model, quantities + [f"{station}.{name}" for name in quantities], precision="3%")
    for estimate in found.values():
        assert_finds(estimate, estimate.exact)


@pytest.mark.parametrize(
    ("chain", "share"),
    [
        (Chain.from_matrix(transitions=[[0, 1], [1, 0]]), 1 / 2),
        (Chain.from_matrix(rates=[[-3, 3], [4, -4]]), 4 / 7),
        (Chain.from_matrix(transitions=[[0.4, 0.6], [0.2, 0.8]]), 1 / 4),
    ],
)
def test_small_chains(chain, share):
    assert_finds(estimate_model(chain, "prob(0)")["prob(0)"], share)


def test_a_chains_quantile_is_one_of_its_rewards():
    chain = replace(birth_death(), reward=np.arange(200) / 7 - 3)
    found = estimate_model(chain, "p80(reward)", precision=0.01)["p80(reward)"]
    assert found.lower == found.upper == 9 / 7 - 3


def test_a_chain_that_never_leaves_its_start_in_the_run_is_not_trusted():
    sticky = Chain.from_matrix(transitions=[[1 - 1e-12, 1e-12], [1e-12, 1 - 1e-12]])
    found = estimate_model(sticky, "prob(0)")["prob(0)"]
    assert found.estimate == 1
    assert not found.trusted


def test_the_run_waits_for_its_slowest_measure():
    quick = estimate_model(queue(0.8), ["utilization"])
    both = estimate_model(queue(0.8), ["utilization", "prob(wait > 15)"])
    assert both["utilization"].observations > 3 * quick["utilization"].observations
    assert both["prob(wait > 15)"].half_width <= 0.01 * both["prob(wait > 15)"].estimate


@given(
    st.sampled_from([queue(0.9), queue(45, servers=50), closed_network(), birth_death()]),
    st.sampled_from(["auto", "batch_means", "replications"]),
    st.integers(100, 20_000),
)
def test_a_cap_is_never_passed_and_gives_the_estimate_so_far(model, method, cap):
    measure = "reward" if isinstance(model, Chain) else "queue_length"
    found = estimate_model(model, measure, precision="0.01%", max_observations=cap, method=method)[measure]
    assert cap / 2 < found.observations <= cap
    assert math.isfinite(found.estimate)
    assert not found.trusted
    assert found.warning


@pytest.mark.parametrize("method", ["regenerative", "batch_means", "replications"])
def test_each_method_by_name_runs_for_a_fixed_length(method):
    found = estimate_model(queue(0.7), "wait", observations=500_000, method=method)["wait"]
    assert_finds(found, 0.7 / 0.3)
    assert found.method == method
    assert found.observations == pytest.approx(500_000, rel=0.02)


def test_regeneration_by_name_is_refused_where_it_cannot_work():
    with pytest.raises(InputError, match="needs an open model"):
        estimate_model(closed_network(), method="regenerative")
    with pytest.raises(NoAnswerError, match="too rare"):
        estimate_model(queue(45, servers=50), method="regenerative", max_observations=2e6)


def test_a_measure_that_is_zero_ends_and_says_why():
    never = estimate_model(queue(0.5), "loss", max_observations=1e7)["loss"]
    balanced = Chain.from_matrix(transitions=[[0.5, 0.5], [0.5, 0.5]], reward=[-1, 1])
    on_average = estimate_model(balanced, max_observations=1e7, controls="none")["reward"]
    for found in (never, on_average):
        assert found.observations < 2e6
        assert "absolute precision" in found.warning
        assert not found.trusted
    bounded = estimate_model(queue(0.5, waiting_room=80), "loss", precision=0.001)["loss"]
    assert bounded.trusted
    assert bounded.estimate == 0 < bounded.upper <= 0.001


def test_rounding_in_the_clock_does_not_cross_a_threshold():
    delay = queue(3, constant(0.7), servers=math.inf)
    found = estimate_model(delay, ["prob(sojourn <= 0.7)", "p80(sojourn)"])
    assert found["prob(sojourn <= 0.7)"].estimate == 1
    assert found["p80(sojourn)"].lower <= 0.7 <= found["p80(sojourn)"].upper
    assert found["p80(sojourn)"].trusted


def test_controls_that_fit_perfectly_leave_room_for_a_rule_that_never_applied():
    found = [
        estimate_model(queue(0.8, waiting_room=45), "wait", observations=1e5, seed=s)["wait"]
        for s in range(40)
    ]
    assert sum(each.lower <= each.exact <= each.upper for each in found) >= 35


def test_a_service_too_rare_to_be_met_keeps_the_interval_from_being_trusted():
    rare = distribution("hyperexponential", means=[1, 1e4], probabilities=[1 - 1e-7, 1e-7])
    found = estimate_model(queue(1, rare, servers=2), "wait", observations=1e5)["wait"]
    assert not found.trusted


def test_the_order_in_which_jobs_run_changes_no_digit():
    def backwards_in_threads(jobs):
        with ThreadPoolExecutor(2) as pool:
            return reversed(list(pool.map(lambda job: job(), reversed(jobs))))

    request = Request(measures=["wait", "p90(wait)"], observations=1_200_000)
    model = queue(1.2, servers=2)
    assert run.estimate_model(model, request, seed=3, mapper=backwards_in_threads, key="other").estimates[
        0
    ].upper == (run.estimate_model(model, request, seed=3).estimates[0].upper)


def test_the_order_of_stations_changes_no_digit():
    model = open_network()
    shuffled = replace(model, stations=dict(reversed(model.stations.items())))
    one, other = (estimate_model(each, observations=1e5)["sojourn"] for each in (model, shuffled))
    assert (one.estimate, one.std_error) == (other.estimate, other.std_error)


def test_the_exact_value_feeds_no_estimate(monkeypatch):
    honest = estimate_model(queue(0.8), "wait")["wait"]
    monkeypatch.setattr("regensim.procedures.variant.exact_values", lambda model, measures: [7.0])
    misled = estimate_model(queue(0.8), "wait")["wait"]
    assert (misled.lower, misled.upper, misled.observations) == (
        honest.lower,
        honest.upper,
        honest.observations,
    )
    assert "exact value" in misled.warning


def test_controls_cut_the_variance_across_seeds():
    def variance(controls):
        options = {"observations": 3e5, "controls": controls}
        return np.var(
            [estimate_model(queue(0.9), "wait", seed=s, **options)["wait"].estimate for s in range(20)]
        )

    assert variance("none") / variance("auto") > 500


def test_no_controls_and_no_trust_without_a_fourth_moment():
    pareto = distribution("scipy", name="pareto", params={"b": 3.5})
    found = estimate_model(
        Queue(interarrival=exponential(3), service=pareto), ["wait", "p50(sojourn)"], observations=1e5
    )
    assert found["wait"].variance_reduction == 1
    assert "fourth moment" in found["wait"].warning
    assert found["p50(sojourn)"].trusted


@pytest.mark.parametrize("values", [[0.7], [0.7, 0.7, 0.7], [0.3, 1.1], [0, 0, 0, 2.1]])
@pytest.mark.parametrize("room", [None, 1000])
def test_what_rounding_leaves_of_a_constant_is_no_control(values, room):
    model = queue(0.5, distribution("empirical", values=values), waiting_room=room)
    truth = 0.5 * np.mean(np.square(values)) / (2 * (1 - 0.5 * np.mean(values)))
    for seed in range(6):
        assert_finds(estimate_model(model, "wait", observations=5e4, seed=seed)["wait"], truth)


def test_a_skewed_remainder_of_the_controls_does_not_keep_a_run_going():
    model = queue(8, distribution("lognormal", mean=1, sd=3), servers=10, waiting_room=0)
    for seed in range(1, 6):
        found = estimate_model(model, "sojourn", precision="3%", seed=seed, max_observations=3e7)["sojourn"]
        assert_finds(found, 1)
        assert found.observations < 1e7


def test_a_very_short_run_says_so():
    assert "run longer" in estimate_model(queue(0.1), "sojourn", observations=2000)["sojourn"].warning
    assert (
        "max_observations"
        in estimate_model(queue(0.8), "p90(wait)", max_observations=1000)["p90(wait)"].warning
    )
