"""Runs with fixed times, small enough to follow by hand."""

import math

import numpy as np
import pytest

import regensim
from regensim.errors import NoAnswerError
from regensim.kernels.network.path import Watch
from regensim.kernels.network.records import SOJOURN, UNLIMITED
from regensim.kernels.network.sums import name_sums
from regensim.models.network import Arrivals, CustomerClass, Limit, Network, Station, Step
from regensim.variates.distributions import Deterministic, Exponential
from support.networks import closed_network, open_network, started, sums_after

NEVER = Deterministic(1e9)


def takes(time, **options):
    return Station(service=Deterministic(time), **options)


def blocking(time, **options):
    return takes(time, waiting_room=0, when_full="block", **options)


def play(network, placed=(), arrivals=UNLIMITED, until=1000, **counting):
    """The time and sojourn of each departure, and the sums. `placed` lists (class, stop) or stations."""
    path, wiring = started(network, watches=[Watch(SOJOURN)])
    nodes = [wiring.node_index[stop if isinstance(stop, tuple) else ("", stop)] for stop in placed]
    path.restart(np.array(nodes, dtype=np.int64), last_arrival=arrivals, **counting)
    path.advance(10**6, until_time=until)
    return path.take_log()[["time", "value"]].tolist(), name_sums(path.take(), wiring)


def test_a_completion_goes_before_an_arrival_at_the_same_time():
    departures, sums = play(open_network(Deterministic(2), a=takes(2, waiting_room=0)), arrivals=3)
    assert departures == [(4, 2), (6, 2), (8, 2)]
    assert sums.nodes["lost"][0] == 0


@pytest.mark.parametrize(("earlier", "later"), ["ab", "ba"])
def test_completions_at_the_same_time_go_in_the_order_that_they_began(earlier, later):
    """Both reach the one place at c at time 4. It goes to the service that began at 0, not at 1."""
    stations = {earlier: takes(4, next="c"), later: takes(3, next="c"), "c": takes(1, waiting_room=0)}
    departures, sums = play(open_network(Deterministic(1), to=later, **stations), [earlier], arrivals=1)
    assert departures == [(5, 5)]
    assert sums.nodes["lost"].tolist() == [0, 0, 1]


def test_a_full_station_loses_arrivals():
    """Arrivals at 1 to 7. Those at 1 and 2 get in, 3 is lost, 4 meets a departure, 5 and 6 are lost."""
    departures, sums = play(open_network(Deterministic(1), a=takes(3, waiting_room=1)), arrivals=7)
    assert departures == [(4, 3), (7, 5), (10, 6), (13, 6)]
    assert sums.classes[["departed", "lost"]].tolist() == [(4, 3)]


def test_an_arrival_from_outside_is_lost_even_where_others_would_be_blocked():
    assert play(open_network(Deterministic(1), a=blocking(3)), arrivals=4)[0] == [(4, 3), (7, 3)]


def test_a_blocked_customer_holds_its_server():
    """At a from 1 to 2, 2 to 3 (blocked until 5) and 5 to 6 (blocked until 8)."""
    departures, sums = play(open_network(Deterministic(1), a=takes(1, next="b"), b=blocking(3)), arrivals=3)
    assert departures == [(5, 4), (8, 6), (11, 8)]
    assert sums.nodes[["wait", "service", "blocked"]].tolist() == [(2, 3, 4), (0, 9, 0)]


def test_the_customer_blocked_longest_goes_first_whatever_its_priority():
    def kind(priority, first, time):
        route = [Step(station=first, service=Deterministic(time)), Step(station="c")]
        return CustomerClass(share=0.5, priority=priority, route=route)

    classes = {"early": kind(2, "b", 1), "urgent": kind(1, "a", 2)}
    network = open_network(NEVER, to=None, classes=classes, a=Station(), b=Station(), c=blocking(5))
    _, sums = play(network, [("urgent", 1), ("urgent", 0), ("early", 0)])
    assert sums.classes["sojourn"].tolist() == [10, 5 + 15]


def test_one_departure_releases_a_chain_of_blocked_servers_at_once():
    network = open_network(NEVER, a=takes(1, next="b"), b=blocking(1, next="c"), c=blocking(5))
    departures, sums = play(network, ["a", "b", "c"])
    assert [time for time, _ in departures] == [5, 10, 15]
    assert sums.nodes["blocked"].tolist() == [4, 4 + 4, 0]


def test_a_customer_who_repeats_a_station_keeps_its_place_and_joins_the_back():
    """The repeater is served from 0 to 2 and from 4 to 6. The blocked customer gets in only at 4."""
    classes = {
        "once": CustomerClass(share=0.5, route=[Step(station="b"), Step(station="a")]),
        "twice": CustomerClass(share=0.5, route=[Step(station="a"), Step(station="a")]),
    }
    full = takes(2, waiting_room=1, when_full="block")
    network = open_network(NEVER, to=None, classes=classes, a=full, b=takes(1))
    _, sums = play(network, [("twice", 0), ("once", 1), ("once", 0)])
    assert sums.classes["sojourn"].tolist() == [4 + 8, 6]
    assert sums.nodes["blocked"].sum() == 3


def test_priority_does_not_interrupt_a_service():
    classes = {"low": CustomerClass(share=0.5, priority=2), "high": CustomerClass(share=0.5, priority=1)}
    network = open_network(NEVER, classes=classes, a=takes(2))
    _, sums = play(network, [("low", "a"), ("low", "a"), ("high", "a")])
    assert sums.classes["sojourn"].tolist() == [4, 2 + 6]


def test_a_limit_holds_customers_at_its_gate():
    """One at a time through a and b, five minutes each."""
    limit = Limit(stations=["a", "b"], size=1)
    network = open_network(Deterministic(1), a=takes(2, next="b"), b=takes(3), limits=[limit])
    departures, sums = play(network, arrivals=3)
    assert departures == [(6, 5), (11, 9), (16, 13)]
    assert sums.nodes[["gate", "wait"]].tolist() == [(4 + 8, 0), (0, 0)]


def test_waiting_at_a_gate_frees_the_server_behind():
    network = open_network(NEVER, a=takes(1, next="b"), b=takes(5), limits=[Limit(stations=["b"], size=1)])
    _, sums = play(network, ["a", "a", "a"])
    assert sums.nodes[["wait", "blocked", "gate"]].tolist() == [(1 + 2, 0, 0), (0, 0, 4 + 8)]


def test_a_customer_lost_inside_a_limit_gives_up_its_place():
    """The second is lost at b at time 2, which lets the third in; that one is lost at 3."""
    limit = Limit(stations=["a", "b"], size=2)
    network = open_network(NEVER, a=takes(1, next="b"), b=takes(9, waiting_room=0), limits=[limit])
    departures, sums = play(network, ["a", "a", "a"])
    assert departures == [(10, 10)]
    assert sums.nodes[["gate", "lost"]].tolist() == [(2, 0), (0, 2)]


def test_a_closed_sojourn_runs_from_leaving_home_to_coming_back():
    network = closed_network(2, a=takes(10, servers=math.inf, next="b"), b=takes(3, next="a"))
    assert play(network, ["a", "a"], until=30)[0] == [(13, 3), (16, 6), (26, 3), (29, 3)]


def test_only_the_counted_arrivals_add_to_the_sums():
    departures, sums = play(open_network(Deterministic(1), a=takes(2)), arrivals=4, first_counted=3)
    assert departures == [(7, 4), (9, 5)]
    assert sums.run[["arrivals", "gaps"]].tolist() == [(2, 2)]
    assert sums.nodes[["completed", "wait", "service"]].tolist() == [(2, 5, 4)]


def test_a_cycle_begins_with_each_arrival_to_an_empty_network():
    path, wiring = started(open_network(Deterministic(5), a=takes(1, next="b"), b=takes(2)))
    path.advance(1)
    assert path.advance(100, until_regeneration=True)
    assert name_sums(path.take(), wiring).run[["observations", "cycles", "time"]].tolist() == [(2, 1, 10)]


def test_a_deadlock_names_its_stations_and_time():
    """Station c is stuck too, but only because it feeds the other two."""
    network = closed_network(3, a=blocking(2, next="b"), b=blocking(7, next="a"), c=takes(1, next="a"))
    with pytest.raises(NoAnswerError, match="deadlock at time 7: stations a and b are full"):
        play(network, ["a", "b", "c"])


def test_a_station_with_a_server_left_working_is_not_deadlocked():
    network = closed_network(2, a=blocking(1, servers=2, next="b"), b=blocking(3, next="a"))
    assert sums_after(network, 1000).run["observations"] == 1000


PARTLY_STUCK = Network(
    stations={
        "a": Station(service=Exponential(1), waiting_room=0, when_full="block", next="b"),
        "b": Station(service=Exponential(1), waiting_room=0, when_full="block", next={"a": 0.5, "exit": 0.5}),
        "c": Station(service=Exponential(0.5)),
    },
    arrivals=[Arrivals(interarrival=Exponential(1), to={"a": 0.2, "c": 0.8})],
)


def test_a_deadlock_is_found_while_other_stations_keep_working():
    with pytest.raises(NoAnswerError, match="stations a and b are full"):
        sums_after(PARTLY_STUCK, 10**7)


@pytest.mark.parametrize("method", ["auto", "batch_means", "replications", "regenerative"])
def test_even_a_short_run_gives_no_estimate_of_a_partly_deadlocked_network(method):
    with pytest.raises(NoAnswerError, match="deadlock"):
        regensim.estimate_model(PARTLY_STUCK, "c.wait", observations=20_000, method=method)
