"""Long plain runs against queueing theory."""

import math

import numpy as np
import pytest

from regensim.kernels.network.path import Watch
from regensim.kernels.network.records import NUMBER, QUEUE_LENGTH
from regensim.kernels.network.sums import name_sums
from regensim.models.network import CustomerClass, Limit, Station, Step
from regensim.variates.distributions import Deterministic, Exponential, Gamma, Lognormal, Uniform, Weibull
from support.exact import exact
from support.networks import assert_near, closed_network, open_network, started

UNIT = Exponential(1)


def assert_exact(network, *names):
    assert_near(network, dict(zip(names, exact(network, *names), strict=True)))


@pytest.mark.parametrize(("servers", "room", "offered"), [(1, 3, 0.9), (3, 4, 3.5), (4, 0, 3.0)])
def test_finite_markovian_queue(servers, room, offered):
    present = np.arange(servers + room + 1)
    law = np.cumprod([1.0, *(offered / np.minimum(present[1:], servers))])
    law /= law.sum()
    admitted, waiting = offered * (1 - law[-1]), law @ np.maximum(present - servers, 0)
    assert_near(
        open_network(Exponential(1 / offered), a=Station(service=UNIT, servers=servers, waiting_room=room)),
        {
            "loss": law[-1],
            "number": law @ present,
            "wait": waiting / admitted,
            "throughput": admitted,
            "utilization": admitted / servers,
        },
    )


@pytest.mark.parametrize(
    "service", [Deterministic(0.7), Weibull(3, 0.8), Lognormal(-0.8, 0.9), Gamma(0.5, 1.2)]
)
def test_pollaczek_khinchine(service):
    wait = service.moment(2) / (2 * (1 - service.mean))
    assert_near(
        open_network(UNIT, a=Station(service=service)), {"wait": wait, "sojourn": wait + service.mean}
    )


def test_jackson_network_with_feedback_and_a_delay():
    network = open_network(
        UNIT,
        to={"a": 0.7, "b": 0.3},
        a=Station(service=Exponential(0.5), next={"a": 0.1, "b": 0.5, "c": 0.4}),
        b=Station(service=Exponential(2), servers=3, next={"a": 0.2, "exit": 0.8}),
        c=Station(service=Uniform(1, 5), servers=math.inf, next={"b": 0.5, "exit": 0.5}),
    )
    assert_exact(
        network, "sojourn", "wait", "number", "a.wait", "b.queue_length", "b.utilization", "c.number"
    )


def test_closed_network_against_mean_value_analysis():
    network = closed_network(
        12,
        a=Station(service=Weibull(1.5, 20), servers=math.inf, next="b"),
        b=Station(service=Exponential(0.5), next={"a": 0.25, "c": 0.5, "d": 0.25}),
        c=Station(service=Exponential(2), servers=2, next="b"),
        d=Station(service=Exponential(1.5), next="b"),
    )
    assert_exact(network, "sojourn", "throughput", "number", "b.utilization", "c.wait", "d.number")


def test_priorities_against_cobham():
    laws = {"urgent": Uniform(0, 2), "normal": Exponential(0.6)}
    classes = {
        name: CustomerClass(share=share, priority=priority, route=[Step(station="a", service=laws[name])])
        for name, share, priority in (("urgent", 0.25, 1), ("normal", 0.75, 2))
    }
    residual = (0.25 * laws["urgent"].moment(2) + 0.75 * laws["normal"].moment(2)) / 2
    assert_near(
        open_network(UNIT, to=None, classes=classes, a=Station()),
        {"urgent.wait": residual / 0.75, "normal.wait": residual / (0.75 * 0.3), "urgent.throughput": 0.25},
    )


def test_a_limit_of_one_makes_a_line_into_a_single_server():
    first, second = Exponential(0.3), Uniform(0.2, 0.6)
    network = open_network(
        UNIT,
        a=Station(service=first, next="b"),
        b=Station(service=second),
        limits=[Limit(stations=["a", "b"], size=1)],
    )
    assert_near(network, {"wait": (first.variance + second.variance + 0.7**2) / (2 * 0.3), "b.wait": 0})


def test_two_stations_with_no_buffer_between_them_pass_two_thirds():
    network = closed_network(
        5,
        a=Station(service=UNIT, next="b"),
        b=Station(service=UNIT, waiting_room=0, when_full="block", next="a"),
    )
    assert_near(network, {"throughput": 2 / 3, "a.utilization": 2 / 3})


def test_littles_law_holds_between_the_sums_and_the_levels_seen():
    network = open_network(
        Exponential(1.6),
        a=Station(service=Uniform(0, 1.2), next="b"),
        b=Station(service=UNIT, waiting_room=1, when_full="block", next="c"),
        c=Station(service=Gamma(2, 0.8), servers=2),
        limits=[Limit(stations=["b", "c"], size=4)],
    )
    path, wiring = started(network, watches=[Watch(NUMBER), Watch(QUEUE_LENGTH, 0), Watch(NUMBER, 0)])
    path.restart(last_arrival=5000)
    path.advance(10**9)
    areas = [values @ weights for values, weights in path.take_samples()]
    sums = name_sums(path.take(), wiring)
    first = sums.nodes[0]
    assert first["blocked"] > 0 < sums.nodes["gate"][1]
    stay = first["wait"] + first["service"] + first["blocked"]
    assert areas == pytest.approx([sums.classes["sojourn"][0], first["wait"], stay])
