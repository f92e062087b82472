"""benchmarks/staffing.py judges a day of full size."""

from dataclasses import replace

import numpy as np
import pytest

from regensim import Chain, InputError, Network, distribution, optimize_model
from regensim.network import Arrivals, Breakdowns, Station
from support.known_choices import exact, markov_queue
from support.known_days import Day

TIME = distribution("exponential", mean=1)
DAY = Day((1, 6, 6, 1), slot=2, service=1, within=0.25, patience=4, room=25)
QUICK = {"tolerance": "5%"}


def test_the_forward_equations_give_a_steady_queues_value():
    found, spare = replace(DAY, rates=(3, 3), slot=20).judge([6, 6])
    assert found == pytest.approx(exact(markov_queue(3, servers=6, patience=DAY.model.patience), DAY.measure))
    assert spare.tolist() == [1, 1]


def test_every_slot_meets_its_target_and_pays_for_the_queue_that_it_is_left():
    decision = DAY.staff(**QUICK)
    levels = decision.values["servers"]
    found, spare = DAY.judge(levels)
    assert decision.trusted
    assert found.min() >= DAY.target
    assert spare.max() < 2
    assert levels[3] > levels[0]
    assert levels[2] > levels[1]
    for estimate, truth in zip(decision.estimates.bins(DAY.measure), found, strict=True):
        assert abs(estimate.estimate - truth) < 4 * estimate.std_error
    # With Exp(1) service the offered load m obeys m' = rate - m, so in the quiet slot it falls from 5.91.
    assert decision.rows[3]["offered_load"] == pytest.approx(1 + 4.91 * (1 - np.exp(-2)) / 2, rel=0.03)


@pytest.mark.parametrize(("constraint", "level"), [("wait <= 0.02", 7), ("utilization <= 80%", 4)])
def test_a_steady_day_has_the_level_of_theory(constraint, level):
    model = markov_queue(3, period=20)  # Seven servers give a wait of 0.0094, and six 0.033.
    decision = optimize_model(model, staff={"every": 10}, subject_to=constraint, **QUICK)
    assert decision.values["servers"] == [level, level]


def test_a_measure_that_no_staff_could_bring_to_zero_is_not_overstaffed():
    model = markov_queue(3, period=20)  # Four servers give 1.509, and five 1.118.
    decision = optimize_model(model, staff={"every": 20}, subject_to="sojourn <= 1.2", **QUICK)
    assert decision.values["servers"] == [5]


def test_closed_slots_have_nobody_but_for_a_horizons_last():
    stations = {"door": Station(service=distribution("deterministic", value=0), next="desk")}
    stations["desk"] = Station(service=TIME)
    shop = Network(stations=stations, arrivals=[Arrivals(arrival_rate=[0, 3, 0, 0], to="door")])
    question = {"staff": {"every": 5, "station": "desk"}, "subject_to": "desk.service_level(0.1) >= 70%"}
    # By the forward equations, three servers give 0.549 and four 0.764.
    assert optimize_model(shop, **question, horizon=20, **QUICK).values["servers"] == [0, 4, 0, 1]


def test_a_target_that_no_staff_could_meet_is_reported():
    decision = optimize_model(DAY.model, staff={"every": 2}, subject_to="sojourn <= 0.9")
    assert (decision.trusted, decision.model, decision.rows) == (False, None, [])
    assert decision.summary.startswith(
        "No schedule meets the constraints. Even with servers to spare, sojourn is"
    )


def test_a_schedule_is_not_guaranteed_on_too_small_a_budget():
    decision = DAY.staff(max_observations=1000)
    assert not decision.trusted
    assert "raise max_observations" in decision.summary


@pytest.mark.parametrize(
    ("keys", "words"),
    [
        ({"staff": 30}, "staff has every"),
        ({"staff": {"every": 0}}, "every must be"),
        ({"staff": {"every": 0.001}}, "8,000 slots, and 500 is the most"),
        ({"staff": {"every": 2, "station": "desk"}}, "a queue needs no station"),
        ({"staff": {"every": 3}, "horizon": 16}, "slots must divide the period"),
        ({"horizon": 8, "warmup": 2}, "starts at 0 lies in the warmup"),
        ({"vary": {"servers": [1]}}, "vary or staff, not both"),
        ({"minimize": "wait"}, "takes no minimize"),
        ({"subject_to": ()}, "what each slot must meet"),
        ({"model": markov_queue(1)}, "no day to staff"),
        ({"model": markov_queue(1, period=4, breakdowns=Breakdowns(up=TIME, repair=TIME))}, "a fixed number"),
        (
            {"model": Chain.from_matrix(transitions=[[1]], reward=[1]), "subject_to": "reward < 2"},
            "a chain has no",
        ),
    ],
)
def test_a_wrong_question_is_refused(keys, words):
    with pytest.raises(InputError, match=words):
        optimize_model(**{"model": DAY.model, "staff": {"every": 2}, "subject_to": "wait <= 1"} | keys)
