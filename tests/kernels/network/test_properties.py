"""What must hold of every network: the rules, conservation, and random numbers that stay put."""

from contextlib import suppress
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import assume, given, settings
from hypothesis import strategies as st

from regensim.errors import NoAnswerError
from regensim.kernels.network import path as path_module
from regensim.kernels.network.controls import ControlPlan
from regensim.kernels.network.path import NetworkPath, Watch
from regensim.kernels.network.records import NONE, SOJOURN
from regensim.kernels.network.sums import name_sums
from regensim.kernels.network.wiring import Wiring
from regensim.models.network import Arrivals, CustomerClass, Limit, Network, Station
from regensim.variates.distributions import Deterministic, Exponential, Gamma, Hyperexponential, Lognormal
from regensim.variates.streams import Streams
from support.networks import closed_network, networks, open_network, started, sums_after
from support.slow_network import SlowNetwork

ANY_NETWORK = st.booleans().flatmap(networks)


def by_station(wiring, values):
    totals = np.bincount(wiring.nodes["station"], values, len(wiring.stations))
    return dict(zip(wiring.station_names, totals, strict=True))


def run_while_alive(path, completions):
    """Whether the run ended without a deadlock."""
    with suppress(NoAnswerError):
        path.advance(completions)
        path.check()
        return True
    return False


@settings(max_examples=100)
@given(ANY_NETWORK, st.integers(0, 99))
def test_the_loop_follows_the_plainly_written_rules(network, seed):
    path, wiring = started(network, seed, watches=[Watch(SOJOURN)])
    assume(run_while_alive(path, 150))
    slow = SlowNetwork(network, Streams(seed))
    slow.run(150)
    nodes = name_sums(path.take(), wiring).nodes
    for field, what in {"completed": "completed", "wait": "waiting", "lost": "lost"}.items():
        expected = {name: slow.totals[what][name] for name in network.stations}
        assert by_station(wiring, nodes[field]) == pytest.approx(expected)
    assert path.take_log()["value"] == pytest.approx([sojourn for _, sojourn in slow.trips])


@given(networks(closed=True))
def test_a_closed_network_never_loses_a_customer(network):
    path, wiring = started(network)
    for _ in range(40):
        alive = run_while_alive(path, 7)
        state, lines = path.state, 0
        for line in (*wiring.groups["line"], *wiring.stations["blocked_line"]):
            who = state.lines["head"][line]
            while who != NONE:
                lines += state.customers["node"][who] == NONE
                who = state.customers["behind"][who]
        assert state.stations["present"].sum() + lines == network.population.size
        assert (state.stations["present"] <= state.stations["capacity"]).all()
        for index, group in enumerate(state.groups):
            at_stations = state.stations["present"][state.stations["group"] == index].sum()
            assert at_stations <= group["inside"] <= group["size"]
        if not alive:
            break


@given(networks(closed=False))
def test_every_arrival_leaves_or_is_lost_and_its_time_is_accounted_for(network):
    path, wiring = started(network)
    path.restart(last_arrival=300)
    assume(run_while_alive(path, 10**9))
    sums = name_sums(path.take(), wiring)
    assert sums.classes["departed"].sum() + sums.classes["lost"].sum() == sums.run["arrivals"] == 300
    assert sums.nodes["lost"].sum() == sums.classes["lost"].sum()
    assert sums.nodes["completed"].sum() == sums.run["observations"]
    assert not path.state.stations["present"].any()
    assert not path.state.groups["inside"].any()
    spent = sum(sums.nodes[part].sum() for part in ("wait", "service", "blocked", "gate"))
    if sums.nodes["lost"].any():
        assert sums.classes["sojourn"].sum() <= spent * (1 + 1e-9)
    else:
        assert sums.classes["sojourn"].sum() == pytest.approx(spent)


@settings(max_examples=12)
@given(ANY_NETWORK)
def test_every_control_has_mean_zero_even_over_a_short_run(network):
    """Over 1,000 controls are tried, and with 600 runs a skewed one may stray, hence 5.5 standard errors."""
    wiring = Wiring(network)
    plan = ControlPlan(wiring, wanted=True)
    assume(plan.width)
    path, rows = NetworkPath(wiring, Streams(3), plan), []
    population = network.population
    start = [np.full(population.size, wiring.node_index["", "a"])] if population else []
    for _ in range(600):
        path.restart(*start)
        run_while_alive(path, 60)
        rows.append(path.take())
    controls = plan.combine(name_sums(np.array(rows), wiring).controls)
    often = controls[(np.abs(controls) > 1e-9).mean(axis=1) > 0.5]
    assert (np.abs(often.mean(axis=1)) <= 5.5 * often.std(axis=1) / np.sqrt(len(rows))).all()


@given(ANY_NETWORK)
def test_controls_and_watches_do_not_disturb_the_run(network):
    plain, wiring = started(network)
    assume(run_while_alive(plain, 500))
    watched = NetworkPath(wiring, Streams(1), ControlPlan(wiring, wanted=True), [Watch(SOJOURN)])
    watched.advance(500)
    row = plain.take()
    assert watched.take()[: len(row)] == pytest.approx(row, rel=1e-12)


def reversed_keys(mapping):
    return dict(reversed(mapping.items()))


@given(ANY_NETWORK)
def test_the_order_of_keys_changes_no_digit(network):
    stations = {name: replace(each, next=reversed_keys(each.next)) for name, each in network.stations.items()}
    turned = replace(
        network,
        stations=reversed_keys(stations),
        classes=reversed_keys(network.classes),
        arrivals=[replace(stream, to=reversed_keys(stream.to)) for stream in network.arrivals],
        limits=network.limits[::-1],
    )
    (first, _), (second, _) = started(network), started(turned)
    assume(run_while_alive(first, 400))
    second.advance(400)
    assert np.array_equal(first.take(), second.take())


MIXED = open_network(
    Hyperexponential((1.0, 4.0), (0.5, 0.5)),
    a=Station(service=Gamma(2, 0.4), next={"b": 0.7, "exit": 0.3}),
    b=Station(service=Lognormal(0, 0.5), waiting_room=1, next={"a": 0.2, "exit": 0.8}),
)


def test_the_size_of_blocks_and_steps_changes_no_digit(monkeypatch):
    whole, _ = started(MIXED)
    whole.advance(30_000)
    monkeypatch.setattr(path_module, "_BLOCK", 64)
    stepped, _ = started(MIXED)
    for _ in range(1000):
        stepped.advance(30)
    assert np.array_equal(whole.take(), stepped.take())


def test_adding_a_server_leaves_the_arrivals_alone():
    larger = replace(MIXED, stations={**MIXED.stations, "a": replace(MIXED.stations["a"], servers=2)})
    seen = []
    for network in (MIXED, larger):
        path, wiring = started(network)
        path.advance(10**9, until_time=20_000)
        seen.append(name_sums(path.take(), wiring))
    assert seen[0].run[["arrivals", "gaps"]] == seen[1].run[["arrivals", "gaps"]]
    assert seen[0].nodes["wait"][0] > 2 * seen[1].nodes["wait"][0]


def test_two_streams_into_one_station_are_not_copies():
    stream = Arrivals(interarrival=Exponential(10), to="a")
    network = Network(stations={"a": Station(service=Deterministic(1e-6))}, arrivals=[stream, stream])
    assert sums_after(network, 1000).nodes["wait"][0] == 0


def test_the_pool_of_customers_grows_without_reordering_anybody():
    """An arrival every minute and a service of two: the n-th customer stays n + 1 minutes."""
    network = open_network(Deterministic(1), a=Station(service=Deterministic(2)))
    path, _ = started(network, watches=[Watch(SOJOURN)])
    held = len(path.state.customers)
    path.advance(40_000)
    assert np.array_equal(path.take_log()["value"], np.arange(2, 40_002))
    assert len(path.state.customers) > 40_000 > held


def test_memory_does_not_grow_with_the_length_of_a_stable_run():
    path, _ = started(MIXED)
    path.advance(500_000)
    assert len(path.state.customers) <= 128


def test_a_large_population_is_all_placed():
    network = closed_network(
        5000,
        a=Station(service=Deterministic(1), servers=float("inf"), next="b"),
        b=Station(service=Deterministic(1), servers=float("inf"), next="a"),
        limits=[Limit(stations=["b"], size=1000)],
    )
    sums = sums_after(network, 10_000)
    assert sums.run["time"] == 4
    assert sums.nodes["completed"].tolist() == [7000, 3000]


def test_a_class_with_no_share_never_arrives():
    classes = {"none": CustomerClass(share=0), "all": CustomerClass(share=1)}
    sums = sums_after(open_network(Exponential(2), classes=classes, a=Station(service=Exponential(1))), 500)
    assert sums.classes["departed"].tolist() == [500, 0]
