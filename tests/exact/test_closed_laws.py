"""Several populations, and open classes beside them, against chains solved state by state."""

import math

import numpy as np
import pytest

from regensim import Network
from regensim.network import Population
from regensim.variates.distributions import Deterministic
from support.brute_force import balance, generator, moved, solve
from support.exact import exact
from support.shorthand import closed_class, failing, open_class, station, visit

THINK = station(servers=math.inf)


def shared(servers=1):
    return station(servers=servers, discipline="processor_sharing")


def users(size, think, work, priority=0):
    return closed_class(size, priority, think=visit(think, "cpu"), cpu=visit(work, "think"))


@pytest.mark.parametrize("servers", [1, 2])
def test_two_populations_that_share_a_processor(servers):
    sizes, thinks, works = np.array([4, 3]), np.array([2.0, 5.0]), np.array([0.5, 2.0])

    def moves(state):
        for kind in range(2):
            yield moved(state, None, kind), (sizes[kind] - state[kind]) / thinks[kind]
            yield moved(state, kind), state[kind] * min(1, servers / max(sum(state), 1)) / works[kind]

    states, law = solve((0, 0), moves)
    numbers = law @ states
    trips = (sizes - numbers) / thinks
    classes = {name: users(int(sizes[i]), thinks[i], works[i]) for i, name in enumerate("ab")}
    model = Network(stations={"think": THINK, "cpu": shared(servers)}, classes=classes)
    assert exact(model, "a.cpu.number", "b.number", "a.throughput", "b.sojourn", "sojourn") == pytest.approx(
        [*numbers, trips[0], numbers[1] / trips[1], numbers.sum() / trips.sum()]
    )
    assert exact(model, "prob(cpu.number == 3)", "cpu.utilization") == pytest.approx(
        [law[states.sum(axis=1) == 3].sum(), trips @ works / servers]
    )


def test_two_populations_in_one_line():
    def moves(line):
        yield (*line, 0), (2 - line.count(0)) / 2
        yield (*line, 1), (3 - line.count(1)) / 5
        yield line[1:], bool(line)

    lines, rates = generator((), moves)
    numbers = balance(rates) @ [[line.count(0), line.count(1)] for line in lines]
    model = Network(
        stations={"think": THINK, "cpu": station()}, classes={"a": users(2, 2, 1), "b": users(3, 5, 1)}
    )
    assert exact(model, "a.cpu.number", "b.cpu.number") == pytest.approx(numbers)


def test_a_population_beside_an_open_class():
    def moves(state):
        yield moved(state, None, 0), (3 - state[0]) / 2
        yield moved(state, None, 1), 0.5 * (state[1] < 50)
        for kind, mean in enumerate([0.5, 0.8]):
            yield moved(state, kind), state[kind] / max(sum(state), 1) / mean

    states, law = solve((0, 0), moves)
    closed, opened = law @ states
    classes = {"users": users(3, 2, 0.5), "web": open_class(0.5, cpu=visit(0.8))}
    model = Network(stations={"think": THINK, "cpu": shared()}, classes=classes)
    assert exact(
        model, "users.number", "web.cpu.sojourn", "web.sojourn", "users.throughput"
    ) == pytest.approx([closed, opened / 0.5, opened / 0.5, (3 - closed) / 2])


def lone(cpu):
    stations = {"think": station(3, servers=math.inf, next="cpu"), "cpu": cpu}
    return Network(stations=stations, population=Population(size=4, at="think"))


def test_sharing_makes_any_service_law_as_good_as_an_exponential_one():
    model = lone(station(Deterministic(1), discipline="processor_sharing", next="think"))
    names = "sojourn", "prob(cpu.number > 2)"
    assert exact(model, *names) == pytest.approx(exact(lone(station(1, next="think")), *names))
    assert math.isnan(exact(model, "p90(cpu.sojourn)"))


@pytest.mark.parametrize(
    "model",
    [
        lone(station(1, next="think", breakdowns=failing(9, 1))),
        lone(station(1, next="think", patience=1, on_abandon="think")),
        lone(station(1, next="think", copies=2)),
        *(
            Network(stations={"think": THINK, "cpu": cpu}, classes={"a": users(2, 2, 1), "b": other})
            for cpu, other in [
                (station(), users(2, 2, 0.5)),
                (station(), users(2, 2, 1, priority=1)),
                (shared(), users(100_000, 2, 1)),
                (shared(), open_class(1, cpu=visit(1))),
            ]
        ),
    ],
)
def test_what_has_no_product_form_or_is_too_large_has_no_value(model):
    assert np.isnan(exact(model, "sojourn", "cpu.utilization")).all()
