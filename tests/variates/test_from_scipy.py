import math
import pickle
import tracemalloc

import numpy as np
import pytest
from scipy import special, stats

from regensim import InputError, distribution
from regensim.variates.distributions import Exponential
from regensim.variates.names import as_distribution
from regensim_experiments import run_spec


def mean_of_inverse(law):
    z = np.linspace(-8, 8, 20001)
    return np.trapezoid(law.quantile(special.ndtr(z)) * stats.norm.pdf(z), z)


@pytest.mark.parametrize(
    "frozen",
    [stats.foldnorm(2), stats.foldnorm(2, 5, 1e4), stats.geninvgauss(2.3, 1.5), stats.argus(1)],
    ids=lambda frozen: frozen.dist.name,
)
def test_a_law_that_scipy_inverts_by_search_is_inverted_once(frozen, monkeypatch):
    law, u = as_distribution(frozen, "service"), np.array([1e-4, 0.3, 0.9, 1 - 1e-4])
    expected, mean = frozen.ppf(u), law.mean
    monkeypatch.setattr(stats.rv_continuous, "ppf", None)
    assert pickle.loads(pickle.dumps(law)).quantile(u) == pytest.approx(expected, rel=1e-7)
    assert mean_of_inverse(law) == pytest.approx(mean, rel=1e-8)
    assert (np.diff(law.quantile(np.linspace(0, 1, 10**5, endpoint=False))) >= 0).all()


def test_a_density_with_a_gap_is_not_cut_short():
    class TwoBlocks(stats.rv_continuous):
        def _pdf(self, x):
            return np.where(x < 1, 0.7, np.where(x > 9, 0.3, 0.0))

        def _cdf(self, x):
            return 0.7 * np.minimum(x, 1) + 0.3 * np.maximum(x - 9, 0)

    law = as_distribution(TwoBlocks(a=0, b=10)(), "service")
    assert law.quantile(np.array([0.35, 0.85])) == pytest.approx([0.5, 9.5])


@pytest.mark.parametrize("frozen", [stats.logser(0.999), stats.betabinom(50, 2, 3, loc=4), stats.zipf(6.6)])
def test_a_discrete_law_is_tabulated(frozen):
    law, u = as_distribution(frozen, "service"), np.random.default_rng(1).random(30)
    assert law.quantile(u).tolist() == frozen.ppf(u).tolist()
    levels, values = law.outline()
    assert np.trapezoid(values, levels) == pytest.approx(frozen.mean(), rel=1e-6)


def test_zipf_keeps_its_whole_tail_in_little_memory():
    tracemalloc.start()
    law = distribution("scipy", name="zipf", params={"a": 2.5})
    moments = [law.moment(k) for k in (1, 2)]
    tails = 2.0 ** -np.array([20, 30, 35, 45])
    values = law.quantile(1 - tails)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 2e8
    assert moments == pytest.approx([special.zeta(1.5) / special.zeta(2.5), math.inf])
    assert special.zeta(2.5, values + 1) / special.zeta(2.5) == pytest.approx(tails, rel=3e-4, abs=0)


def test_a_discrete_law_too_wide_to_tabulate_is_refused():
    with pytest.raises(InputError, match="more than 1,048,576 values"):
        distribution("scipy", name="logser", params={"p": 1 - 1e-6})


def test_a_truncated_normal_may_have_no_upper_end_and_a_rounded_lower_one():
    params = {"a": -3, "b": math.inf, "loc": 0.3, "scale": 0.1}
    law, same = (
        distribution("scipy", name="truncnorm", params=params),
        distribution("normal", mean=0.3, sd=0.1),
    )
    assert law.frozen.support()[0] < 0 <= law.quantile(np.zeros(1))[0]
    assert [law.moment(k) for k in range(1, 5)] == pytest.approx([same.moment(k) for k in range(1, 5)])


@pytest.mark.parametrize(
    ("given", "mean"),
    [
        (distribution("uniform", low=0, high=4), 2),
        ({"dist": "exponential", "rate": 4, "shift": 1}, 1.25),
        (stats.gamma(2, 1, scale=3), 7),
        (stats.poisson(3, 1), 4),
        (stats.rv_histogram(([1, 3], [0, 1, 2])), 1.25),
        (stats.rv_discrete(values=([1, 5], [0.5, 0.5])), 3),
    ],
)
def test_what_a_notebook_holds_becomes_a_distribution(given, mean):
    law = pickle.loads(pickle.dumps(as_distribution(given, "service")))
    assert (law.mean, mean_of_inverse(law)) == pytest.approx((mean, mean), rel=1e-3)


def test_scipys_exponential_is_known_to_have_no_memory():
    assert as_distribution(stats.expon(scale=3), "service") == Exponential(3)


@pytest.mark.parametrize(
    ("given", "cause"),
    [
        (3, "service must be a distribution"),
        ({"mean": 3}, "service must be a distribution"),
        (stats.gamma, "service must be a distribution"),
        ({"dist": "exponential", "mean": "3"}, "service: mean must be a finite number"),
        (stats.norm(5, 1), "service: norm gives times below 0"),
        (stats.expon(scale=[1, 2]), "service: scale must be a finite number"),
    ],
)
def test_anything_else_is_refused_by_name(given, cause):
    with pytest.raises(InputError, match=cause) as caught:
        as_distribution(given, "service")
    assert caught.value.path[0] == "service"


def estimate_with(name, params, measure):
    service = {"dist": "scipy", "name": name, "params": params}
    model = {"kind": "queue", "interarrival": {"dist": "exponential", "mean": 4}, "service": service}
    return run_spec({"model": model, "estimate": {"measures": [measure], "observations": 2e5}}).rows[0]


def test_a_run_on_a_law_that_searches_does_not_search_for_each_draw(monkeypatch):
    searched, search = [], stats.rv_continuous._ppf

    def counted(law, levels, *shapes):
        searched.extend(levels)
        assert len(searched) < 1000
        return search(law, levels, *shapes)

    monkeypatch.setattr(stats.rv_continuous, "_ppf", counted)
    row, law = estimate_with("foldnorm", {"c": 2}, "wait"), stats.foldnorm(2)
    assert row["estimate"] == pytest.approx(law.moment(2) / (2 * (4 - law.mean())), abs=4 * row["std_error"])


def test_a_queue_with_zipf_service_has_a_chance_of_waiting_but_no_mean_wait():
    row = estimate_with("zipf", {"a": 2.5}, "prob(wait > 0)")
    assert row["estimate"] == pytest.approx(special.zeta(1.5) / special.zeta(2.5) / 4, abs=0.02)
    with pytest.raises(InputError, match="mean wait is infinite"):
        estimate_with("zipf", {"a": 2.5}, "wait")
