"""Random networks that mix the behaviours: the plainly written rules, conservation and controls."""

from collections import Counter
from dataclasses import replace

import numpy as np
import pytest

from regensim.errors import NoAnswerError
from regensim.kernels.network import path as path_module
from regensim.kernels.network.controls import ControlPlan
from regensim.kernels.network.path import NetworkPath, Watch
from regensim.kernels.network.records import NONE, NUMBER, QUEUE_LENGTH, SOJOURN
from regensim.kernels.network.sums import name_sums
from regensim.kernels.network.wiring import Deadline, Wiring
from regensim.models.measures import parse_measures
from regensim.procedures.simulators.network import NetworkSimulator
from regensim.variates.streams import Streams
from support.mixed_networks import mixed_network
from support.slow_network import SlowNetwork

COMPLETIONS = 120


def survives(path, completions, **stops):
    try:
        path.advance(completions, **stops)
        path.check()
    except NoAnswerError as error:
        if "deadlock" not in str(error):
            raise
        return False
    return True


def totals_by_station(wiring, sums):
    nodes = {
        "completed": sums.nodes["completed"],
        "waiting": sums.nodes["wait"],
        "working": sums.nodes["service"],
        "blocked": sums.nodes["blocked"],
        "lost": sums.nodes["lost"],
    }
    totals = {"timely": sums.timely}
    if wiring.has_setbacks:
        nodes |= {name: sums.node_setbacks[name] for name in sums.node_setbacks.dtype.names}
        totals["downtime"] = sums.downtime
    return totals | {
        name: np.bincount(wiring.node_sites, each, len(wiring.sites)) for name, each in nodes.items()
    }


def agrees_with_the_plain_rules(network, seed):
    """False if the network locks."""
    sites = range(len(network.stations))
    wiring = Wiring(network, [Deadline(1, site) for site in sites])
    watches = [*(Watch(SOJOURN, site) for site in sites), Watch(SOJOURN)]
    path = NetworkPath(wiring, Streams(seed), ControlPlan(wiring, wanted=True), watches)
    if not survives(path, COMPLETIONS):
        return False
    slow = SlowNetwork(network, Streams(seed))
    slow.run(COMPLETIONS)
    log, sums = path.take_log(), name_sums(path.take(), wiring)
    for index, expected in enumerate([*(slow.stays[name] for name in wiring.station_names), slow.trips]):
        found = log[log["watch"] == index][["time", "value"]].tolist()
        np.testing.assert_allclose(found, expected, atol=1e-9, err_msg=f"model {seed}")
    for what, found in totals_by_station(wiring, sums).items():
        expected = [slow.totals[what][name] for name in wiring.station_names]
        np.testing.assert_allclose(found, expected, atol=1e-8, err_msg=f"{what} in model {seed}")
    assert sums.class_setbacks["abandoned"].sum() == slow.quitters
    return True


def test_the_loop_follows_the_plainly_written_rules_event_for_event():
    compared = Counter()
    for seed in range(250):
        if agrees_with_the_plain_rules(network := mixed_network(seed), seed):
            compared.update(network.behaviours)
    assert len(compared) == 17
    assert min(compared.values()) >= 15


def test_means_by_littles_law_are_the_areas_under_the_levels():
    """Once everybody has left, the time booked to customers is the time that the levels were held."""
    checked = 0
    for seed in range(80):
        network = mixed_network(seed)
        if network.populations:
            continue
        names = [f"{at}{level}" for at in ("", "a.") for level in ("number", "queue_length")]
        simulator = NetworkSimulator(network, parse_measures(names, network), controlled=False)
        watches = [Watch(level, *at) for at in ((), (0,)) for level in (NUMBER, QUEUE_LENGTH)]
        path = NetworkPath(Wiring(network), Streams(seed), watches=watches)
        path.restart(last_arrival=60)
        if survives(path, 10**6):
            assert path.present() == path.census().sum() == 0
            tops, _ = simulator.sums_and_lengths(path.take()[None])
            areas = [values @ weights for values, weights in path.take_samples()]
            assert tops[:, 0] == pytest.approx(areas, abs=1e-7), seed
            checked += 1
    assert checked >= 50


@pytest.mark.parametrize("most_separate", [10**4, 0], ids=["separate", "pooled"])
def test_every_control_has_mean_zero_even_over_a_short_run(most_separate, monkeypatch):
    """Thousands of controls are tried, and in 500 runs a skewed one may stray, hence 5.5 standard errors."""
    monkeypatch.setattr("regensim.kernels.network.controls.MOST_SEPARATE", most_separate)
    roles = set()
    for seed in range(30):
        wiring = Wiring(mixed_network(seed))
        plan = ControlPlan(wiring, wanted=True, parts=[(0, NONE), (NONE, 0)])
        if wiring.network.populations or not plan.width:
            continue
        path, rows = NetworkPath(wiring, Streams(3), plan), []
        for _ in range(500):
            path.restart()
            survives(path, 40)
            rows.append(path.take())
        controls = plan.combine(name_sums(np.array(rows), wiring).controls)
        assert np.isfinite(controls).all(), seed
        often = controls[(np.abs(controls) > 1e-9).mean(axis=1) > 0.5]
        assert (np.abs(often.mean(axis=1)) <= 5.5 * often.std(axis=1) / np.sqrt(len(rows))).all(), seed
        controlled = plan.sources["controls"] < plan.width
        roles |= {
            each.name.split("/")[0] for each, has in zip(wiring.sources, controlled, strict=True) if has
        }
    assert roles >= {"patience", "up", "repair", "batch", "dispatch", "order"}


def row_after(network, completions):
    path = NetworkPath(Wiring(network), Streams(1))
    return path.take() if survives(path, completions) else None


def test_neither_the_order_of_keys_nor_the_size_of_blocks_changes_a_digit(monkeypatch):
    for seed in range(40):
        network = mixed_network(seed)
        expected = row_after(network, 1500)
        turned = {
            key: dict(reversed(getattr(network, key).items())) for key in ("stations", "classes", "pools")
        }
        with monkeypatch.context() as patch:
            patch.setattr(path_module, "_BLOCK", 64)
            assert np.array_equal(row_after(replace(network, **turned), 1500), expected), seed
