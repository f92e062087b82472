import math

import numpy as np
import pytest
from scipy import stats

from regensim.models.network import Arrivals, CustomerClass, Limit, Network, Population, Station, Step
from regensim.models.queue import Queue
from regensim.variates.distributions import Deterministic, Exponential, Gamma, Uniform
from support.brute_force import moved, solve
from support.exact import exact

UNIT = Exponential(1)
HALF_RATE = Exponential(2)


def tandem(first, second, interarrival=HALF_RATE, **more):
    stations = {"a": Station(next="b", **first), "b": Station(**second)}
    return Network(stations=stations, arrivals=[Arrivals(interarrival=interarrival, to="a")], **more)


def desk(rate, servers, urgent, normal, priorities=(1, 2)):
    classes = {
        name: CustomerClass(share=share, priority=priority, route=[Step(station="desk", service=service)])
        for name, share, priority, service in zip(
            ("urgent", "normal"), (0.25, 0.75), priorities, (urgent, normal), strict=True
        )
    }
    arrivals = [Arrivals(interarrival=Exponential(1 / rate))]
    return Network(stations={"desk": Station(servers=servers)}, arrivals=arrivals, classes=classes)


def test_textbook_priorities():
    assert exact(desk(0.8, 1, UNIT, UNIT), "urgent.sojourn", "normal.sojourn", "wait") == pytest.approx(
        [2, 6, 4]
    )


@pytest.mark.parametrize(("servers", "means"), [(1, (2.0, 0.5)), (2, (1.5, 1.5))])
def test_priorities_match_the_chain(servers, means):
    """A state counts the urgent and normal customers in service, and then those waiting."""

    def moves(state):
        for kind, rate in enumerate((0.05, 0.15)):
            place = kind if sum(state[:2]) < servers else 2 + kind
            yield moved(state, None, place), rate * (sum(state) < 16)
            after = moved(state, kind, None)
            next_up = 2 if state[2] else 3 if state[3] else None
            yield (moved(after, next_up, next_up - 2) if next_up else after), state[kind] / means[kind]

    states, law = solve((0, 0, 0, 0), moves)
    mean = law @ states
    network = desk(0.2, servers, *map(Exponential, means))
    names = ["urgent.wait", "normal.queue_length", "urgent.number", "desk.number", "normal.utilization"]
    expected = [mean[2] / 0.05, mean[3], mean[0] + mean[2], mean.sum(), mean[1] / servers]
    assert exact(network, *names) == pytest.approx(expected, rel=1e-5)


def test_the_last_station_of_a_product_form_line_may_have_any_law():
    def moves(state):
        yield moved(state, None, 0), 0.3 * (sum(state) < 36)
        yield (state[0] - 1, state[1] + 2), min(state[0], 2) / 2
        yield moved(state, 1, None), 2 * (state[1] > 0)

    states, law = solve((0, 0), moves)
    present = law @ np.ceil(states / [1, 2])
    line = tandem({"service": HALF_RATE, "servers": 2}, {"service": Gamma(2, 0.5)}, Exponential(1 / 0.3))
    names = ["a.number", "b.number", "sojourn", "wait", "utilization", "throughput"]
    assert exact(line, *names) == pytest.approx(
        [*present, present.sum() / 0.3, present.sum() / 0.3 - 3, 0.3, 0.3]
    )


def test_a_delay_station_of_any_law_passes_poisson_arrivals_on():
    line = tandem({"service": Deterministic(5), "servers": math.inf}, {"service": UNIT})
    assert exact(line, "sojourn", "a.utilization", "utilization", "p75(b.wait)") == pytest.approx(
        [7, 2.5, 0.5, math.log(4)]
    )


@pytest.mark.parametrize(
    ("first", "interarrival"),
    [({"service": Uniform(0, 2)}, HALF_RATE), ({"service": UNIT}, Deterministic(2))],
)
def test_waits_are_unknown_downstream_of_a_general_law_but_flows_are_not(first, interarrival):
    line = tandem(first, {"service": UNIT}, interarrival)
    assert exact(line, "a.wait") == pytest.approx(exact(Queue(interarrival=interarrival, **first), "wait"))
    assert exact(line, "b.utilization", "b.throughput", "throughput", "loss") == pytest.approx(
        [0.5, 0.5, 0.5, 0]
    )
    assert np.isnan(exact(line, "b.wait", "sojourn", "number", "p90(b.wait)")).all()


def test_a_station_that_loses_customers_hides_all_that_follows():
    line = tandem({"service": UNIT, "waiting_room": 1}, {"service": UNIT})
    assert exact(line, "a.loss") == pytest.approx(1 / 7)
    assert np.isnan(exact(line, "b.utilization", "b.wait", "throughput", "sojourn")).all()


@pytest.mark.parametrize(
    "network",
    [
        tandem({"service": UNIT}, {"service": UNIT, "waiting_room": 2, "when_full": "block"}),
        tandem({"service": UNIT}, {"service": UNIT}, limits=[Limit(stations=["a", "b"], size=2)]),
        tandem({"service": UNIT}, {"service": Exponential(3)}),
        tandem({"service": Uniform(0, 1)}, {"service": UNIT, "next": {"a": 0.2, "exit": 0.8}}),
        tandem({"service": UNIT}, {"service": UNIT, "next": "a"}),
    ],
    ids=["blocking", "limit", "overload", "general law on a loop", "no exit"],
)
def test_no_wait_is_given_without_a_product_form(network):
    assert np.isnan(exact(network, "a.wait", "b.wait", "sojourn")).all()


def test_unequal_services_at_several_servers_have_no_formula():
    network = desk(0.5, 2, UNIT, HALF_RATE, priorities=(0, 0))
    assert math.isnan(exact(network, "wait"))
    assert exact(network, "utilization") == pytest.approx(0.5 * 1.75 / 2)


def terminals(think, work, size=5, **more):
    stations = {
        "users": Station(service=think, servers=math.inf, next="cpu"),
        "cpu": Station(service=work, servers=2, next="users"),
    }
    return Network(stations=stations, population=Population(size=size, at="users"), **more)


def test_a_closed_network_matches_its_chain_whatever_the_think_time_law():
    present, law = solve(0, lambda n: [(n + 1, (5 - n) / 3), (n - 1, min(n, 2))])
    rate, found = law @ np.minimum(present, 2), law * (5 - present) / (law @ (5 - present))
    expected = {
        "throughput": rate,
        "sojourn": law @ present / rate,
        "number": law @ present,
        "wait": law @ present / rate - 1,
        "utilization": rate / 2,
        "users.number": 5 - law @ present,
        "median(users.sojourn)": 3,
        "prob(cpu.number > 2)": law[3:].sum(),
        "prob(cpu.wait > 0.5)": found[2:] @ stats.gamma.sf(0.5, present[2:] - 1, scale=0.5),
    }
    values = exact(terminals(Uniform(0, 6), UNIT), *expected)
    assert dict(zip(expected, values, strict=True)) == pytest.approx(expected)


def test_a_closed_network_without_a_product_form_has_no_values():
    assert np.isnan(exact(terminals(UNIT, Uniform(0, 1)), "sojourn", "throughput")).all()
    limited = terminals(UNIT, UNIT, limits=[Limit(stations=["cpu"], size=1)])
    assert np.isnan(exact(limited, "sojourn", "throughput")).all()
    assert exact(terminals(UNIT, Uniform(0, 1), size=2), "sojourn", "wait") == pytest.approx([0.5, 0])
