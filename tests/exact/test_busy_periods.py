import numpy as np
import pytest
from scipy.optimize import brentq

from regensim.errors import InputError
from regensim.exact.busy_periods import busy_period_theory, control_means, daley_root
from regensim.kernels.lindley import busy_periods
from regensim.models.queue import Queue
from regensim.techniques.internal import busy_period_controls
from regensim.variates.names import distribution
from regensim.variates.streams import Streams


def exponential(mean):
    return distribution("exponential", mean=mean)


def laws(mean):
    return {
        "deterministic": distribution("deterministic", value=mean),
        "erlang": distribution("erlang", shape=3, mean=mean),
        "weibull": distribution("weibull", shape=0.8, mean=mean),
        "lognormal": distribution("lognormal", mean=mean, sd=mean / 2),
        "empirical": distribution("empirical", values=[0, mean, 2 * mean]),
    }


QUEUES = {f"M/{name}": Queue(interarrival=exponential(5), service=law) for name, law in laws(2).items()}
QUEUES |= {f"{name}/M": Queue(interarrival=law, service=exponential(2)) for name, law in laws(5).items()}


@pytest.mark.parametrize("load", [0.01, 0.5, 0.99])
@pytest.mark.parametrize("rate", [0.1, 10])
def test_closed_forms_of_mm1(load, rate):
    queue = Queue(interarrival=exponential(1 / (load * rate)), service=exponential(1 / rate))
    a, theory = load / (1 + load), busy_period_theory(queue)
    early = np.array([a, a + a**2, 3 * a**2 - a**3, a + 3 * a**2 - a**3])
    assert theory.early_waits == pytest.approx(early / rate, rel=1e-7)
    assert control_means(queue) == pytest.approx((early - 1 / (1 - load)) / rate, rel=1e-9)
    assert theory[:3] == pytest.approx([load, 1 / (1 + load), load / (1 + load) ** 3])
    assert daley_root(queue) == pytest.approx(load)


@pytest.mark.parametrize("queue", QUEUES.values(), ids=QUEUES)
def test_theory_matches_simulated_busy_periods(queue):
    _, lengths, first, second, _ = busy_periods(queue, Streams(5), 200_000)
    controls = busy_period_controls(first, second, lengths, queue.service.mean)
    theory = busy_period_theory(queue)
    observed = np.vstack([lengths, lengths == 1, lengths == 2, controls + 2 * lengths, controls])
    expected = [theory.mean_length, *theory[1:3], *theory.early_waits, *control_means(queue)]
    errors = (observed.mean(axis=1) - expected) / (observed.std(axis=1) / np.sqrt(len(lengths)))
    assert np.abs(errors).max() < 4


def test_the_root_and_daleys_approximation_for_regular_arrivals():
    queue = Queue(interarrival=distribution("deterministic", value=1), service=exponential(0.9))
    root = brentq(lambda z: z - np.exp(-(1 - z) / 0.9), 0, 0.99)
    assert busy_period_theory(queue).delayed == pytest.approx(root)
    assert daley_root(queue) == pytest.approx(0.81)


def test_daleys_approximation_counts_simultaneous_arrivals():
    # P(gap = 0) = 1/3, the gaps' second moment is 5/3 of their squared mean, and the load is 0.4.
    assert daley_root(QUEUES["empirical/M"]) == pytest.approx(0.36 / 3 + 0.8 * 0.4 + 0.2 * 0.16)


def test_a_general_queue_is_refused():
    with pytest.raises(InputError, match="exponential"):
        control_means(Queue(interarrival=laws(5)["erlang"], service=laws(2)["erlang"]))
