"""Overload: what the loads prove, what a trial run proves, and what must be let through."""

import cProfile
import math
import tracemalloc

import pytest

from regensim import Network, Queue, distribution, estimate_model
from regensim.errors import UnstableModelError
from regensim.exact.overload import loads_settle
from regensim.exact.traffic import traffic_of
from regensim.network import Arrivals, Limit
from regensim.procedures.admission import check_model
from regensim.procedures.request import Request
from regensim.variates.distributions import Deterministic, Exponential, Hyperexponential
from support.shorthand import closed_class, failing, fed, one_station, open_class, station, visit

ONE = Deterministic(1.0)
PARETO = distribution("scipy", name="pareto", params={"b": 1.5, "scale": 0.1})


def check(model, *measures):
    return check_model(model, Request(measures=measures))


def blocked_line(load):
    """Two unit stages with no room between them can pass 2/3."""
    return fed(load * 2 / 3, a=station(1, next="b"), b=station(1, waiting_room=0, when_full="block"))


def limited_line(load):
    """Three customers circulating among two unit stages pass 3/4."""
    limits = [Limit(stations=["a", "b"], size=3)]
    return fed(load * 3 / 4, limits=limits, a=station(1, next="b"), b=station(1))


def behind_a_loss(load):
    """M/M/1/1 at an offered load of 1 lets half through."""
    return fed(1, a=station(1, waiting_room=0, next="b"), b=station(2 * load))


def retrying(rate, back):
    orbit = station(1, servers=math.inf, next=back)
    return fed(rate, desk=station(1, patience=1, on_abandon="orbit"), orbit=orbit)


def restarting(rate, service):
    urgent, slow = open_class(0.3, desk=visit(1)), open_class(rate, 1, desk=visit(service))
    return one_station(station(preemption="restart"), urgent=urgent, slow=slow)


def saturated(**stations):
    return Network(arrivals=[Arrivals(to="a", saturated=True)], stations=stations)


HIDDEN = [(blocked_line, "station a"), (limited_line, "a limit"), (behind_a_loss, "station b")]


@pytest.mark.parametrize(("build", "culprit"), HIDDEN)
def test_a_hidden_capacity_is_measured(build, culprit):
    for load in (1.02, 1.15):
        with pytest.raises(UnstableModelError, match=f"{culprit} is overloaded: in a trial run"):
            check(build(load))
    for load in (0.5, 0.97, 0.9999):
        assert check(build(load))


def test_the_refusal_says_how_many_pile_up():
    """A fifth do. The 9,000 arrivals of the first stage give that a standard error of 1.4%."""
    with pytest.raises(
        UnstableModelError, match=r"about (1[6-9]|2[0-4])% of all arrivals .* that blocking takes"
    ):
        check(blocked_line(1.25))


def test_a_queue_that_grows_until_a_rare_long_gap_is_not_refused():
    gaps = Hyperexponential((1.3, 1e6), (1 - 1e-6, 1e-6))
    assert check(Network(arrivals=[Arrivals(interarrival=gaps, to="a")], stations=blocked_line(1).stations))


def test_no_trial_is_run_where_the_loads_settle_it():
    settled = [
        fed(1, a=station(0.9, next={"a": 0.05, "b": 0.95}), b=station(5, waiting_room=2)),
        fed(1, a=station(2, waiting_room=1, next="b"), b=station(2, waiting_room=0, when_full="block")),
        fed(9, a=station(1, patience=1)),
    ]
    assert all(loads_settle(model, traffic_of(model)) for model in settled)
    assert not loads_settle(blocked_line(0.5), traffic_of(blocked_line(0.5)))


def test_clockwork_bears_a_load_of_one():
    wait = estimate_model(Queue(interarrival=ONE, service=ONE), "wait", observations=1000)["wait"]
    assert (wait.estimate, wait.exact) == (0, 0)
    for gap, service in [(ONE, Deterministic(1.001)), (ONE, Exponential(1)), (Exponential(1), ONE)]:
        with pytest.raises(UnstableModelError):
            check(Queue(interarrival=gap, service=service))


@pytest.mark.parametrize(
    ("model", "cause"),
    [
        (
            one_station(
                station(1), calm=open_class(1.1, desk=visit()), hasty=open_class(5, desk=visit(patience=1))
            ),
            r"load is 1\.1 .*neither lost nor give up",
        ),
        (retrying(1.2, "desk"), r"desk is overloaded: its load is 1\.2"),
        (fed(0.9, a=station(1, breakdowns=failing(10, 2))), r"load is 1\.08 .*under repair"),
        (fed(0.9, a=station(1, breakdowns=failing(10, 2, "always"))), r"load is 1\.08 "),
        (fed(4.4, a=station(1, servers=2, copies=2)), r"load is 1\.1 .*4 servers"),
        (fed(0.4, batch={1: 0.5, 5: 0.5}, a=station(1)), r"load is 1\.2 "),
        (fed(1.5, a=station(1, discipline="processor_sharing")), r"load is 1\.5 "),
        (
            fed(0.6, pools={"hand": 1}, a=station(1, uses=["hand"], next="b"), b=station(1, uses=["hand"])),
            r"pool hand is overloaded: its load is 1\.2",
        ),
        (restarting(0.65, ONE), r"load is 1\.058 .*restarts"),
        (restarting(0.01, 4), "load is inf"),
        (restarting(0.01, 2), "with its restarts, has an infinite variance"),
        (saturated(a=station(1, next="b"), b=station(1)), "station b is overloaded: its load is 1 "),
        (fed(1, a=station(0.1, breakdowns=failing(10, PARETO))), "repair time at a has an infinite variance"),
        (one_station(station(1), idle=closed_class(2, desk=visit(Deterministic(0), "desk"))), "no time"),
        (fed(1, a=station(1, patience=1, on_abandon="b"), b=station(1, next="b")), "b can never leave"),
    ],
)
def test_what_the_loads_prove(model, cause):
    with pytest.raises(UnstableModelError, match=cause):
        check(model)


@pytest.mark.parametrize(
    "model",
    [
        fed(5, a=station(1, patience=1)),
        fed(5, a=station(1, patience=1, next="a")),
        retrying(3, {"desk": 0.9, "exit": 0.1}),
        retrying(0.9, "desk"),
        fed(1.5, a=station(1, waiting_room=0, overflow="b"), b=station(1, servers=2)),
        fed(3.6, a=station(1, copies=4, dispatch="shortest_queue")),
        restarting(0.55, ONE),
        saturated(a=station(1, next={"a": 0.5, "b": 0.5}), b=station(1.9)),
        saturated(a=station(1, next="b"), b=station(3, waiting_room=2, when_full="block")),
        fed(1, a=station(PARETO, discipline="processor_sharing")),
        fed(1, a=station(PARETO, patience=1)),
        one_station(
            station(1), users=closed_class(5, desk=visit(next="desk")), web=open_class(0.9, desk=visit())
        ),
    ],
)
def test_a_stable_model_is_let_through(model):
    assert check(model)


def test_a_saturated_line_is_loaded_up_to_its_bottleneck():
    slow = station(4, waiting_room=1, when_full="block", next="c")
    loads = check(saturated(a=station(1, next="b"), b=slow, c=station(2)))
    assert [each.load for each in loads] == pytest.approx([0.25, 1, 0.5])


def test_preemption_shields_a_class_from_a_heavy_tail_below_it():
    classes = {"top": open_class(0.5, desk=visit(1)), "low": open_class(0.5, 1, desk=visit(PARETO))}
    assert check(one_station(station(preemption="resume"), **classes), "top.wait")
    with pytest.raises(UnstableModelError, match="infinite"):
        check(one_station(station(), **classes), "top.wait")


def test_checking_a_network_takes_calls_and_memory_in_proportion_to_its_stations():
    def cost(count):
        tracemalloc.start()
        with cProfile.Profile() as profile:
            onward = [{f"s{(i + 1) % count}": 0.5, f"s{7 * i % count}": 0.25} for i in range(count)]
            stations = {
                f"s{i}": station(0.2, next=to | {"exit": 1 - sum(to.values())}) for i, to in enumerate(onward)
            }
            assert len(check(fed(1, **stations), "sojourn")) == count
        peak = tracemalloc.get_traced_memory()[1]
        tracemalloc.stop()
        return sum(entry.callcount for entry in profile.getstats()), peak

    (calls, memory), (more_calls, more_memory) = cost(250), cost(1000)
    assert more_calls < 5 * calls
    assert more_memory < 5 * memory
