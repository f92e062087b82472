import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

from regensim.errors import InputError
from regensim.exact.chains import stationary
from regensim.models.families import (
    Facility,
    finite_queue,
    geometric_demand,
    inventory,
    poisson_demand,
    repairman,
)
from regensim.models.queue import Queue
from regensim.variates.distributions import Exponential
from support.brute_force import balance, moved, solve
from support.exact import exact


def test_the_finite_queue_is_the_number_present_in_the_queue_model():
    chain = finite_queue(arrival_rate=9, service_rate=4, servers=2, capacity=7)
    queue = Queue(interarrival=Exponential(1 / 9), service=Exponential(1 / 4), servers=2, waiting_room=5)
    assert exact(chain, "reward", "prob(7)") == pytest.approx(exact(queue, "number", "loss"))


@given(st.integers(1, 4), st.integers(0, 2), st.lists(st.integers(1, 3), min_size=1, max_size=3))
def test_the_repairman_matches_its_rules(machines, spares, crews):
    shares = np.arange(1, len(crews) + 1) / sum(range(len(crews) + 1))

    def moves(state):
        for shop, crew in enumerate(crews):
            yield moved(state, None, shop), 0.7 * shares[shop] * min(machines, machines + spares - sum(state))
            yield moved(state, shop, None), min(state[shop], crew) * (shop + 1.5)

    states, law = solve((0,) * len(crews), moves)
    shops = [Facility(repair_rate=i + 1.5, repairmen=crew, share=shares[i]) for i, crew in enumerate(crews)]
    chain = repairman(machines=machines, spares=spares, failure_rate=0.7, facilities=shops)
    order = [chain.index("-".join(map(str, state))) for state in states]
    assert stationary(chain)[order] == pytest.approx(law)
    assert chain.reward[order].tolist() == states.sum(axis=1).tolist()


@pytest.mark.parametrize(
    ("demand", "reference"),
    [(poisson_demand(2.5), stats.poisson(2.5)), (geometric_demand(3), stats.geom(0.25, loc=-1))],
)
def test_inventory_follows_the_policy_for_every_demand(demand, reference):
    matrix = np.zeros((8, 8))
    for row, level in enumerate(range(5, -3, -1)):
        for asked, chance in enumerate(reference.pmf(np.arange(200))):
            matrix[row, row + asked if level - asked >= -2 else 0] += chance
    chain = inventory(reorder_below=-2, order_up_to=5, demand=demand)
    assert chain.matrix.toarray() == pytest.approx(matrix)
    assert exact(chain, "reward") == pytest.approx(balance(matrix - np.eye(8)) @ np.arange(5, -3, -1))


def test_inventory_leaves_out_levels_that_no_demand_leads_to():
    chain = inventory(reorder_below=1, order_up_to=6, demand=np.array([0.5, 0, 0.5]))
    assert chain.states == ("6", "4", "2")
    assert exact(chain, "reward") == pytest.approx(4)


@pytest.mark.parametrize(
    ("build", "message"),
    [
        (lambda: finite_queue(arrival_rate=1, service_rate=0, capacity=3), "service_rate must be above 0"),
        (lambda: finite_queue(arrival_rate=1, service_rate=1, servers=4, capacity=3), "capacity .* from 4"),
        (lambda: repairman(machines=2, failure_rate=1, facilities=[]), "from 1 to 8 facilities"),
        (lambda: repairman(machines=2, failure_rate=1, facilities=[Facility(repair_rate=1)] * 2), "sum to 2"),
        (lambda: repairman(machines=900, failure_rate=1, facilities=[Facility(repair_rate=1)] * 2), "states"),
        (
            lambda: inventory(reorder_below=5, order_up_to=4, demand=poisson_demand(1)),
            "order_up_to .* from 5",
        ),
        (lambda: inventory(reorder_below=1, order_up_to=4, demand=np.ones(1)), "always 0"),
    ],
)
def test_bad_parameters_are_named(build, message):
    with pytest.raises(InputError, match=message):
        build()
