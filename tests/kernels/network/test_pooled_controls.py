"""Networks too large for separate controls, held to product-form answers."""

import numpy as np
import pytest

from regensim import Network, estimate_model
from regensim.kernels.network.controls import ControlPlan
from regensim.kernels.network.flows import Flows
from regensim.kernels.network.path import NetworkPath
from regensim.kernels.network.sums import name_sums
from regensim.kernels.network.wiring import Wiring
from regensim.network import Population
from regensim.variates.streams import Streams
from support.shorthand import fed, open_class, station, stream, visit

SIZE = 16


def ring(servers=1, leaving=0.2):
    def onward(index):
        chances = {f"s{(index + 1) % SIZE}": 0.5, f"s{(index + 3) % SIZE}": 0.5 - leaving, "exit": leaving}
        return {to: chance for to, chance in chances.items() if chance}

    return {
        f"s{index}": station((0.5 + 0.1 * (index % 4)) * servers, servers=servers, next=onward(index))
        for index in range(SIZE)
    }


def open_ring(servers=1):
    return Network(stations=ring(servers), arrivals=[stream(SIZE / 5, dict.fromkeys(ring(), 1 / SIZE))])


CLOSED = Network(stations=ring(leaving=0), population=Population(size=40, at="s0"))


@pytest.mark.parametrize("network", [open_ring(), open_ring(3), CLOSED], ids=["open", "servers", "closed"])
def test_pooled_controls_narrow_the_whole_and_a_station_around_their_exact_values(network):
    for found in estimate_model(network, ["sojourn", "s3.number"], observations=2 * 10**6, seed=1).values():
        assert found.variance_reduction > 3
        assert abs(found.estimate - found.exact) < 4 * found.std_error


def test_pooled_controls_have_mean_zero_in_a_closed_network_wherever_rows_are_cut():
    wiring = Wiring(CLOSED)
    plan = ControlPlan(wiring, wanted=True)
    path, rows = NetworkPath(wiring, Streams(2), plan), []
    for length in np.random.default_rng(0).integers(1, 3 * plan.stretch, 10_000):
        path.advance(length)
        rows.append(path.take())
    controls = plan.combine(name_sums(np.array(rows), wiring).controls)
    assert (np.abs(controls.sum(axis=1)) < 4 * np.linalg.norm(controls, axis=1)).all()


@pytest.mark.filterwarnings("error")
def test_a_station_that_no_class_visits_spoils_no_control():
    stations = ring() | {"spare": station(1)}
    classes = {name: open_class(0.2, s0=visit(0.5)) for name in "ab"}
    plan = ControlPlan(Wiring(Network(stations=stations, classes=classes)), wanted=True)
    assert plan.stretch
    assert np.isfinite(plan.combine(np.ones((1, plan.width)))).all()


def test_work_is_passed_on_only_after_it_has_all_come_in():
    diamond = fed(
        1,
        d=station(0.1, next={"b": 0.6, "c": 0.4}),
        c=station(0.1, next="b"),
        b=station(0.1, next="a"),
        a=station(0.1),
    )
    flows = Flows(Wiring(diamond))
    assert flows.sites[flows.origins[flows.downstream()]].tolist() == [3, 3, 2, 1]
    assert flows.by_site(flows.rates) == pytest.approx([1, 1, 0.4, 1])
