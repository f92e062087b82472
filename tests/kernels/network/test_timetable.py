"""Schedules, horizons and bins in the event loop, against their rules written plainly."""

from collections import Counter

import numpy as np
import pytest

from regensim.errors import NoAnswerError
from regensim.kernels.network import path as path_module
from regensim.models.measures import parse_measures
from regensim.models.window import Window
from regensim.procedures.simulators.network_days import NetworkDays
from regensim.variates.streams import Streams
from support.slow_days import PERIOD, SlowDays, scheduled_network

WINDOWS = {
    "followed": Window(20, repeats=False, warmup=5, by=4, follows=True),
    "dropped": Window(20, repeats=False, warmup=3, by=4),
    "periodic": Window(PERIOD, repeats=True, by=3),
}


def simulator_of(network, window):
    of_stations = (
        "{}.number",
        "{}.queue_length",
        "{}.utilization",
        "{}.throughput",
        "{}.wait",
        "p50({}.sojourn)",
    )
    names = [each.format(name) for name in network.stations for each in of_stations]
    names += ["number", "sojourn", *(f"{pool}.utilization" for pool in network.pools)]
    return NetworkDays(network, parse_measures(names, network), window, controlled=True)


def run_days(simulator, seed, days):
    """None if the network locks, or somebody goes round for ever."""
    path = simulator.open(Streams(seed))
    try:
        path.advance(days)
        path.check()
    except NoAnswerError as error:
        if "deadlock" not in str(error) and "never empties" not in str(error):
            raise
        return None
    return path if path.observations >= days else None


def agrees_with_the_plain_rules(network, window, seed):
    simulator, days = simulator_of(network, window), 2 if window.repeats else 1
    if not (path := run_days(simulator, seed, days)):
        return False
    slow = SlowDays(network, Streams(seed), window, days * window.length)
    slow.run_out()
    samples, (tops, bottoms) = iter(path.take_samples()), simulator.sums_and_lengths(path.take()[None])
    for measure, top, bottom in zip(simulator.measures, tops[:, 0], bottoms[:, 0], strict=True):
        key = measure.name, measure.span
        if measure.statistic == "mean":
            found, expected = [top, bottom], [slow.sums[*key, "top"], slow.sums[*key, "bottom"]]
        else:
            found, expected = sorted(next(samples)[0]), sorted(slow.samples[key])
        assert found == pytest.approx(expected, abs=1e-8), (seed, key)
    return True


@pytest.mark.parametrize("window", WINDOWS)
def test_every_bin_holds_what_the_plainly_written_rules_put_there(window):
    compared = Counter()
    for seed in range(list(WINDOWS).index(window), 90, 3):
        if agrees_with_the_plain_rules(network := scheduled_network(seed), WINDOWS[window], seed):
            compared.update(network.behaviours)
    assert len(compared) >= 17
    assert compared["schedules"] >= 20


def test_the_size_of_blocks_changes_no_digit_of_rationed_replications(monkeypatch):
    compared = 0
    for seed in range(6):
        simulator = simulator_of(scheduled_network(seed), WINDOWS["dropped"])
        simulator = simulator.rationed(simulator.size_up(Streams(0), 1000).demand)
        with monkeypatch.context() as patch:
            patch.setattr(path_module, "_BLOCK", 64)
            small = run_days(simulator, seed, 20 * simulator.day).take()
        assert np.array_equal(small, run_days(simulator, seed, 20 * simulator.day).take()), seed
        compared += small.any()
    assert compared == 6
