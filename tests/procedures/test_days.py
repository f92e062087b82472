"""Schedules, horizons and bins, from the model to the interval, against what can be worked out."""

import math

import numpy as np
import pytest

from random_models.forward import MarkovDay, unlimited_number
from regensim import Chain, Network, Queue, distribution, estimate_model
from regensim.errors import InputError, NoAnswerError, UnstableModelError
from regensim.kernels.network import days
from regensim.network import Arrivals, Population, Station
from regensim.variates.distributions import Deterministic, Exponential

UNIT = Exponential(1)
RATES, SERVERS = [1, 5, 0, 2], [2, 3, 4, 1]


def sure(model, measures, observations=200_000, **keys):
    """Intervals that hardly ever miss, since a test looks at many."""
    return estimate_model(model, measures, observations=observations, confidence=0.9999, **keys)


def assert_covered(estimates, truths, widest=0.1):
    """The intervals must be narrow enough to mean something."""
    for each, truth in zip(estimates, truths, strict=True):
        if math.isnan(truth):
            assert math.isnan(each.estimate), each
        else:
            assert each.lower - 1e-9 <= truth <= each.upper + 1e-9, (each, truth)
            assert each.half_width <= widest * np.nanmax(np.abs(truths)) + 1e-9, each
        assert each.trusted, each


def rows(results, measure):
    return [results[measure], *results.bins(measure)]


def values(results, measure):
    return [each.estimate for each in results.bins(measure)]


@pytest.mark.parametrize("rates", [[0.1, 2], [0, 2]])
@pytest.mark.parametrize("horizon", [None, 2])
def test_each_slot_has_its_own_rate_though_gaps_cross_into_it(rates, horizon):
    counter = Queue(arrival_rate=rates, period=2, service=Deterministic(0))
    assert_covered(sure(counter, "throughput", by=1, horizon=horizon).bins("throughput"), rates, 0.02)


def test_unlimited_servers_at_the_ends_of_a_quiet_and_a_busy_slot():
    """The middle of the last bin is 0.01 before the end, where the slope is the rate less the number."""
    model = Queue(arrival_rate=[0, 2], period=2, service=UNIT, servers=math.inf)
    bins = sure(model, "number", by=0.02).bins("number")
    assert_covered([bins[49], bins[99]], [0.5379 * 1.01, 1.4621 - 0.01 * (2 - 1.4621)], 0.02)


@pytest.mark.parametrize("repeats", [True, False])
def test_unlimited_servers_follow_their_closed_form(repeats):
    rates, service = [3, 20, 0, 8, 1], distribution("lognormal", mean=2, sd=3)
    model = Queue(arrival_rate=rates, period=5, service=service, servers=math.inf)
    found = sure(model, "number", by=1, horizon=None if repeats else 5).bins("number")
    assert_covered(found, unlimited_number(rates, 1, service, repeats), 0.03)


@pytest.mark.parametrize(
    ("keys", "exact"),
    [
        ({"servers": SERVERS}, {}),
        ({"servers": [2, 3, 4, 0], "waiting_room": 2}, {"room": 2}),
        ({"servers": [2] * 4, "patience": Exponential(2)}, {"impatience": 0.5}),
    ],
)
@pytest.mark.parametrize(("horizon", "skipped"), [(None, 0), (8, 0), (8, 1)])
def test_markov_queues_follow_the_forward_equations_bin_by_bin(keys, exact, horizon, skipped):
    day = MarkovDay(RATES, keys["servers"], 2, repeats=not horizon, size=64, **exact)
    truths = [day.truths(skipped, 4), *(day.truths(slot, slot + 1) for slot in range(skipped, 4))]
    model = Queue(arrival_rate=RATES, period=8, service=UNIT, shift_end="hand_over", **keys)
    measures = [name for name, value in truths[0].items() if value > 1e-6]
    results = sure(model, [*measures, "prob(number >= 3)"], horizon=horizon, warmup=2 * skipped, by=2)
    for measure in measures:
        assert_covered(rows(results, measure), [each[measure] for each in truths], 0.15)
    crowded = [slot.time_at[3:].sum() / 2 for slot in day.slots[skipped:]]
    assert_covered(results.bins("prob(number >= 3)"), crowded)


def clockwork(servers, measure="wait", **keys):
    """Arrivals at 1, 2 and 3 each need 5 at the desk. Later ones are lost at the door."""
    stations = {
        "door": Station(service=Deterministic(0), servers={0: 1, 3.5: 0}, waiting_room=0, next="desk"),
        "desk": Station(service=Deterministic(5), servers=servers, shift_end=keys.pop("shift_end", None)),
    }
    model = Network(stations=stations, arrivals=[Arrivals(interarrival=Deterministic(1), to="door")])
    return estimate_model(model, f"desk.{measure}", observations=10_000, **{"horizon": 20, "by": 1} | keys)


def test_a_server_who_goes_off_duty_finishes_and_nobody_takes_the_place():
    assert values(clockwork({0: 2, 4: 1}), "desk.wait")[1:4] == [0, 0, 7 - 3]
    assert clockwork({0: 2, 4: 1}, "utilization")["desk.utilization"].estimate == pytest.approx(15 / 26)


def test_a_server_who_comes_on_duty_starts_at_once():
    assert values(clockwork({0: 1, 4: 2}), "desk.wait")[1:4] == [0, 4 - 2, 6 - 3]


def test_the_last_to_begin_is_handed_over_and_resumes():
    sojourns = values(clockwork({0: 2, 4: 1}, "sojourn", shift_end="hand_over"), "desk.sojourn")
    assert sojourns[1:4] == [5, 9 - 2, 14 - 3]


def test_those_left_at_the_horizon_are_served_by_the_last_on_duty_or_dropped_with_a_note():
    assert values(clockwork({0: 1, 4: 0}, horizon=10), "desk.wait")[1:4] == [0, 10 - 2, 15 - 3]
    dropped = clockwork(1, horizon=10, unfinished="drop")
    assert dropped["desk.wait"].estimate == (0 + 4) / 2
    assert any("2 customers a replication, 22.2% of all" in note for note in dropped.notes)


def test_a_mean_is_total_over_count_and_not_a_mean_of_daily_means():
    """A batch of n waits n (n - 1) / 2 in all. Days of 1 and 9 have means of 0 and 4."""
    model = Queue(interarrival=Deterministic(1), batch={1: 0.5, 9: 0.5}, service=Deterministic(1))
    assert_covered([sure(model, "wait", horizon=1.5)["wait"]], [36 / 10], 0.02)


@pytest.mark.parametrize(("agents", "level"), [(13, 0.79559), (14, 0.88835)])
def test_a_slot_long_after_a_change_is_erlang_c(agents, level):
    calls = {"arrival_rate": [100 / 30] * 2, "period": 600, "servers": [20, agents]}
    results = sure(Queue(**calls, service=Exponential(3)), "service_level(1/3)", 10**6, by=150)
    assert_covered(results.bins("service_level(1/3)")[-1:], [level], 0.04)


def test_a_population_begins_at_home_and_no_trip_begins_after_the_horizon():
    stations = {
        "up": Station(service=UNIT, servers=math.inf, next="fix"),
        "fix": Station(service=UNIT, next="up"),
    }
    results = sure(
        Network(stations=stations, population=Population(size=1, at="up")), ["number", "sojourn"], horizon=1
    )
    assert_covered([results["number"], results["sojourn"]], [0.5 - (1 - math.exp(-2)) / 4, 1], 0.03)


def test_a_relative_precision_holds_each_bin_to_its_share_of_the_largest():
    model = Queue(arrival_rate=[0.05, 4, 0], servers=3, service=UNIT)
    quiet, rush, closed = estimate_model(model, "wait", horizon=15, by=5, precision="2%").bins("wait")
    assert max(quiet.half_width, rush.half_width) <= 0.02 * rush.estimate
    assert quiet.lower == 0 < quiet.upper
    assert math.isnan(closed.estimate)
    assert [(each.trusted, each.warning) for each in (quiet, rush, closed)] == [(True, "")] * 3


def test_a_bin_that_hardly_anybody_comes_in_gets_no_interval_and_does_not_hold_the_run():
    model = Queue(arrival_rate=[4, 1e-3], servers=3, service=UNIT)
    sliver = estimate_model(model, "sojourn", horizon=10, by=5, precision="1%").bins("sojourn")[1]
    assert math.isnan(sliver.upper)
    assert "too few" in sliver.warning
    assert sliver.observations < 10**6


def test_a_share_that_never_varied_leaves_room_by_its_customers_if_they_are_fewer_than_the_days():
    model = Queue(arrival_rate=0.01, servers=3, service=UNIT)
    level = estimate_model(model, "service_level(0)", horizon=1, observations=10**5)["service_level(0)"]
    assert (level.estimate, level.upper) == (1, 1)
    assert 1 - level.lower == pytest.approx(3 / 1000, rel=0.2)


def test_quantiles_by_bin():
    model = Queue(arrival_rate=[1, 4], servers=math.inf, service=UNIT)
    assert_covered(rows(sure(model, "p90(sojourn)", horizon=4, by=2), "p90(sojourn)"), [math.log(10)] * 3)


def test_a_few_long_replications_are_warned_of_and_one_that_cannot_end_is_refused():
    model = Queue(arrival_rate=1, servers=2, service=UNIT)
    assert (
        "a replication has about"
        in estimate_model(model, "wait", horizon=5000, observations=30_000)["wait"].warning
    )
    with pytest.raises(NoAnswerError, match="one replication takes more than the 1,000 observations"):
        estimate_model(model, "wait", horizon=1e9, observations=1000)


def test_variants_meet_the_same_days_though_they_use_different_numbers_of_variates():
    def rota(rates):
        return Queue(arrival_rate=rates, servers=2, service=UNIT)

    results = sure({"a": rota([2, 1]), "b": rota([2, 3])}, "wait", horizon=10, by=5, controls="none")
    exact = [
        MarkovDay(rates, [2, 2], 5, repeats=False, size=64).truths(1, 2)["wait"] for rates in ([2, 1], [2, 3])
    ]
    same, later = results.bins("b-a:wait")
    assert abs(same.estimate) < 0.1 * results.bins("a:wait")[0].half_width
    assert_covered([later], [exact[1] - exact[0]])


def test_a_variant_without_schedules_can_stand_beside_one_with():
    plain = Queue(arrival_rate=1, servers=2, service=UNIT)
    rota = Queue(arrival_rate=1, servers=[3, 1], period=4, service=UNIT, shift_end="hand_over")
    exact = MarkovDay([1, 1], [3, 1], 2, repeats=True, size=64).truths(0, 2)["wait"]
    assert_covered([sure({"a": plain, "b": rota}, "wait")["b-a:wait"]], [exact - 1 / 3], 0.5)


def test_controls_narrow_a_days_interval():
    results = sure(Queue(arrival_rate=[2, 8, 2], servers=4, service=UNIT), "wait", horizon=15)
    assert results["wait"].variance_reduction > 4


def test_stability_is_judged_over_the_period_and_overtime_counts():
    def rota(rates, servers, shift_end):
        return Queue(arrival_rate=rates, servers=servers, period=1, service=UNIT, shift_end=shift_end)

    assert estimate_model(rota([1.5, 0], 1, "finish"), "wait", precision="10%").trusted
    with pytest.raises(UnstableModelError, match=r"load over the period is 1\.2 .*give a horizon"):
        estimate_model(rota(0.6, [1, 0], "hand_over"), "wait")
    assert estimate_model(rota(0.6, [1, 0], "finish"), "wait", precision="10%").trusted
    with pytest.raises(UnstableModelError, match=r"in a trial run.*give a horizon"):
        estimate_model(rota(0.99, [1, 0], "finish"), "wait")
    assert estimate_model(rota(3, 1, "finish"), "wait", horizon=10, precision="10%").trusted


def test_a_day_that_never_empties_says_where_and_what_to_do(monkeypatch):
    monkeypatch.setattr(days, "_LONGEST_DRAIN", 1000)
    again = Station(service=UNIT, next={"a": 1 - 1e-12, "exit": 1e-12})
    model = Network(stations={"a": again}, arrivals=[Arrivals(arrival_rate=1, to="a")])
    with pytest.raises(NoAnswerError, match=r"never empties.*most of them at a; use unfinished: drop"):
        estimate_model(model, horizon=10)


@pytest.mark.parametrize(
    ("model", "keys", "message"),
    [
        (Queue(arrival_rate=[1, 2], service=UNIT), {}, "a schedule needs a period"),
        (Queue(arrival_rate=0.5, service=UNIT), {"by": 1}, "by needs a horizon, or a model with a period"),
        (Queue(arrival_rate=0.5, service=UNIT), {"horizon": 10, "by": 0.001}, "by makes 10,000 bins"),
        (
            Queue(arrival_rate={0: 0, 5: 1}, service=UNIT),
            {"horizon": 4},
            "arrival_rate is 0 until the horizon",
        ),
        (Queue(arrival_rate=[0, 1], period=1, service=UNIT), {"horizon": 1e9}, "changes over 250,000 times"),
        (Queue(arrival_rate=[0, 1], period=1, service=UNIT), {"method": "regenerative"}, "whole periods"),
        (Chain.from_matrix(transitions=[[0, 1], [1, 0]]), {"by": 1}, "by needs a horizon"),
        (
            Chain.from_matrix(transitions=[[0, 1], [1, 0]]),
            {"horizon": 2.5},
            "a whole number of the chain's steps",
        ),
        (Chain.from_matrix(rates=[[0, 1], [0, 0]]), {}, "no rate leads out of state 1.*give a horizon"),
    ],
)
def test_what_cannot_be_run_is_refused(model, keys, message):
    with pytest.raises(InputError, match=message):
        estimate_model(model, **keys)


def test_a_chain_in_steps_follows_the_powers_of_its_matrix():
    matrix = np.array([[0.9, 0.1, 0], [0.2, 0.5, 0.3], [0, 0, 1]])
    means = [np.linalg.matrix_power(matrix, step)[1] @ [0, 1, 2] for step in range(2, 8)]
    results = sure(Chain.from_matrix(transitions=matrix, start=1), "reward", horizon=8, warmup=2, by=1)
    assert_covered(rows(results, "reward"), [np.mean(means), *means], 0.03)


def test_a_machine_that_fails_for_good():
    machines = {
        name: Chain.from_matrix(rates=[[0, rate], [0, 0]], states=["up", "down"])
        for name, rate in (("a", 1), ("b", 1.1))
    }
    results = sure(machines, "prob(up)", horizon=3, by=1, controls="none")
    a, b = (-np.diff(np.exp(-rate * np.arange(4))) / rate for rate in (1, 1.1))
    assert_covered(results.bins("a:prob(up)"), a, 0.03)
    assert_covered(results.bins("b-a:prob(up)"), b - a)
