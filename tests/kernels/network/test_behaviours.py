"""Each behaviour of a station against a case worked by hand or by theory."""

import math

import numpy as np
import pytest

from regensim import Queue, distribution, estimate_model
from regensim.kernels.network import path as path_module
from regensim.kernels.network.path import Watch
from regensim.kernels.network.records import NONE, SOJOURN
from regensim.kernels.network.wiring import Wiring
from regensim.models.network import (
    Arrivals,
    Breakdowns,
    CustomerClass,
    Network,
    Population,
    Station,
    Visit,
    as_network,
)
from regensim.variates.distributions import Deterministic, Exponential, Gamma
from support.networks import assert_near, batch_means, open_network, started

UNIT = Exponential(1)


def queue(gap, service=UNIT, **keys):
    return as_network(Queue(interarrival=gap, service=service, **keys))


def poisson(rate, to="a", **keys):
    return CustomerClass(arrivals=[Arrivals(interarrival=Exponential(1 / rate), to=to)], **keys)


def departures(network, arrivals):
    path, _ = started(network, watches=[Watch(SOJOURN)])
    path.restart(last_arrival=arrivals)
    path.advance(10**6)
    return path.take_log()["time"].tolist()


def test_patience_makes_a_full_load_stable():
    assert_near(queue(UNIT, patience=UNIT), {"abandonment": 0.36788, "wait": 0.26020, "number": 1})
    (found,) = estimate_model(Queue(interarrival=UNIT, service=UNIT, patience=UNIT), "abandonment").values()
    assert found.estimate == pytest.approx(0.36788, abs=4.5 * found.std_error)


def test_at_an_exact_tie_a_customer_is_served():
    """They come at 1, 2 and 3. The second can start at 4, just as its patience ends; the third gives up."""
    network = queue(Deterministic(1), Deterministic(3), patience=Deterministic(2))
    assert departures(network, arrivals=3) == [4, 7]


def test_a_service_level_is_inclusive_and_the_lost_are_misses():
    """Of each three, one starts at once, one after exactly 0.3, and one is lost."""
    network = queue(Deterministic(10), Deterministic(0.3), waiting_room=1, batch=3)
    values, _ = batch_means(network, ["service_level(0.3)", "service_level(0.29)", "loss"], 4000)
    assert values == pytest.approx([2 / 3, 1 / 3, 1 / 3])


def test_service_levels_against_erlang_c():
    assert_near(queue(Exponential(0.3), Exponential(3), servers=13), {"service_level(1/3)": 0.79559})


def test_a_victim_stays_though_the_room_is_full():
    stations = {"a": Station(service=UNIT, waiting_room=0, preemption="resume")}
    network = Network(stations=stations, classes={"high": poisson(1), "low": poisson(1, priority=1)})
    assert_near(network, {"low.loss": 3 / 4, "high.a.loss": 1 / 2})


@pytest.mark.parametrize(("preemption", "span"), [("resume", 1.4286), ("restart", 1.6660)])
def test_the_time_from_first_start_to_end(preemption, span):
    """A lone job that comes straight back ends when no better one is there, so it starts again at once."""
    again = {"a": Visit(service=Deterministic(1), next="a")}
    job = CustomerClass(population=Population(size=1, at="a"), priority=1, stations=again)
    stations = {"a": Station(service=UNIT, preemption=preemption)}
    assert_near(
        Network(stations=stations, classes={"high": poisson(0.3), "job": job}), {"job.a.sojourn": span}
    )


def test_processor_sharing():
    shared = {"discipline": "processor_sharing"}
    assert_near(queue(Exponential(2), Deterministic(1), **shared), {"sojourn": 2, "utilization": 0.5})
    assert departures(queue(Deterministic(1), Deterministic(2), **shared), arrivals=2) == [1 + 3, 1 + 4]


@pytest.mark.parametrize(("clock", "sojourn", "available"), [("busy", 3.5, 0.9), ("always", 3.8333, 5 / 6)])
def test_breakdowns(clock, sojourn, available):
    network = queue(
        Exponential(2), breakdowns=Breakdowns(up=Exponential(10), repair=Exponential(2), clock=clock)
    )
    expected = {"sojourn": sojourn, "queue.sojourn": sojourn, "number": sojourn / 2}
    assert_near(network, expected | {"availability": available, "utilization": 0.5})


def test_a_server_that_ages_leaves_no_fresh_start():
    ageing, memoryless = (
        queue(UNIT, breakdowns=Breakdowns(up=up, repair=UNIT)) for up in (Gamma(2, 5), UNIT)
    )
    assert Wiring(ageing).anchor == NONE != Wiring(memoryless).anchor


def test_an_arrival_to_a_failed_server_begins_no_cycle():
    """Down from 3 to 6 of every 6, so of the arrivals at 2, 4, 6, ... one in three meets a failed server."""
    failing = Breakdowns(up=Deterministic(3), repair=Deterministic(3), clock="always")
    path, _ = started(queue(Deterministic(2), Deterministic(0), breakdowns=failing))
    path.state.run["anchor"] = 0
    path.advance(10**6, until_time=60)
    assert path.state.run_sums[["cycles", "arrivals"]].tolist() == [(20, 30)]


def test_batches():
    assert_near(queue(Exponential(4), batch=2), {"wait": 2, "sojourn": 3})
    assert_near(queue(Deterministic(10), Deterministic(1), waiting_room=1, batch=3), {"loss": 1 / 3})


def test_two_stages_that_use_one_worker():
    stations = {"a": Station(service=UNIT, uses=["w"], next="b"), "b": Station(service=UNIT, uses=["w"])}
    network = Network(
        stations=stations, arrivals=[Arrivals(interarrival=Exponential(4), to="a")], pools={"w": 1}
    )
    assert_near(network, {"sojourn": 4, "w.utilization": 0.5})


def test_a_cut_normal_service():
    assert_near(queue(Exponential(2), distribution("normal", mean=1, sd=1)), {"wait": 1.6056})


def test_random_dispatch_makes_separate_queues_and_round_robin_erlang_gaps():
    assert_near(queue(Exponential(0.5), copies=4), {"wait": 1, "queue.number": 4, "utilization": 0.5})
    assert_near(queue(UNIT, copies=2, dispatch="round_robin"), {"sojourn": 1 / (1 - (3 - 5**0.5) / 2)})


def test_a_ring_of_overflows_is_one_loss_system():
    def bed(overflow):
        return Station(service=UNIT, waiting_room=0, overflow=overflow)

    network = open_network(UNIT, a=bed("b"), b=bed("c"), c=bed("a"))
    assert_near(network, {"loss": 1 / 16, "a.loss": 0, "a.throughput": 1 / 2, "b.throughput": 1 / 2 - 1 / 5})


def test_a_saturated_line_without_a_buffer():
    stations = {
        "a": Station(service=UNIT, next="b"),
        "b": Station(service=UNIT, waiting_room=0, when_full="block"),
    }
    network = Network(stations=stations, arrivals=[Arrivals(to="a", saturated=True)])
    assert_near(network, {"throughput": 2 / 3, "a.blocked": 1 / 3, "a.wait": 0})


def test_a_trip_that_ends_by_abandoning_is_no_throughput():
    """While one of two users holds the desk, the other keeps giving up and going back to think."""
    think = Station(service=Deterministic(1), servers=math.inf, next="desk")
    desk = Station(service=Deterministic(9), patience=Deterministic(1), on_abandon="think", next="think")
    network = Network(stations={"think": think, "desk": desk}, population=Population(size=2, at="think"))
    (throughput, served, share, share_at_desk), _ = batch_means(
        network, ["throughput", "desk.throughput", "abandonment", "desk.abandonment"], 40_000
    )
    assert (throughput, share) == pytest.approx((served, share_at_desk), rel=1e-2)
    assert share > 0.5


def test_the_stroke_wards():
    def stay(mean, sd):
        return {"dist": "lognormal", "mean": mean, "sd": sd}

    def mix(chances, *stays):
        return {"dist": "mixture", "of": [stay(*each) for each in stays], "probabilities": chances}

    def patients(gaps, onward, acute, rehab):
        arrivals = [
            Arrivals(interarrival=Exponential(gap), to=to) for gap, to in zip(gaps, wards, strict=False)
        ]
        acute = Visit(service=acute, next={"rehab": onward, "exit": 1 - onward})
        return CustomerClass(arrivals=arrivals, stations={"acute": acute, "rehab": Visit(service=rehab)})

    wards = dict.fromkeys(("acute", "rehab"), Station(servers=math.inf))
    strokes = mix([0.24, 0.13, 0.63], (7.4, 8.61), (4.6, 4.8), (7.0, 8.7))
    classes = {
        "stroke": patients([1.2, 21.8], 0.24, strokes, mix([0.4, 0.6], (30.3, 23.1), (28.4, 27.2))),
        "tia": patients([9.3], 0.01, stay(1.8, 2.3), stay(18.7, 23.5)),
        "neuro": patients([3.6, 31.7], 0.11, stay(4.0, 5.0), stay(27.6, 28.4)),
        "other": patients([3.2, 28.6], 0.05, stay(3.8, 5.2), stay(16.1, 14.1)),
    }
    network = Network(stations=wards, classes=classes)
    assert_near(network, {"acute.number": 8.1455, "rehab.number": 9.7182})
    for ward, beds, delayed in (("acute", 10, 0.1283), ("rehab", 12, 0.1091)):
        asked = [f"prob({ward}.number {comparison} {beds})" for comparison in ("==", "<=")]
        at, within = estimate_model(network, measures=asked, observations=400_000).values()
        assert at.estimate == pytest.approx(delayed * within.estimate, abs=4.5 * at.std_error)


def test_a_loop_with_only_what_a_model_uses_gives_the_same_digits(monkeypatch):
    network, rows = queue(Exponential(0.4), servers=3), []
    for always_on in (path_module.ALWAYS_ON, frozenset()):
        monkeypatch.setattr(path_module, "ALWAYS_ON", always_on)
        path, _ = started(network)
        path.advance(20_000)
        rows.append(path.take())
    assert path.state.uses.dtype.names == ("_",)
    assert np.array_equal(*rows)


def test_memory_is_flat_when_many_abandon():
    path, _ = started(queue(Exponential(0.5), patience=Exponential(5), discipline="lcfs"))
    path.advance(300_000)
    assert max(len(path.state.customers), len(path.state.slots)) <= 64
