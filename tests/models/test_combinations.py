"""Behaviours that have no clear meaning together are refused by name, at the key to change."""

import pytest

from regensim import InputError
from regensim_experiments import run_spec

LAW = {"dist": "exponential", "mean": 1}
FAILS = {"up": LAW, "repair": LAW}
SHARED = {"discipline": "processor_sharing"}
BLOCKS = {"waiting_room": 1, "when_full": "block"}
SATURATED = {"to": "a", "saturated": True}
CLOSED = {"arrivals": None, "population": {"size": 3, "at": "b"}}


def spec(a=(), b=(), **keys):
    stations = {"a": {"service": LAW, "next": "b", **dict(a)}, "b": {"service": LAW, **dict(b)}}
    arrivals = {"to": "a", "arrival_rate": 0.1}
    return {"model": {"kind": "network", "stations": stations, "arrivals": arrivals, **keys}}


def routed(*route):
    return {"classes": {"all": {"share": 1, "route": list(route)}}}


REFUSED = [
    (spec(SHARED | {"patience": LAW}), "a.patience: patience has no clear meaning"),
    (spec(SHARED | {"preemption": "resume"}), "a.preemption: preemption has no clear meaning"),
    (spec(SHARED | {"breakdowns": FAILS}), "a.breakdowns: breakdowns has no clear meaning"),
    (spec(SHARED | {"uses": "hand"}, pools={"hand": 1}), "a.uses: uses has no clear meaning"),
    (spec(SHARED, BLOCKS), "a.discipline: being blocked by b has no clear meaning"),
    (spec(BLOCKS | {"overflow": "b"}), "a.overflow: .*either an overflow or when_full: block"),
    (spec({"overflow": "b"}), "a.overflow: overflow needs a waiting_room"),
    (spec({"overflow": "a", "waiting_room": 0}), "a.overflow: .*into itself"),
    (spec({"overflow": "c", "waiting_room": 0}), "a.overflow: there is no station 'c'"),
    (
        spec({"overflow": "b", "waiting_room": 0}, limits={"stations": "a", "size": 2}),
        "a.overflow: an overflow cannot cross the gate",
    ),
    (spec({"on_abandon": "b"}), "a.on_abandon: on_abandon needs a patience"),
    (spec({"on_abandon": "b", "patience": LAW}, BLOCKS), "a.on_abandon: .*no server to be blocked on"),
    (spec({"overflow": "b", "waiting_room": 0}, **routed("a", "b")), "route.*overflow|overflow.*route"),
    (spec({"on_abandon": "b", "patience": LAW}, **routed("a", "b")), "route.*abandon|abandon.*route"),
    (spec({"breakdowns": FAILS, "servers": "infinite"}), "a.breakdowns: .*finite number of servers"),
    (spec({"uses": "hand"}), "a.uses: there is no pool 'hand'"),
    (spec(pools={"hand": 1}), "pools.hand: no station has pool hand"),
    (spec(arrivals=SATURATED | {"batch": 2}), "batch: .*has no batch"),
    (spec(arrivals=SATURATED | {"to": {"a": 0.5, "b": 0.5}}), "needs one station to feed"),
    (spec({"copies": 2}, arrivals=SATURATED), "needs a to have no copies"),
    (spec({"servers": "infinite"}, arrivals=SATURATED), "needs a to have finitely many servers"),
    (spec(arrivals=SATURATED, limits={"stations": "a", "size": 2}), "needs a to be in no limit"),
    (spec(arrivals=[SATURATED, SATURATED]), "needs a to have no other saturated source"),
    (spec({"patience": LAW}, {"next": "a"}, **CLOSED), "give a an `on_abandon` station"),
    (spec({"waiting_room": 0}, {"next": "a"}, **CLOSED), "a.waiting_room: .*cannot lose customers"),
    (spec(classes={"all": {"share": 1, "population": CLOSED["population"]}}), "exactly one of share"),
]


@pytest.mark.parametrize(("asked", "cause"), REFUSED, ids=[cause for _, cause in REFUSED])
def test_a_combination_is_refused(asked, cause):
    with pytest.raises(InputError, match=cause):
        run_spec(asked)
