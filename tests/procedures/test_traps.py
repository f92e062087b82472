"""Models on which a run that believes only what it has seen gives a confident wrong interval."""

import pytest
from scipy.stats import binomtest

from regensim import InputError, Queue, distribution, estimate_model
from support import hard_models as hard
from support.known_models import CONFIDENCE, queue


def assert_near(estimate, truth):
    assert (estimate.trusted, estimate.warning) == (True, "")
    assert abs(estimate.estimate - truth) <= 2 * estimate.half_width, str(estimate)


@pytest.mark.parametrize(
    ("trap", "length"),
    [
        (hard.WIDE_DELAY, {"observations": 100_000}),
        (hard.OVERLOADED_ROOM, {"observations": 10_000}),
        (hard.long_trip(1e-5), {"observations": 100_000}),
        (hard.RARE_LONG_GAP, {"precision": "5%", "max_observations": 2_000_000}),
        (hard.PLAIN_QUEUE, {"precision": "7.5%", "max_observations": 1000}),
    ],
)
def test_a_run_too_short_for_its_model_is_never_trusted(trap, length):
    for seed in range(5):
        found = trap.run(seed, **length)
        assert not found.trusted
        assert "too short" in found.warning or "no steady state" in found.warning


@pytest.mark.parametrize(
    ("trap", "precision"),
    [
        (hard.MANY_SERVERS, "2%"),
        (hard.OVERLOADED_ROOM, "5%"),
        (hard.long_trip(1e-3), "10%"),
        (hard.RARE_LONG_GAP, "5%"),
        (hard.DISTANT_HALVES, "5%"),
    ],
)
def test_a_run_to_a_precision_goes_on_until_it_has_met_what_is_slow_or_rare(trap, precision):
    assert_near(trap.run(0, precision), trap.truth)


def test_each_replication_outlasts_the_long_services_of_many_servers():
    model = queue(15, distribution("lognormal", mean=1, sd=3), servers=20)
    found = hard.Trap(model, "utilization", 0.75).run(0, "2%", method="replications")
    assert_near(found, 0.75)


def test_controls_do_not_bias_the_tail_of_a_rare_class():
    trap = hard.RARE_CLASS._replace(measure="prob(hi.wait > 2.081)", truth=0.1)
    found = [trap.run(seed, observations=500_000) for seed in range(20)]
    assert binomtest(sum(map(trap.covered_by, found)), 20, CONFIDENCE, alternative="less").pvalue > 0.02
    assert sum(each.variance_reduction > 1.5 for each in found) >= 15


def test_a_line_over_its_hidden_capacity_is_refused():
    with pytest.raises(InputError, match=r"overloaded.*blocking"):
        estimate_model(hard.LINE_OVER_CAPACITY, "sojourn", observations=20_000)


def test_one_law_under_two_names_differs_by_nothing_and_the_run_ends():
    variants = {"a": queue(0.8), "b": queue(0.8, distribution("weibull", shape=1, mean=1))}
    for seed in range(5):
        found = estimate_model(variants, "wait", precision="5%", seed=seed)["b-a:wait"]
        assert (found.estimate, found.trusted) == (0, True)
        assert found.observations < 1e7


def test_nobody_waits_for_clockwork_at_a_load_of_one():
    found = estimate_model(Queue(interarrival=hard.constant(1), service=hard.constant(1)), "wait")["wait"]
    assert (found.lower, found.upper, found.trusted, found.warning) == (0, 0, True, "")
    assert found.observations < 1e5


def test_a_run_far_longer_than_its_precision_needs_says_why():
    found = hard.MANY_SERVERS.run(0, "10%")
    assert found.half_width < 0.075 / 2
    assert any("longer than a precision of 10% alone needs, because" in note for note in found.notes)
    plain = estimate_model(queue(0.8), "wait", precision="2%", controls="none")
    assert not any("longer than" in note for note in plain.notes)
