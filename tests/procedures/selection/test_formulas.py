import math

import pytest
from hypothesis import given
from hypothesis import strategies as st

from regensim import InputError, Network, Queue, distribution
from regensim.network import Arrivals, Station
from regensim.procedures.selection.formulas import parse_formula
from regensim.procedures.selection.goal import parse_goal

TIME = distribution("exponential", mean=1)
QUEUE = Queue(interarrival=TIME, service=TIME, servers=2, time_unit="min")
PATHS = ["model.servers", "model.copies"]
VALUES = {"model.servers": 3, "model.copies": 2}


def at(text, model=QUEUE):
    constant, weights = parse_formula(text, PATHS, model).at(VALUES)
    return constant, {measure.name: weight for measure, weight in weights.items()}


def goal(**keys):
    defaults = {"minimize": "model.servers", "maximize": None, "subject_to": [], "tolerance": "1%"}
    return parse_goal(QUEUE, PATHS, **defaults | keys)


@pytest.mark.parametrize(
    ("text", "constant", "weights"),
    [
        ("25 * model.servers + 3000 * abandonment", 75, {"abandonment": 3000}),
        ("-wait*2+1e+2-1e-1*model.servers", 99.7, {"wait": -2}),
        ("model.servers * model.copies * utilization / 4 + - 50%", -0.5, {"utilization": 1.5}),
        (
            "prob(wait > 1/3) - prob(wait > 1e-1) + wait + wait",
            0,
            {"prob(wait > 1/3)": 1, "prob(wait > 1e-1)": -1, "wait": 2},
        ),
        ("wait * -2 - 1 h + 120/h * Model.Servers", -54, {"wait": -2}),
    ],
)
def test_a_formula_is_a_sum_of_products(text, constant, weights):
    assert at(text) == (pytest.approx(constant), weights)


def test_a_hyphen_in_a_name_is_no_minus():
    stations = {"check-in": Station(service=TIME, next="desk-2"), "desk-2": Station(service=TIME)}
    network = Network(stations=stations, arrivals=[Arrivals(interarrival=TIME, to="check-in")])
    assert at("check-in.wait - desk-2.wait-3*wait", network)[1] == {
        "check-in.wait": 1,
        "desk-2.wait": -1,
        "wait": -3,
    }


@given(st.lists(st.tuples(st.floats(-1e9, 1e9), st.sampled_from(["", " "])), min_size=1, max_size=5))
def test_signs_and_exponents_are_read_as_arithmetic_reads_them(terms):
    text = "".join(f"{space}{factor:+}{space}*{space}model.servers" for factor, space in terms)
    assert at(text)[0] == pytest.approx(3 * sum(factor for factor, _ in terms), abs=1e-4)


@given(st.text("waitprob()+-*/ <>=.%0123e", max_size=12))
def test_any_text_is_a_constraint_or_gets_a_message(text):
    try:
        (constraint,) = goal(subject_to=[f"wait{text} <= 1"]).constraints
    except InputError:
        return
    assert math.isfinite(constraint.bound)


@pytest.mark.parametrize(
    ("keys", "words"),
    [
        ({"minimize": "model.srevers"}, "did you mean model.servers"),
        ({"minimize": "servers"}, "did you mean model.servers"),
        ({"minimize": "model.service.mean"}, "is not varied"),
        ({"minimize": "2 * wiat"}, "did you mean wait"),
        ({"minimize": "25 model.servers"}, "cannot read 25 model.servers"),
        ({"minimize": "2 * (wait + loss)"}, "cannot read"),
        ({"minimize": "wait +"}, "an empty term"),
        ({"minimize": "p90(wait"}, "brackets"),
        ({"minimize": "wait * loss"}, "multiplies two measures"),
        ({"minimize": "1 / wait"}, "cannot divide by wait"),
        ({"minimize": "wait / 0"}, "cannot divide by 0"),
        ({"minimize": "print(1)"}, "unknown quantity"),
        ({"maximize": "wait"}, "not both"),
        ({"subject_to": ["wait"]}, "one <= or >="),
        ({"subject_to": ["wait = 1"]}, "one <= or >="),
        ({"subject_to": ["wait <= sojourn"]}, "one side of a constraint is a number"),
        ({"subject_to": ["service_level(1) >= 80"]}, "like 80%"),
        ({"subject_to": ["wait <= 0"]}, "give an absolute one"),
        ({"tolerance": "-1%"}, "tolerance must be above 0"),
    ],
)
def test_a_wrong_goal_is_explained(keys, words):
    with pytest.raises(InputError, match=words) as caught:
        goal(**keys)
    assert caught.value.path[0] in keys


def test_a_constraint_may_be_written_either_way_round():
    first, second = goal(subject_to=["prob(wait <= 20 s) >= 80%", "30 s >= wait"]).constraints
    assert (first.formula.text, first.sign, first.bound) == ("prob(wait <= 20 s)", 1, 0.8)
    assert (second.formula.text, second.sign, second.bound) == ("wait", -1, 0.5)
