from dataclasses import replace

import numpy as np
import pytest

from regensim import Chain, InputError, Network, Queue, Schedule, distribution, estimate_model, solve_model
from regensim.network import Arrivals, Breakdowns, Station

SERVICE = distribution("exponential", mean=1)


def test_a_mapping_a_list_and_an_array_are_held_as_schedules():
    queue = Queue(arrival_rate={8: 3, 0: 0}, servers=np.array([2, 6]), service=SERVICE, period=24)
    assert queue.arrival_rate == Schedule((0, 3), (0, 8))
    assert [each.tolist() for each in queue.servers.slots(24)] == [[0, 12], [2, 6]]
    assert queue.load == pytest.approx(2 / 4)
    assert not queue.is_plain


def test_an_arrival_rate_means_poisson_arrivals_and_survives_a_copy():
    queue = Queue(arrival_rate=0.5, service=SERVICE)
    assert solve_model(queue, "wait")["wait"].estimate == pytest.approx(1)
    assert solve_model(replace(queue, arrival_rate=0.75), "wait")["wait"].estimate == pytest.approx(3)


@pytest.mark.parametrize(
    ("keys", "message", "path"),
    [
        ({"arrival_rate": None}, "need an `interarrival` time or an `arrival_rate`", ()),
        ({"interarrival": SERVICE}, "not both", ("arrival_rate",)),
        ({"arrival_rate": {8: 1}}, "starts at 0, not 8", ("arrival_rate",)),
        ({"arrival_rate": [0, 0]}, "needs a value above 0", ("arrival_rate",)),
        ({"arrival_rate": [1, -1]}, "0 or more", ("arrival_rate",)),
        ({"servers": [1, 1.5]}, "whole number", ("servers",)),
        ({"servers": {0: 1, 24: 2}, "period": 24}, "the period ends at 24", ("servers",)),
        ({"period": 0}, "above 0", ("period",)),
        ({"shift_end": "leave"}, "finish or hand_over", ("shift_end",)),
        ({"servers": [1, 0], "discipline": "processor_sharing"}, "0 servers", ("servers",)),
        ({"servers": [1, 2], "breakdowns": Breakdowns(up=SERVICE, repair=SERVICE)}, "fixed", ("servers",)),
    ],
)
def test_a_wrong_schedule_is_refused_at_its_key(keys, message, path):
    with pytest.raises(InputError, match=message) as caught:
        Queue(**{"arrival_rate": 1, "service": SERVICE, **keys})
    assert caught.value.path == path


def test_a_pool_takes_a_schedule():
    parts = {
        "stations": {"a": Station(service=SERVICE, uses=["nurse"])},
        "arrivals": [Arrivals(arrival_rate=1, to="a")],
    }
    assert Network(**parts, pools={"nurse": [0, 2]}).schedules == {("pools", "nurse"): Schedule((0, 2))}
    with pytest.raises(InputError, match="whole number") as caught:
        Network(**parts, pools={"nurse": [0.5, 2]})
    assert caught.value.path == ("pools", "nurse")


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"warmup": 1}, "needs a horizon"),
        ({"unfinished": "drop"}, "needs a horizon"),
        ({"horizon": 5, "warmup": 5}, "before the horizon"),
        ({"horizon": 5, "method": "batch_means"}, "by replications"),
        ({"horizon": 5, "by": 0}, "above 0"),
    ],
)
def test_a_wrong_window_is_refused(keys, message):
    with pytest.raises(InputError, match=message):
        estimate_model(Queue(arrival_rate=0.5, service=SERVICE), **keys)


def test_a_chain_starts_in_one_of_its_states():
    moves = {"rates": [[-3, 3], [4, -4]], "states": ["up", "down"]}
    assert Chain.from_matrix(**moves, start="down").start == 1
    with pytest.raises(InputError, match="did you mean down"):
        Chain.from_matrix(**moves, start="dwn")
