import pickle

import numpy as np
import pytest
from hypothesis import Phase, given, settings
from hypothesis import strategies as st
from scipy import stats

from regensim import distribution
from regensim.variates.streams import Streams

PARTS = [
    stats.lognorm(2, scale=3),
    stats.gamma(0.3),
    stats.uniform(50, 1),
    stats.pareto(4.5),
    stats.poisson(3),
    stats.weibull_min(3, loc=2),
]


@settings(max_examples=10, deadline=None, phases=[Phase.generate], derandomize=True)
@given(st.dictionaries(st.integers(0, len(PARTS) - 1), st.floats(1e-4, 1), min_size=2, max_size=3))
def test_a_mixture_inverts_the_mixed_distribution_function_and_keeps_its_mean(weights):
    parts, shares = [PARTS[index] for index in weights], np.array([*weights.values()]) / sum(weights.values())
    law = distribution("mixture", of=parts, probabilities=shares)
    u = np.sort(np.random.default_rng(1).random(2000))
    times = law.quantile(u)
    assert (np.diff(times) >= 0).all()
    assert (shares @ [part.cdf(np.nextafter(times, -1)) for part in parts] <= u + 1e-6).all()
    assert (shares @ [part.cdf(times) for part in parts] >= u - 1e-6).all()
    assert law.mean == pytest.approx(shares @ [part.mean() for part in parts])
    levels, values = law.outline()
    assert np.trapezoid(values, levels) == pytest.approx(law.mean, rel=1e-6)


def test_a_mixture_keeps_atoms_and_gaps_exactly_however_it_is_nested():
    five = {"dist": "deterministic", "value": 5}
    few = {"dist": "empirical", "values": [0, 8], "shift": 1}
    inner = distribution("mixture", of=[five, few], probabilities=[0.5, 0.5])
    law = distribution("mixture", of=[inner, five], probabilities=[0.8, 0.2])
    u = np.array([0, 0.2 - 1e-9, 0.2 + 1e-9, 0.8 - 1e-9, 0.8 + 1e-9, 1 - 2.0**-53])
    assert law.quantile(u).tolist() == [1, 1, 5, 5, 9, 9]
    assert (law.mean, law.variance) == pytest.approx((5, 6.4))


def test_a_part_that_is_never_chosen_does_not_count():
    law = distribution("mixture", of=[stats.pareto(0.5), stats.uniform(0, 2)], probabilities=[0, 1])
    assert law.mean == 1


def test_a_mixture_travels_to_a_worker_without_its_table():
    parts = [{"dist": "gamma", "shape": 2, "mean": 1}, {"dist": "normal", "mean": 9, "sd": 1}]
    law = distribution("mixture", of=parts, probabilities=[0.5, 0.5])
    here, sent = Streams(1).draw("x", law, 100), pickle.dumps(law)
    assert len(sent) < 1000
    assert Streams(1).draw("x", pickle.loads(sent), 100).tolist() == here.tolist()
