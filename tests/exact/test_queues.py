import math
from fractions import Fraction

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import integrate, optimize, stats

from regensim.exact.queues import erlang_b, erlang_c
from regensim.models.queue import Queue
from regensim.variates.distributions import (
    Deterministic,
    Empirical,
    Exponential,
    Gamma,
    Hyperexponential,
    Lognormal,
    Triangular,
    Uniform,
    Weibull,
)
from regensim.variates.from_scipy import FromScipy
from support.brute_force import solve, still_there
from support.exact import exact


def poisson_queue(rate, service, **capacity):
    return Queue(interarrival=Exponential(1 / rate), service=service, **capacity)


def test_textbook_values():
    single = poisson_queue(0.8, Exponential(1))
    names = ["wait", "number", "median(wait)", "p90(wait)", "p10(wait)", "prob(wait >= 0)", "prob(wait <= 0)"]
    assert exact(single, *names) == pytest.approx([4, 4, 2.350, 10.397, 0, 1, 0.2], abs=5e-4)
    finite = poisson_queue(40, Exponential(1 / 30), servers=3, waiting_room=4)
    assert exact(finite, "sojourn") == pytest.approx(0.036517, abs=5e-7)
    sigma = math.sqrt(math.log(1.01))
    assert exact(
        poisson_queue(0.008, Lognormal(math.log(100) - sigma**2 / 2, sigma)), "wait"
    ) == pytest.approx(202)


@given(st.floats(0.1, 0.7), st.integers(1, 5), st.sampled_from([0, 1, 6, None]), st.floats(0.05, 3))
def test_markovian_queues_match_their_chain(load, servers, room, time):
    rate = load * servers * (1 if room is None else 3)
    capacity = servers + (80 if room is None else room)
    present, law = solve(0, lambda n: [(n + 1, rate * (n < capacity)), (n - 1, min(n, servers))])
    waiting, admitted = np.maximum(present - servers, 0), rate * (1 - law[-1])
    found = dict(enumerate(law[:-1] / (1 - law[-1])))

    def tagged(ahead):
        return [("gone", 1)] if ahead < servers else [(ahead - 1, servers)]

    def queueing(ahead):
        return [("gone" if ahead == servers else ahead - 1, servers)]

    common = {n: share for n, share in found.items() if share > 1e-9}
    expected = {
        "number": law @ present,
        "queue_length": law @ waiting,
        "wait": law @ waiting / admitted,
        "sojourn": law @ present / admitted,
        "loss": law[-1],
        "throughput": admitted,
        "utilization": admitted / servers,
        "prob(number > 1)": law[2:].sum(),
        "prob(number <= 3.5)": law[:4].sum(),
        "prob(queue_length >= 2)": law[waiting >= 2].sum(),
        "p87(number)": np.searchsorted(np.cumsum(law), 0.87),
        f"prob(sojourn > {time})": still_there(common, tagged, time),
        f"prob(wait > {time})": still_there(
            {n: p for n, p in common.items() if n >= servers}, queueing, time
        ),
    }
    queue = poisson_queue(rate, Exponential(1), servers=servers, waiting_room=room)
    assert dict(zip(expected, exact(queue, *expected), strict=True)) == pytest.approx(expected, abs=1e-7)


@pytest.mark.parametrize(("servers", "offered"), [(1, 3), (50, 45), (600, 900), (600, 570), (600, 200)])
def test_erlang_formulas_match_exact_arithmetic(servers, offered):
    terms = [Fraction(offered**k, math.factorial(k)) for k in range(servers + 1)]
    assert erlang_b(servers, offered) == pytest.approx(float(terms[-1] / sum(terms)), rel=1e-12, abs=0)
    if offered < servers:
        tail = terms[-1] * servers / (servers - offered)
        assert erlang_c(servers, offered) == pytest.approx(
            float(tail / (sum(terms[:-1]) + tail)), rel=1e-12, abs=0
        )


def test_a_million_servers_approach_the_halfin_whitt_limit():
    queue = poisson_queue(1e6 - 1e3, Exponential(1), servers=10**6)
    assert exact(queue, "prob(wait > 0)") == pytest.approx(
        1 / (1 + stats.norm.cdf(1) / stats.norm.pdf(1)), rel=2e-3
    )


def test_infinite_servers_and_loss_systems_need_only_the_mean_service():
    service = Uniform(1, 3)
    delay = poisson_queue(200, service, servers=math.inf)
    names = ["wait", "number", "utilization", "p90(sojourn)", "prob(sojourn < 1.5)", "p99(number)"]
    assert exact(delay, *names) == pytest.approx([0, 400, 400, 2.8, 0.25, stats.poisson.ppf(0.99, 400)])
    assert exact(poisson_queue(1, service, servers=2, waiting_room=0), "loss", "sojourn") == pytest.approx(
        [0.4, 2]
    )
    fixed = poisson_queue(1, Deterministic(2), servers=math.inf)
    assert exact(fixed, "prob(sojourn > 2)", "prob(sojourn >= 2)", "p90(sojourn)") == pytest.approx([0, 1, 2])


def test_erlang_service_matches_the_chain_of_its_phases():
    phases, law = solve(0, lambda n: [(n + 3, 0.6 * (n < 200)), (n - 1, 3 * (n > 0))])
    queue = poisson_queue(0.6, Gamma(3, 1 / 3))
    assert exact(queue, "wait") == pytest.approx(law @ phases / 3)
    for quantity, own in (("wait", 0), ("sojourn", 3)):
        tail = law[phases + own > 0] @ stats.gamma.sf(2.5, (phases + own)[phases + own > 0], scale=1 / 3)
        assert exact(queue, f"prob({quantity} > 2.5)") == pytest.approx(tail, abs=1e-8)
        assert exact(queue, f"p{100 * (1 - tail):.10f}({quantity})") == pytest.approx(2.5)


@pytest.mark.parametrize("load", [0.01, 0.9, 0.99])
def test_inversion_meets_the_closed_form_as_service_becomes_exponential(load):
    names = ["p99.5(wait)", "p90(sojourn)", "prob(wait > 3)"]
    nearly = poisson_queue(load, Gamma(1 + 1e-12, 1))
    assert exact(nearly, *names) == pytest.approx(
        exact(poisson_queue(load, Exponential(1)), *names), rel=1e-5
    )


def test_hyperexponential_service_has_a_tail_that_integrates_to_its_mean():
    queue = poisson_queue(0.5, Hyperexponential((0.5, 3.0), (0.8, 0.2)))
    area, _ = integrate.quad(lambda time: exact(queue, f"prob(wait > {time})"), 0, 65)
    assert area == pytest.approx(exact(queue, "wait"), rel=1e-5)


def test_erlang_arrivals_match_the_chain_of_their_phases():
    def moves(state):
        present, phase = state
        return [((present + phase * (present < 60), 1 - phase), 1.4), ((present - 1, phase), present > 0)]

    states, law = solve((0, 0), moves)
    present, found = states[:, 0], 2 * law * states[:, 1]
    queue = Queue(interarrival=Gamma(2, 1 / 1.4), service=Exponential(1))
    names = ["number", "wait", "prob(number > 2)", "prob(queue_length > 2)", "prob(sojourn > 3)"]
    expected = [law @ present, found @ present, law @ (present > 2), law @ (present > 3)]
    assert exact(queue, *names) == pytest.approx([*expected, found @ stats.gamma.sf(3, present + 1)])


@pytest.mark.parametrize(
    ("gaps", "reference"),
    [
        (Weibull(0.6, 1.0), stats.weibull_min(0.6)),
        (Lognormal(0.0, 1.0), stats.lognorm(1)),
        (Triangular(0.0, 1.0, 4.0), stats.triang(0.25, scale=4)),
        (Empirical(np.array([1.0, 2.0])), stats.randint(1, 3)),
    ],
)
def test_any_arrivals_to_an_exponential_server(gaps, reference):
    def excess(root):
        return reference.expect(lambda gap: np.exp(-gap * (1 - root))) - root

    root = optimize.newton(excess, 0.3, tol=1e-9)
    assert exact(Queue(interarrival=gaps, service=Exponential(1)), "wait") == pytest.approx(root / (1 - root))


def test_flow_facts_hold_for_any_law_and_the_rest_is_unknown():
    queue = Queue(interarrival=Uniform(0, 2), service=Weibull(2, 1), servers=2)
    assert exact(queue, "utilization", "throughput", "loss") == pytest.approx([math.gamma(1.5) / 2, 1, 0])
    assert np.isnan(exact(queue, "wait", "number", "p90(wait)", "prob(wait > 0)")).all()


@pytest.mark.parametrize(
    ("queue", "name"),
    [
        (poisson_queue(1.2, Exponential(1)), "utilization"),
        (poisson_queue(0.5, Uniform(0, 2), waiting_room=3), "throughput"),
        (poisson_queue(0.5, Uniform(0, 2)), "p90(wait)"),
        (poisson_queue(0.8, Gamma(2, 0.5)), "prob(wait > 1e300)"),
        (poisson_queue(0.1, FromScipy("pareto", (("b", 1.5),))), "wait"),
        (Queue(interarrival=Uniform(0, 2), service=Exponential(1), waiting_room=0), "loss"),
        (Queue(interarrival=FromScipy("poisson", (("mu", 2),)), service=Exponential(1)), "wait"),
    ],
)
def test_no_value_is_given_where_the_formulas_do_not_hold(queue, name):
    assert math.isnan(exact(queue, name))
