import math
from collections import Counter

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from regensim.errors import NoAnswerError
from regensim.exact.coupling import compare_exactly, couple
from regensim.exact.monotonicity import reduction_guarantee
from regensim.models.chain import Chain
from regensim.models.families import Facility, finite_queue, geometric_demand, inventory, repairman
from regensim.models.queue import Queue
from regensim.variates.distributions import Exponential, Weibull

SEEDS = st.integers(0, 10_000)


def tenths(rng, size):
    """A chain whose probabilities are tenths, so that two chains share many thresholds."""
    counts = rng.multinomial(9, np.ones(size) / size, size) + np.roll(np.eye(size), 1, axis=1)
    return Chain.from_matrix(transitions=counts / 10)


def monotone(rng, size, sign=1):
    thresholds = np.sort(np.sort(rng.random((size, size - 1)), axis=1), axis=0)[::-1]
    matrix = np.diff(thresholds, prepend=0, append=1)
    return Chain.from_matrix(transitions=matrix, reward=sign * np.sort(rng.random(size)))


@given(SEEDS, st.booleans())
def test_the_pair_moves_as_one_uniform_sends_it(seed, antithetic):
    rng = np.random.default_rng(seed)
    first, second = tenths(rng, 4), tenths(rng, 3)

    def step(chain, state, u):
        return np.searchsorted(np.cumsum(chain.matrix.toarray()[state]), u)

    pair = couple(first, second, (1, 2), antithetic=antithetic)
    for row, name in zip(pair.matrix.toarray(), pair.states, strict=True):
        i, j = divmod(int(name), 3)
        landed = Counter(
            str(3 * step(first, i, u) + step(second, j, 1 - u if antithetic else u))
            for u in np.arange(0.05, 1, 0.1)
        )
        assert {pair.states[k]: 10 * row[k] for k in np.flatnonzero(row)} == pytest.approx(dict(landed))


def test_independent_steps_give_the_ratio_that_can_be_worked_by_hand():
    first, second = (Chain.from_matrix(transitions=[[p, 1 - p]] * 2) for p in (0.5, 0.25))
    common, opposite = (compare_exactly(first, second, antithetic=flag) for flag in (False, True))
    assert common.means == pytest.approx([0.5, 0.75])
    assert (*common.cycle_lengths, common.joint_cycle_length) == pytest.approx((2, 4, 4))
    assert common.variance_ratio == pytest.approx((3 / 16) / (7 / 16))
    assert opposite.variance_ratio == pytest.approx((11 / 16) / (7 / 16))
    assert opposite.joint_cycle_length == math.inf


def test_a_chain_coupled_with_itself_never_parts_from_it():
    chain = finite_queue(arrival_rate=1, service_rate=0.7, servers=2, capacity=9)
    assert len(couple(chain, chain).states) == 10
    assert compare_exactly(chain, chain).variance_ratio == pytest.approx(0, abs=1e-12)


def test_a_pair_that_can_settle_in_two_ways_has_no_single_answer():
    first = Chain.from_outcomes(range(3), [0, 0, 1, 1, 2, 2], [1, 2, 2, 0, 0, 1], [0.5] * 6)
    assert compare_exactly(first, first, (0, 1)).cycle_lengths == pytest.approx([3, 3])
    fork = Chain.from_outcomes(range(3), [0, 0, 1, 2], [1, 2, 1, 2], [0.5, 0.5, 1, 1])
    with pytest.raises(NoAnswerError, match="2 separate sets"):
        compare_exactly(fork, fork)


@given(SEEDS, st.sampled_from([1, -1]))
def test_what_is_guaranteed_holds(seed, sign):
    rng = np.random.default_rng(seed)
    first, second = monotone(rng, 4), monotone(rng, 5, sign)
    assert reduction_guarantee(first, second).coupling == ("common" if sign > 0 else "antithetic")
    assert compare_exactly(first, second, antithetic=sign < 0).variance_ratio <= 1
    assert compare_exactly(first, second, antithetic=sign > 0).variance_ratio >= 1


def test_birth_and_death_jump_chains_are_monotone_among_the_states_of_one_parity():
    queue = finite_queue(arrival_rate=5, service_rate=5, servers=2, capacity=14)
    shop = repairman(machines=10, spares=4, failure_rate=1, facilities=[Facility(repairmen=2, repair_rate=6)])
    assert reduction_guarantee(queue, shop).coupling == "common"
    assert compare_exactly(queue, shop).variance_ratio < 1


def test_queues_are_monotone_unless_they_lose_customers():
    plain = Queue(interarrival=Exponential(2), service=Weibull(2, 1), servers=2)
    lossy = Queue(interarrival=Exponential(2), service=Exponential(1), waiting_room=3)
    assert reduction_guarantee(plain, plain).coupling == "common"
    guarantee = reduction_guarantee(plain, lossy, ("now", "small"))
    assert guarantee.coupling is None
    assert "in small, a longer service can shorten later waits" in guarantee.explanation


@pytest.mark.parametrize(
    ("chain", "reason"),
    [
        (
            inventory(reorder_below=6, order_up_to=10, demand=geometric_demand(1)),
            "not stochastically monotone",
        ),
        (Chain.from_matrix(transitions=[[0.1, 0.9], [0.9, 0.1]]), "state 0 is listed before state 1"),
        (Chain.from_matrix(transitions=[[0.2, 0.3, 0.5]] * 3, reward=[0, 1, 0]), "neither rises nor falls"),
        (Chain.from_outcomes(range(2), [0, 0, 1, 1], [0, 1, 1, 0], [0.5] * 4), "order of the states"),
    ],
)
def test_the_obstacle_to_a_guarantee_is_named(chain, reason):
    guarantee = reduction_guarantee(chain, chain)
    assert guarantee.coupling is None
    assert reason in guarantee.explanation
