"""Small networks, random networks, and measures of one plain run of the event loop."""

import math

import numpy as np
from hypothesis import strategies as st

from regensim.estimators.ratio import ratio
from regensim.kernels.network.path import NetworkPath
from regensim.kernels.network.sums import name_sums
from regensim.kernels.network.wiring import Wiring
from regensim.models.measures import parse_measures
from regensim.models.network import Arrivals, CustomerClass, Limit, Network, Population, Station, Step
from regensim.procedures.simulators.network import NetworkSimulator
from regensim.variates.distributions import Deterministic, Exponential, Uniform, Weibull
from regensim.variates.streams import Streams

BATCHES = 40
ERRORS = 4.5
"""Student's t with 39 degrees of freedom lies beyond this once in 17,000 times."""


def open_network(interarrival, *, to="a", classes=None, limits=(), **stations):
    arrivals = [Arrivals(interarrival=interarrival, to=to)]
    return Network(stations=stations, arrivals=arrivals, classes=classes or {}, limits=limits)


def closed_network(size, *, limits=(), **stations):
    return Network(stations=stations, population=Population(size=size, at="a"), limits=limits)


def started(network, seed=1, **options):
    """A path and its wiring."""
    wiring = Wiring(network)
    return NetworkPath(wiring, Streams(seed), **options), wiring


def sums_after(network, completions, seed=1):
    path, wiring = started(network, seed)
    path.advance(completions)
    return name_sums(path.take(), wiring)


def batch_means(network, names, completions=400_000, seed=1):
    """The estimates and standard errors of these measures, without controls, after one batch of warm-up."""
    simulator = NetworkSimulator(network, parse_measures(names, network), controlled=False)
    path, rows = simulator.open(Streams(seed)), []
    for _ in range(BATCHES + 1):
        path.advance(completions // BATCHES)
        rows.append(path.take())
    return ratio(*simulator.sums_and_lengths(np.array(rows[1:])))


def assert_near(network, expected, completions=400_000):
    """`expected` maps measures to their true values. The band must be narrow enough to mean something."""
    values, errors = batch_means(network, list(expected), completions)
    for (name, truth), value, error in zip(expected.items(), values, errors, strict=True):
        assert abs(value - truth) <= ERRORS * error + 1e-9, name
        assert error <= 0.04 * truth + 1e-9, name


# Whole-number times make ties, of which there are then many.
_LAWS = st.sampled_from(
    [Exponential(0.7), Uniform(0.2, 1.6), Weibull(2, 1), Deterministic(1), Deterministic(2), Deterministic(0)]
)
_GAPS = st.sampled_from([Exponential(1.5), Uniform(0, 4), Deterministic(1), Deterministic(3)])


@st.composite
def _routing(draw, always, sometimes):
    targets = {always, *draw(st.lists(st.sampled_from(sometimes), max_size=2))}
    weights = {target: draw(st.integers(1, 3)) for target in sorted(targets)}
    return {target: weight / sum(weights.values()) for target, weight in weights.items()}


@st.composite
def _station(draw, onward, names, closed):
    servers = draw(st.sampled_from([1, 1, 2, 3, math.inf]))
    room = None if servers == math.inf else draw(st.sampled_from([None, 0, 1, 3]))
    return Station(
        service=draw(_LAWS),
        servers=servers,
        waiting_room=room,
        when_full="block" if room is not None and (closed or draw(st.booleans())) else "lose",
        next=draw(_routing(onward, names)),
    )


@st.composite
def _classes(draw, names):
    steps = st.builds(Step, station=st.sampled_from(names), service=st.none() | _LAWS)
    count = draw(st.sampled_from([0, 2, 3]))
    return {
        f"class{index}": CustomerClass(
            share=1 / count, priority=draw(st.integers(0, 1)), route=draw(st.lists(steps, max_size=4))
        )
        for index in range(count)
    }


@st.composite
def networks(draw, closed):
    """Up to four stations with any mix of servers, rooms, loss, blocking, feedback, limits and classes."""
    names = list("abcd"[: draw(st.integers(2, 4))])
    onward = [*names[1:], "a" if closed else "exit"]
    stations = {name: draw(_station(to, names, closed)) for name, to in zip(names, onward, strict=True)}
    groups = {name: draw(st.integers(0, 2)) for name in names}
    limits = [
        Limit(stations=members, size=draw(st.integers(1, 4)))
        for group in (1, 2)
        if (members := [name for name in names if groups[name] == group])
    ]
    if closed:
        return closed_network(draw(st.integers(1, 9)), limits=limits, **stations)
    entry = draw(_routing("a", names))
    return open_network(draw(_GAPS), to=entry, classes=draw(_classes(names)), limits=limits, **stations)
