import math

import numpy as np
import pytest
from scipy import stats

from regensim import InputError, distribution
from regensim.variates.streams import Streams

LAWS = [
    ("exponential", {"rate": 0.1}, stats.expon(scale=10)),
    ("uniform", {"low": 1, "high": 4}, stats.uniform(1, 3)),
    ("triangular", {"low": 1, "mode": 2, "high": 5}, stats.triang(0.25, 1, 4)),
    ("triangular", {"low": 0, "mode": 0, "high": 5}, stats.triang(0, 0, 5)),
    ("erlang", {"shape": 3, "mean": 6}, stats.gamma(3, scale=2)),
    ("gamma", {"shape": 0.5, "mean": 2}, stats.gamma(0.5, scale=4)),
    ("weibull", {"shape": 0.5, "mean": 4}, stats.weibull_min(0.5, scale=2)),
    ("weibull", {"shape": 3, "scale": 2}, stats.weibull_min(3, scale=2)),
    ("lognormal", {"mu": 1, "sigma": 0.5}, stats.lognorm(0.5, scale=math.e)),
    ("lognormal", {"mean": 2, "sd": 2}, stats.lognorm(math.sqrt(math.log(2)), scale=math.sqrt(2))),
    ("hyperexponential", {"means": [3, 3], "probabilities": [0.3, 0.7]}, stats.expon(scale=3)),
    ("scipy", {"name": "beta", "params": {"a": 2, "b": 3}}, stats.beta(2, 3)),
    ("normal", {"mean": 1, "sd": 1}, stats.truncnorm(-1, math.inf, 1, 1)),
    ("normal", {"mean": 1, "sd": 2, "low": 5}, stats.truncnorm(2, math.inf, 1, 2)),
    ("normal", {"mean": 16, "sd": 0.1}, stats.norm(16, 0.1)),
    ("gamma", {"shape": 2, "mean": 4, "shift": 3}, stats.gamma(2, 3, 2)),
    (
        "mixture",
        {"of": [stats.uniform(0, 1), stats.uniform(1, 3)], "probabilities": [0.25, 0.75]},
        stats.uniform(0, 4),
    ),
]


@pytest.mark.parametrize(("name", "parameters", "reference"), LAWS)
def test_moments_quantiles_and_variates_agree_with_scipy(name, parameters, reference):
    law, u = distribution(name, **parameters), np.array([0.001, 0.2, 0.5, 0.999])
    assert [law.moment(k) for k in range(1, 5)] == pytest.approx([reference.moment(k) for k in range(1, 5)])
    assert law.quantile(u) == pytest.approx(reference.ppf(u))
    for coupling in ("none", "common", "antithetic"):
        assert stats.kstest(Streams(1, coupling=coupling).draw("x", law, 4000), reference.cdf).pvalue > 1e-3


def test_a_mixture_is_inverted():
    law = distribution("hyperexponential", means=[1, 100], probabilities=[0.9, 0.1])
    u = np.linspace(0, 0.9999, 50)
    times = law.quantile(u)
    assert 1 - 0.9 * np.exp(-times) - 0.1 * np.exp(-times / 100) == pytest.approx(u)
    assert Streams(1).draw("x", law, 10**5).mean() == pytest.approx(
        10.9, abs=4 * math.sqrt(law.variance / 1e5)
    )


def test_an_empirical_law_resamples_its_values():
    law = distribution("empirical", values=[3, 1, 1, 7])
    assert law.quantile(np.array([0, 0.49, 0.5, 0.99])).tolist() == [1, 1, 3, 7]
    assert (law.mean, law.variance) == (3, 6)


def test_a_moment_that_diverges_is_infinite():
    law = distribution("scipy", name="lomax", params={"c": 2.5})
    assert [math.isfinite(law.moment(k)) for k in (1, 2, 3, 4)] == [True, True, False, False]


@pytest.mark.parametrize(
    ("name", "parameters", "cause"),
    [
        ("exponential", {"mean": 1, "rate": 1}, r"takes \(mean\) or \(rate\)"),
        ("exponential", {"mean": -1}, "above 0"),
        ("exponental", {"mean": 1}, "did you mean exponential"),
        ("erlang", {"shape": 1.5, "mean": 1}, "whole number"),
        ("scipy", {"name": "norm"}, "below 0"),
        ("normal", {"mean": -10, "sd": 1}, "almost nothing above 0"),
        ("exponential", {"mean": 1, "shift": -1}, "shift must be 0 or more"),
        ("mixture", {"of": [stats.expon()], "probabilities": [0.5, 0.5]}, "same length"),
        ("mixture", {"of": [1, 2], "probabilities": [0.5, 0.5]}, "of must be a distribution"),
    ],
)
def test_a_wrong_law_is_explained(name, parameters, cause):
    with pytest.raises(InputError, match=cause):
        distribution(name, **parameters)
