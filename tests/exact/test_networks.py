import math
from collections import Counter
from fractions import Fraction

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from regensim.errors import UnstableModelError
from regensim.exact.networks import closed_marginal, jackson, mean_value_analysis
from regensim.exact.traffic import closed_visits, open_visits, solve_traffic
from regensim.models.network import Arrivals, CustomerClass, Network, Population, Station, Step
from regensim.variates.distributions import Exponential
from support.brute_force import moved, solve

UNIT = Exponential(1)


@given(
    st.integers(0, 1000),
    st.lists(st.sampled_from([1, 2, 3, 9, math.inf]), min_size=2, max_size=4),
    st.integers(1, 6),
)
def test_mean_value_analysis_matches_the_chain(seed, servers, population):
    rng, size = np.random.default_rng(seed), len(servers)
    routing, means = rng.dirichlet(np.ones(size), size), rng.uniform(0.2, 3, size)

    def moves(state):
        for i, j in np.ndindex(size, size):
            yield moved(state, i, j), min(state[i], servers[i]) / means[i] * routing[i, j]

    states, law = solve((population,) + (0,) * (size - 1), moves)
    visits = closed_visits(routing, 0)
    result = mean_value_analysis(visits, means, servers, population)
    assert result.number == pytest.approx(law @ states)
    assert result.throughput == pytest.approx(law @ np.minimum(states, servers) / means)
    assert closed_marginal(visits * means, servers, population, 1) == pytest.approx(
        np.bincount(states[:, 1], law)
    )


def test_many_servers_stay_accurate_at_a_large_population():
    """The textbook recursion has no correct digit here. The check convolves in exact arithmetic."""
    demands, servers, population = [40, 19, 8, 1], [math.inf, 20, 8, 1], 150
    terms = [
        np.cumprod([Fraction(1)] + [Fraction(demand, min(n, count)) for n in range(1, population + 1)])
        for demand, count in zip(demands, servers, strict=True)
    ]
    others = np.convolve(np.convolve(terms[0], terms[2])[: population + 1], terms[3])[: population + 1]
    weights = terms[1] * others[::-1]
    result = mean_value_analysis(np.ones(4), demands, servers, population)
    assert result.number[1] == pytest.approx(
        float(weights @ range(population + 1) / weights.sum()), rel=1e-10
    )
    assert result.number.sum() == pytest.approx(population, rel=1e-10)


@pytest.mark.parametrize("servers", [[math.inf, 1, 1], [math.inf, 3, 2]])
def test_a_batch_gives_each_network_its_own_answer(servers):
    rng = np.random.default_rng(1)
    routing, means = rng.dirichlet(np.ones(3), (2, 9000, 3)), rng.uniform(0.5, 2, (2, 9000, 3))
    closed = mean_value_analysis(closed_visits(routing, 0), means, servers, 8)
    opened = jackson(open_visits(routing / 2, [0.1, 0, 0]), means, servers)
    for at in [(0, 0), (1, 8999)]:
        alone = mean_value_analysis(closed_visits(routing[at], 0), means[at], servers, 8)
        assert closed.sojourn[at] == pytest.approx(alone.sojourn)
        assert opened.wait[at] == pytest.approx(
            jackson(open_visits(routing[at] / 2, [0.1, 0, 0]), means[at], servers).wait
        )


def test_jackson_matches_the_chain_of_a_network_with_feedback():
    def moves(state):
        yield moved(state, None, 0), 0.2 * (sum(state) < 22)
        yield moved(state, 0, 1), min(state[0], 1)
        yield moved(state, 1, 0), min(state[1], 2) / 1.5 * 0.25
        yield moved(state, 1, None), min(state[1], 2) / 1.5 * 0.75

    states, law = solve((0, 0), moves)
    result = jackson(open_visits([[0, 1], [0.25, 0]], [0.2, 0]), [1, 1.5], [1, 2])
    assert result.number == pytest.approx(law @ states)
    assert jackson([1.0, 3.0], [1.0, 1.0], [1, 2]).number.tolist() == [math.inf, math.inf]


def test_traffic_by_station_and_class():
    network = Network(
        arrivals=[Arrivals(interarrival=Exponential(0.5), to="a")],
        stations={
            "b": Station(service=Exponential(0.1), next={"a": 0.5, "exit": 0.5}),
            "a": Station(service=Exponential(0.2), next="b"),
            "unused": Station(service=UNIT, next="unused"),
        },
        classes={
            "looping": CustomerClass(share=0.75),
            "fixed": CustomerClass(share=0.25, route=[Step(station="b", service=UNIT), Step(station="b")]),
        },
    )
    traffic = solve_traffic(network)
    assert traffic.stations == ("a", "b", "unused")
    assert traffic.rates == pytest.approx([3, 4, 0])
    assert traffic.work == pytest.approx([0.6, 0.85, 0])
    assert traffic.class_rates == pytest.approx({"looping": 1.5, "fixed": 0.5})
    assert sum(flow.rate for flow in traffic.flows[1] if flow.customer_class == "fixed") == pytest.approx(1)


@pytest.mark.parametrize("size", [100, 3000])
def test_traffic_of_a_long_ring(size):
    stations = {
        f"s{i:04}": Station(service=UNIT, next={f"s{(i + 1) % size:04}": 0.999, "exit": 0.001})
        for i in range(size)
    }
    traffic = solve_traffic(Network(stations=stations, arrivals=[Arrivals(interarrival=UNIT, to="s0000")]))
    assert traffic.rates == pytest.approx(0.999 ** np.arange(size) / (1 - 0.999**size))


def test_traffic_of_many_stations_wired_at_random():
    """Every station is as often a target as any other, so all have the same visits."""
    size, rng = 3000, np.random.default_rng(0)
    routing = [Counter(exit=0.1) for _ in range(size)]
    for _ in range(3):
        for shares, target in zip(routing, rng.permutation(size), strict=True):
            shares[f"s{target}"] += 0.3
    stations = {f"s{i}": Station(service=UNIT, next=shares) for i, shares in enumerate(routing)}
    arrivals = Arrivals(interarrival=UNIT, to=dict.fromkeys(stations, 1 / size))
    assert solve_traffic(Network(stations=stations, arrivals=[arrivals])).rates == pytest.approx(10 / size)


@pytest.mark.parametrize(
    ("source", "message"),
    [
        ({"arrivals": [Arrivals(interarrival=UNIT, to="a")]}, "a, b can never leave"),
        ({"population": Population(size=2, at="a")}, "b can never come back to a"),
    ],
)
def test_a_trap_is_named(source, message):
    stations = {"a": Station(service=UNIT, next="b"), "b": Station(service=UNIT, next="b")}
    with pytest.raises(UnstableModelError, match=message):
        solve_traffic(Network(stations=stations, **source))
