import math
from dataclasses import replace

import numpy as np
import pytest
from scipy import stats

from regensim.errors import InputError, NoAnswerError
from regensim.kernels.network.sums import name_sums
from regensim.models.measures import parse_measures
from regensim.models.network import CustomerClass, Limit, Station
from regensim.techniques.network_controls.analytical import analytical_values, jensen_gap
from regensim.techniques.network_controls.experiment import Experiment
from regensim.techniques.network_controls.external import exponential_twin
from regensim.techniques.network_controls.inputs import InputLayout
from regensim.techniques.network_controls.internal import InternalControls
from regensim.techniques.network_controls.replications import Design, Scatter, placements, replicate
from regensim.variates.distributions import Deterministic, Exponential, Gamma, Weibull
from regensim.variates.streams import Streams
from support.exact import exact
from support.networks import closed_network, open_network

OPEN = open_network(
    Exponential(2),
    to={"a": 0.8, "b": 0.2},
    a=Station(service=Weibull(2, 1), next={"b": 0.6, "exit": 0.4}),
    b=Station(service=Gamma(3, 0.6), servers=2, next={"a": 0.3, "exit": 0.7}),
)
CLOSED = closed_network(
    10,
    a=Station(service=Weibull(1.5, 30), servers=math.inf, next="b"),
    b=Station(service=Exponential(1), next={"a": 0.3, "c": 0.6, "d": 0.1}),
    c=Station(service=Deterministic(1), next="b"),
    d=Station(service=Weibull(2, 8), next="b"),
    limits=[Limit(stations=["b", "c", "d"], size=4)],
)
BOTH = pytest.mark.parametrize("network", [OPEN, CLOSED], ids=["open", "closed"])


def experiment(network, replications, counted=600):
    layout, design = InputLayout(network), Design(warm_up=100, counted=counted)
    measures, internal = parse_measures(["sojourn", "b.wait"], network), InternalControls(layout)
    return Experiment(layout, measures, internal, design, lambda: Streams(1, coupling="common"), replications)


@BOTH
def test_the_analytical_model_is_the_exact_solution_of_the_twin(network):
    names = ["sojourn", "wait", "number", "queue_length", "throughput", "b.utilization", "b.wait", "a.number"]
    layout = InputLayout(network)
    values = analytical_values(layout, layout.true, parse_measures(names, network))
    assert values == pytest.approx(exact(exponential_twin(network), *names))


@pytest.mark.parametrize(
    ("network", "names"),
    [
        (OPEN, ["Wa", "Wb", "A", "Ra-b", "Ra-exit", "Rb-a", "Rb-exit", "Rarrivals-a", "Rarrivals-b"]),
        (CLOSED, ["Wa", "Wb", "Wd", "Ra", "Rc", "Rd"]),
    ],
)
def test_internal_controls_are_nearly_standard_normal(network, names):
    controls = experiment(network, 800).internal
    assert list(controls) == names
    values = np.array(list(controls.values()))
    # A count that depends on the draws gives a mean of order 1 / sqrt(count), here under 0.1.
    assert np.abs(values.mean(axis=1)).max() < 0.1 + 4 / math.sqrt(800)
    assert np.abs(values.std(axis=1) - 1).max() < 4 / math.sqrt(2 * 800)


@BOTH
def test_the_gap_found_without_a_run_is_the_gap_that_runs_show(network):
    run = experiment(network, 4000, counted=300)
    error = stats.sem(run.analytical, axis=1)
    assert run.analytical[0].mean() > 4 * error[0]
    assert (np.abs(run.corrected.mean(axis=1)) < 4 * error).all()


def test_the_gap_of_a_reciprocal_has_a_closed_form():
    """The mean of n unit exponentials has a reciprocal with mean n / (n - 1)."""
    network = open_network(Exponential(1), a=Station(service=Deterministic(1), servers=math.inf))
    layout, measures = InputLayout(network), parse_measures(["number"], network)
    counts = Design(warm_up=0, counted=50).expected_counts(layout)
    gap = jensen_gap(layout, measures, counts, np.random.default_rng(1), 100_000)
    assert gap == pytest.approx([1 / 49], abs=4 * math.sqrt(2) / 49 / math.sqrt(100_000))


@BOTH
def test_expected_counts_are_those_of_the_runs(network):
    layout, design = InputLayout(network), Design(warm_up=300, counted=600)
    counts = layout.counts(name_sums(replicate(layout, design, Streams(1), 300), layout.wiring))
    expected = design.expected_counts(layout)
    for seen, mean in (
        (counts.times, expected.times),
        (counts.branches, expected.branches * layout.is_choice),
    ):
        assert (np.abs(seen.mean(axis=0) - mean) <= 4 * stats.sem(seen) + 1e-9).all()


def test_a_model_that_is_its_own_twin_is_its_own_external_control():
    run = experiment(exponential_twin(CLOSED), 20)
    assert np.array_equal(run.external, run.responses - run.reference)


def test_the_twin_of_an_open_network_stays_in_step():
    run = experiment(OPEN, 400)
    assert np.corrcoef(run.responses[0, 200:], run.external[0, 200:])[0, 1] > 0.5


def test_scattered_customers_follow_the_mean_numbers():
    layout, names = InputLayout(CLOSED), [f"{station}.number" for station in "abcd"]
    shares = np.array(exact(exponential_twin(CLOSED), *names)) / 10
    placed = placements(layout, Scatter(), Streams(1), 2000)
    assert stats.chisquare(np.bincount(placed.ravel()), 20_000 * shares).pvalue > 1e-3
    moved = placements(layout, Scatter(instead={"c": "d"}, wait_for="b"), Streams(1), 2000)
    beyond = (placed > 0) & ((placed > 0).cumsum(axis=1) > 4)
    assert beyond.any()
    assert np.array_equal(moved, np.where(beyond, 1, np.where(placed == 2, 3, placed)))


@pytest.mark.parametrize(("on_joining", "used"), [(False, 11), (True, 13)])
def test_drawing_on_joining_uses_up_the_times_of_those_left_waiting(on_joining, used):
    """Ten completions, with one more customer in service and two waiting."""
    layout = InputLayout(closed_network(3, a=Station(service=Exponential(1), next="a")))
    rows = replicate(layout, Design(warm_up=0, counted=10, draw_on_joining=on_joining), Streams(1), 2)
    times = Streams(1).draw("service/a", Exponential(1), 30)
    assert name_sums(rows, layout.wiring).run["time"][1] == pytest.approx(times[used : used + 10].sum())


def test_replications_too_short_for_the_analytical_model_are_refused():
    busy = open_network(Exponential(1), a=Station(service=Exponential(0.9), next="b"), b=OPEN.stations["b"])
    with pytest.raises(NoAnswerError, match="lengthen the replications"):
        experiment(busy, 50, counted=20).controls(["analytical"])


def test_networks_that_these_controls_cannot_describe_are_refused():
    with pytest.raises(InputError, match="no classes"):
        InputLayout(replace(OPEN, classes={"all": CustomerClass(share=1)}))
    with pytest.raises(InputError, match="no customer reaches station c"):
        InputLayout(replace(OPEN, stations={**OPEN.stations, "c": Station(service=Exponential(1))}))
    with pytest.raises(InputError, match="use decisions"):
        InternalControls(InputLayout(OPEN), "completions")
