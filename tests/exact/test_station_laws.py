"""The formulas for a station's behaviours, against chains solved state by state and values worked by hand."""

import math
from dataclasses import dataclass, replace

import numpy as np
import pytest
from scipy import stats

from regensim import Network, Queue
from regensim.exact.monotonicity import reduction_guarantee
from regensim.exact.restarts import restarted_moment
from regensim.network import Arrivals, CustomerClass, Station
from regensim.variates.distributions import Deterministic, Exponential, Gamma
from support.brute_force import balance, generator, moved, solve, still_there
from support.exact import exact
from support.shorthand import failing, fed, one_station, open_class, station, stream, visit

ONE, UNIT = Deterministic(1.0), Exponential(1.0)


def queue(rate, service=UNIT, **keys):
    return Queue(interarrival=Exponential(1 / rate), service=service, **keys)


@pytest.mark.parametrize(
    ("model", "values"),
    [
        (queue(1, patience=UNIT), {"abandonment": 0.36788, "wait": 0.26020, "loss": 0}),
        (queue(0.5, ONE, discipline="processor_sharing"), {"sojourn": 2, "prob(number == 2)": 0.125}),
        (queue(0.5, breakdowns=failing(10, 2)), {"sojourn": 3.5, "availability": 0.9, "utilization": 0.5}),
        (queue(0.5, breakdowns=failing(10, 2, "always")), {"sojourn": 3.83333, "availability": 5 / 6}),
        (queue(0.25, batch=2), {"wait": 2, "sojourn": 3, "throughput": 0.5}),
        (queue(0.5, ONE, discipline="lcfs"), {"wait": 0.5, "service_level(0)": 0.5, "prob(wait == 0)": 0.5}),
        (queue(2, copies=4), {"wait": 1, "p50(sojourn)": 2 * math.log(2), "number": 4, "utilization": 0.5}),
        (queue(0.5), {"prob(wait == 1)": 0, "blocked": 0, "abandonment": 0, "availability": 1}),
        (queue(100 / 30, Exponential(3), servers=13), {"service_level(1/3)": 0.79559}),
        (queue(1, waiting_room=0), {"service_level(5)": 0.5}),
        (Queue(interarrival=ONE, service=ONE), {"wait": 0, "p99(sojourn)": 1, "utilization": 1}),
    ],
)
def test_known_values(model, values):
    assert {name: exact(model, name) for name in values} == pytest.approx(values, abs=1e-5)


@pytest.mark.parametrize("room", [None, 4])
def test_erlang_a_matches_its_chain(room):
    rate, servers, patience, most = 4.0, 3, 2.0, 3 + (room or 50)

    def moves(count):
        yield count + 1, rate * (count < most)
        yield count - 1, min(count, servers) + max(count - servers, 0) / patience

    def in_line(ahead):
        if ahead != "left":
            yield (ahead - 1 if ahead else "gone"), servers + ahead / patience
            yield "left", 1 / patience

    counts, law = solve(0, moves)
    found = dict(enumerate(law[servers:-1]))
    waiting = np.maximum(counts - servers, 0) @ law
    model = queue(rate, servers=servers, waiting_room=room, patience=Exponential(patience))
    late = law[-1] + still_there(found, in_line, 0.7)
    assert exact(model, "number", "abandonment", "loss", "service_level(0.7)") == pytest.approx(
        [counts @ law, waiting / patience / rate, law[-1], 1 - late], abs=1e-9
    )
    times = np.linspace(0, 20, 801)
    tails = exact(model, *(f"prob(wait > {time})" for time in times))
    assert exact(model, "wait") == pytest.approx(np.trapezoid(tails, times), rel=1e-3)


@pytest.mark.parametrize(("servers", "means"), [(1, (0.5, 1.2)), (2, (2.0, 2.0))])
def test_preemption_matches_its_chain(servers, means):
    def moves(state):
        top = min(state[0], servers)
        yield moved(state, None, 0), 0.3 * (state[0] < 16)
        yield moved(state, None, 1), 0.2 * (state[1] < 30)
        yield moved(state, 0), top / means[0]
        yield moved(state, 1), min(state[1], servers - top) / means[1]

    states, law = solve((0, 0), moves)
    classes = {"top": open_class(0.3, desk=visit(means[0])), "low": open_class(0.2, 1, desk=visit(means[1]))}
    model = one_station(station(servers=servers, preemption="resume"), **classes)
    numbers = law @ states
    assert exact(model, "top.number", "low.desk.number", "low.wait") == pytest.approx(
        [*numbers, numbers[1] / 0.2 - means[1]], rel=1e-5
    )


@pytest.mark.parametrize("clock", ["busy", "always"])
def test_batches_with_breakdowns_match_their_chain(clock):
    def moves(state):
        count, down = state
        for size, chance in [(1, 0.5), (3, 0.5)]:
            yield (count + size, down), 0.15 * chance * (count < 120)
        yield (count - 1, 0), count > 0 and not down
        yield (count, 1 - down), 1 / 2 if down else (count > 0 or clock == "always") / 8

    states, law = solve((0, 0), moves)
    number, down = law @ states
    model = queue(0.15, batch={1: 0.5, 3: 0.5}, breakdowns=failing(8, 2, clock))
    assert exact(model, "number", "availability", "queue_length") == pytest.approx(
        [number, 1 - down, number - 0.3]
    )


def test_sharing_with_a_room_matches_its_chain():
    def moves(state):
        speed = min(1, 2 / max(sum(state), 1))
        for kind, (rate, mean) in enumerate([(1.0, 0.5), (0.5, 4.0)]):
            yield moved(state, None, kind), rate * (sum(state) < 5)
            yield moved(state, kind), state[kind] * speed / mean

    states, law = solve((0, 0), moves)
    lost = law[states.sum(axis=1) == 5].sum()
    desk = station(servers=2, waiting_room=3, discipline="processor_sharing")
    model = one_station(desk, short=open_class(1, desk=visit(0.5)), long=open_class(0.5, desk=visit(4)))
    assert exact(model, "loss", "short.desk.sojourn", "long.sojourn") == pytest.approx(
        [lost, *(law @ states / np.array([1, 0.5]) / (1 - lost))]
    )


def test_round_robin_matches_its_chain():
    def moves(state):
        count, turn = state
        yield (count + (turn == 0 and count < 60), (turn + 1) % 3), 2.0
        yield (count - 1, turn), count > 0

    states, rates = generator((0, 0), moves)
    number = 3 * balance(rates) @ np.array(states)[:, 0]
    assert exact(queue(2, copies=3, dispatch="round_robin"), "number") == pytest.approx(number)


def test_unlimited_servers_hold_a_poisson_number_whatever_the_classes():
    classes = {"a": open_class(2, ward=visit(ONE, "home")), "b": open_class(1, ward=visit(Gamma(2, 2.0)))}
    stations = {"ward": station(servers=math.inf), "home": station(3, servers=math.inf)}
    model = Network(stations=stations, classes=classes)
    assert exact(model, "prob(ward.number == 4)", "prob(home.number <= 4)", "a.sojourn") == pytest.approx(
        [stats.poisson.pmf(4, 6), stats.poisson.cdf(4, 6), 4]
    )
    assert exact(model, "prob(ward.sojourn > 2)") == pytest.approx(stats.gamma.sf(1, 2) / 3)


def test_a_pool_has_its_utilization_and_voids_the_waits():
    first = station(1, servers=math.inf, uses=["hand"], next="b")
    model = fed(0.25, pools={"hand": 2}, a=first, b=station(1, uses=["hand"], breakdowns=failing(4, 2)))
    assert exact(model, "hand.utilization", "b.throughput") == pytest.approx([0.25 * 2.5 / 2, 0.25])
    assert np.isnan(exact(model, "a.wait", "a.number", "b.wait", "sojourn")).all()


def test_the_work_that_restarts_waste():
    assert restarted_moment(ONE, 0.3, 1) == pytest.approx(math.expm1(0.3) / 0.3)
    assert restarted_moment(ONE, 0.3, 2) == pytest.approx(2 * math.exp(0.3) * (math.exp(0.3) - 1.3) / 0.09)
    assert restarted_moment(UNIT, 0.3, 1) == pytest.approx(1 / 0.7, rel=2e-3)
    assert math.isfinite(restarted_moment(UNIT, 0.3, 3))
    assert restarted_moment(UNIT, 0.3, 4) == math.inf


def ranked(**keys):
    classes = {"top": CustomerClass(share=0.5), "low": CustomerClass(share=0.5, priority=1)}
    return fed(0.5, classes=classes, a=station(1, **keys))


@pytest.mark.parametrize(
    ("model", "unknown"),
    [
        (queue(0.5, discipline="lcfs"), "p90(wait) p90(sojourn) service_level(1)"),
        (queue(0.5, discipline="processor_sharing"), "p90(wait) p90(sojourn) prob(wait>0)"),
        (queue(0.5, patience=ONE), "wait abandonment utilization throughput number"),
        (queue(0.5, ONE, patience=UNIT), "wait abandonment"),
        (queue(0.5, patience=UNIT, discipline="lcfs"), "wait sojourn service_level(1)"),
        (queue(0.2, batch=2), "p90(wait) prob(number>0) service_level(0)"),
        (queue(0.2, batch=2, servers=math.inf), "prob(number>0)"),
        (queue(0.2, batch=2, waiting_room=1), "loss wait"),
        (queue(0.5, breakdowns=failing(ONE, 0.1)), "wait sojourn"),
        (queue(0.5, breakdowns=failing(10, 1), servers=2), "wait sojourn"),
        (queue(1, copies=2), "prob(number>0) p90(queue_length)"),
        (queue(1, copies=2, dispatch="shortest_queue"), "wait number"),
        (ranked(preemption="restart"), "low.wait sojourn utilization"),
        (ranked(preemption="resume", waiting_room=0), "loss low.loss"),
        (fed(1, a=station(1, patience=1, next="b"), b=station(0.1)), "b.wait b.throughput sojourn"),
        (fed(1, a=station(1, patience=1, on_abandon="a")), "a.wait a.throughput"),
        (fed(1, a=station(1, waiting_room=0, overflow="b"), b=station(0.1)), "a.loss b.wait loss"),
        (fed(0.2, batch=2, a=station(1, next="b"), b=station(1)), "b.wait"),
        (fed(0.5, a=station(1, breakdowns=failing(9, 1), next="b"), b=station(1)), "b.wait"),
        (fed(0.5, a=station(1, copies=2, dispatch="round_robin", next="b"), b=station(1)), "b.wait"),
        (Network(arrivals=[Arrivals(to="a", saturated=True)], stations={"a": station(1)}), "wait number"),
    ],
)
def test_a_behaviour_voids_the_formulas_that_do_not_allow_it(model, unknown):
    assert all(math.isnan(exact(model, name)) for name in unknown.split())


def test_a_key_that_theory_has_not_met_voids_everything():
    def extended(base):
        @dataclass(frozen=True, kw_only=True)
        class Extended(base):
            vacations: float = 0

        return Extended

    later_queue = extended(Queue)(interarrival=Exponential(2), service=UNIT)
    assert exact(later_queue, "wait") == pytest.approx(1)
    assert reduction_guarantee(later_queue, later_queue).coupling == "common"
    models = [
        changed := replace(later_queue, vacations=1),
        fed(0.5, a=extended(Station)(service=UNIT, vacations=1)),
        Network(
            arrivals=[extended(Arrivals)(interarrival=UNIT, to="a", vacations=1)],
            stations={"a": station(0.5)},
        ),
        extended(Network)(arrivals=[stream(0.5, "a")], stations={"a": station(1)}, vacations=1),
    ]
    assert np.isnan([exact(model, "wait", "throughput") for model in models]).all()
    assert reduction_guarantee(changed, changed).coupling is None


@pytest.mark.parametrize(
    "keys",
    [{"patience": UNIT}, {"discipline": "lcfs"}, {"copies": 2}, {"batch": 2}, {"breakdowns": failing(9, 1)}],
)
def test_no_variance_reduction_is_promised_for_a_queue_with_more_rules(keys):
    guarantee = reduction_guarantee(queue(0.2), queue(0.2, **keys))
    assert guarantee.coupling is None
    assert next(iter(keys)) in guarantee.explanation
