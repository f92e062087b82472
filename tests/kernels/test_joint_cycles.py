import numpy as np
import pytest

from regensim.errors import NoAnswerError
from regensim.estimators.difference import difference
from regensim.estimators.ratio import ratio
from regensim.exact.coupling import compare_exactly
from regensim.kernels.joint_cycles import chain_steps, joint_cycles, queue_steps
from regensim.models.chain import Chain
from regensim.models.families import Facility, finite_queue, inventory, poisson_demand, repairman
from regensim.models.queue import Queue
from regensim.techniques.sections import sections
from regensim.variates.distributions import Exponential, Weibull
from regensim.variates.streams import Streams


def common(seed=1):
    return Streams(seed, coupling="common")


def test_joint_cycles_of_queues_match_a_customer_by_customer_account():
    """The cycles are long enough to span the kernel's blocks."""
    queues = [
        Queue(interarrival=Exponential(1), service=law) for law in (Exponential(0.999), Weibull(2, 1.1))
    ]
    gaps = common().draw("arrivals", Exponential(1), 100_000)
    increments = np.stack(
        [common().draw("service", queue.service, len(gaps)) - gaps for queue in queues], axis=1
    )
    wait, rows = np.zeros(2), []
    for increment in increments:
        if not wait.any():
            rows.append(np.zeros(5))
        rows[-1] += [*wait, *(wait == 0), 1]
        wait = np.maximum(wait + increment, 0)
    expected = np.transpose(rows[:-1])
    assert expected[4].max() > 10_000
    cycles = joint_cycles(*(queue_steps(queue, common()) for queue in queues), len(rows) - 1)
    assert np.vstack([cycles.sums, cycles.returns, cycles.steps]) == pytest.approx(expected)


def workshop(repairmen):
    shops = [Facility(share=0.3, repairmen=repairmen, repair_rate=1), Facility(share=0.7, repair_rate=5)]
    return repairman(machines=3, spares=1, failure_rate=1, facilities=shops)


PAIRS = {
    "queues": [finite_queue(arrival_rate=5, service_rate=10 / c, servers=c, capacity=14) for c in (1, 3)],
    "repairmen": [workshop(1), workshop(2)],
    "stocks": [inventory(reorder_below=s, order_up_to=16 - s, demand=poisson_demand(2)) for s in (6, 4)],
}


@pytest.mark.parametrize("coupling", ["common", "antithetic"])
@pytest.mark.parametrize("pair", PAIRS)
def test_simulation_agrees_with_the_exact_coupled_chain(pair, coupling):
    first, second = PAIRS[pair]
    exact = compare_exactly(first, second, antithetic=coupling == "antithetic")
    paths = chain_steps(first, 0, common()), chain_steps(second, 0, Streams(1, coupling=coupling))
    cycles = joint_cycles(*paths, 40_000)
    runs = difference(*(sections(rows, 2000).swapaxes(0, 1) for rows in (cycles.sums, cycles.lengths)))
    checks = [
        (ratio(runs.means.T), exact.means),
        (ratio(runs.variance_ratio), exact.variance_ratio),
        (ratio(cycles.steps), exact.joint_cycle_length),
        (ratio(cycles.steps, cycles.returns), exact.cycle_lengths),
    ]
    for estimate, truth in checks:
        assert (np.abs(estimate.value - truth) < 4 * estimate.std_error).all()


def test_the_interval_for_the_difference_covers():
    first, second = PAIRS["stocks"]
    cycles = joint_cycles(chain_steps(first, 0, common(2)), chain_steps(second, 0, common(2)), 200_000)
    runs = difference(*(sections(rows, 200).swapaxes(0, 1) for rows in (cycles.sums, cycles.lengths)))
    covered = np.abs(runs.value + np.diff(compare_exactly(first, second).means)) < 1.645 * runs.std_error
    assert covered.mean() == pytest.approx(0.9, abs=4 * (0.09 / 1000) ** 0.5)


def test_systems_that_never_regenerate_together_end_in_an_error(monkeypatch):
    monkeypatch.setattr("regensim.kernels.joint_cycles._LONGEST_MEAN_CYCLE", 1000)
    coin = Chain.from_matrix(transitions=[[0.5, 0.5]] * 2)
    with pytest.raises(NoAnswerError, match="together only 0 times"):
        joint_cycles(chain_steps(coin, 0, common()), chain_steps(coin, 1, common()), 10)
