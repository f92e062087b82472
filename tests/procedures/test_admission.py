import math

import pytest

from regensim import Chain, InputError, Network, distribution
from regensim.errors import UnstableModelError
from regensim.exact.traffic import traffic_of
from regensim.models.measures import parse_measures
from regensim.network import Arrivals, Station
from regensim.procedures.admission import check_model
from regensim.procedures.hazards import deadlock_note
from regensim.procedures.request import Request
from support.known_models import closed_network, exponential, open_network, queue

PARETO = distribution("scipy", name="pareto", params={"b": 1.5})


def network(**stations):
    return Network(
        arrivals=[Arrivals(interarrival=exponential(1), to=next(iter(stations)))], stations=stations
    )


def station(mean, **options):
    return Station(service=exponential(mean), **options)


def check(model, *measures):
    return check_model(model, Request(measures=measures))


def test_loads_follow_the_traffic_equations():
    loads = {each.name: each.load for each in check(open_network())}
    assert loads == pytest.approx({"build": 1.25 * 1.3 / 2, "test": 1.25 * 0.6, "repair": 0.25 * 2.8})
    assert all(math.isnan(each.load) for each in check(closed_network()))


@pytest.mark.parametrize(
    ("model", "cause"),
    [
        (queue(1.2), r"station queue is overloaded: its load is 1\.2"),
        (queue(2, servers=2), "its load is 1 "),
        (network(a=station(0.6, next={"a": 0.5, "exit": 0.5})), "station a is overloaded"),
        (network(a=station(0.5, next="b"), b=station(1.5, waiting_room=1, when_full="block")), "station b"),
        (network(a=station(0.1, next="b"), b=station(0.1, next="a")), "never leave"),
        (network(z=station(0.1, waiting_room=1, next="a"), a=station(0.1, next="a")), "never leave"),
        (queue(0.1, PARETO), "mean wait is infinite"),
        (Chain.from_matrix(transitions=[[1, 0], [0, 1]]), r"2 recurrent classes, \{0\} and \{1\}"),
    ],
)
def test_a_model_without_a_steady_value_is_refused(model, cause):
    with pytest.raises(UnstableModelError, match=cause):
        check(model)


def test_what_exists_is_not_refused():
    assert check(queue(5, waiting_room=3))[0].load == 5
    assert check(network(a=station(3, waiting_room=0, next="b"), b=station(2)))[1].load == 2
    assert check(queue(0.1, PARETO), "p90(wait)", "utilization")
    assert check(queue(0.1, PARETO, servers=4), "wait")


def test_only_a_loop_of_blocking_stations_can_deadlock():
    blocking = {"waiting_room": 30, "when_full": "block"}
    back = {"a": 0.1, "exit": 0.9}
    looped = network(a=station(0.1, next="b", **blocking), b=station(0.1, next=back, **blocking))
    broken = network(a=station(0.1, next="b"), b=station(0.1, next=back, **blocking))
    assert "a, b can block" in deadlock_note(looped, traffic_of(looped))
    assert not deadlock_note(broken, traffic_of(broken))


@pytest.mark.parametrize(
    ("name", "cause"),
    [
        ("wiat", "did you mean wait"),
        ("biuld.wait", "did you mean build"),
        ("p100(wait)", "below 100"),
        ("p90(utilization)", "no quantiles"),
        ("prob(wait)", "write a comparison"),
        ("prob(wait > long)", "must be a number"),
    ],
)
def test_a_wrong_measure_is_explained(name, cause):
    with pytest.raises(InputError, match=cause):
        parse_measures([name], open_network())
