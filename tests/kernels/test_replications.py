"""The quick ways to many short runs, against the event loop restarted from Python."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from regensim.errors import NoAnswerError
from regensim.kernels.line import line_order, replicate_line
from regensim.kernels.network.path import NetworkPath
from regensim.kernels.network.records import UNLIMITED
from regensim.kernels.network.wiring import Wiring
from regensim.models.network import Limit, Station
from regensim.variates.distributions import Deterministic, Exponential, Weibull
from regensim.variates.streams import Streams
from support.networks import closed_network, open_network

LAWS = st.sampled_from([Exponential(0.9), Weibull(3, 1.1), Deterministic(1), Deterministic(0)])
ROOMS = st.sampled_from([{}, *({"waiting_room": room, "when_full": "block"} for room in (0, 1, 3))])


def station(**fields):
    return Station(service=Exponential(1), **fields)


@settings(max_examples=40)
@given(LAWS.filter(lambda law: law.mean), st.lists(st.tuples(LAWS, ROOMS), min_size=1, max_size=4), st.data())
def test_a_line_gives_the_rows_of_the_event_loop(gaps, stops, data):
    names = data.draw(st.permutations("abcd"[: len(stops)]))
    warm_up, counted = data.draw(st.sampled_from([(0, 1), (3, 20), (1000, 2000)]))
    stations = {
        name: Station(service=law, next=target, **(room if name != names[0] else {}))
        for name, target, (law, room) in zip(names, [*names[1:], "exit"], stops, strict=True)
    }
    wiring = Wiring(open_network(gaps, to=names[0], **stations))
    path = NetworkPath(wiring, Streams(1))
    for row in replicate_line(wiring, Streams(1), warm_up, counted, 3):
        path.restart(first_counted=warm_up + 1, last_arrival=warm_up + counted)
        path.advance(UNLIMITED)
        assert row == pytest.approx(path.take(), rel=1e-9, abs=1e-7)


@pytest.mark.parametrize(
    "fields",
    [
        {"a": station(next="b"), "b": station(servers=2)},
        {"a": station(next="b"), "b": station(waiting_room=1)},
        {"a": station(next="b", waiting_room=1, when_full="block"), "b": station()},
        {"a": station(next="b"), "b": station(next={"a": 0.1, "exit": 0.9})},
        {"a": station(next="b"), "b": station(), "limits": [Limit(stations=["a", "b"], size=2)]},
        {"a": station(discipline="lcfs")},
    ],
)
def test_other_networks_are_not_lines(fields):
    assert not line_order(Wiring(open_network(Exponential(4), **fields)), 100)


@pytest.mark.parametrize("room", [{}, {"waiting_room": 1, "when_full": "block"}])
def test_closed_replications_are_those_of_restarts_across_refills_and_growth(room):
    network = closed_network(
        70, a=station(servers=40, next={"a": 0.5, "b": 0.5}), b=station(next="a", **room)
    )
    wiring, placements = Wiring(network), np.random.default_rng(1).choice(2, (30, 70), p=[0.99, 0.01])
    path = NetworkPath(wiring, Streams(1))
    rows = NetworkPath(wiring, Streams(1), also=["rooms"], replicates=True).replicate(placements, 200, 900)
    for placement, row in zip(placements, rows, strict=True):
        path.restart(placement)
        path.advance(200)
        path.take()
        path.advance(900)
        assert np.array_equal(row, path.take())


def test_a_deadlock_in_a_replication_is_reported():
    tight = {"waiting_room": 0, "when_full": "block"}
    network = closed_network(
        3,
        a=station(next="b"),
        b=station(next={"a": 0.5, "c": 0.5}, **tight),
        c=station(next="b", **tight),
    )
    with pytest.raises(NoAnswerError, match="deadlock"):
        NetworkPath(Wiring(network), Streams(1), also=["rooms"], replicates=True).replicate(
            np.zeros((5, 3), np.int64), 0, 100
        )
