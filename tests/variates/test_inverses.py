import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

from regensim.variates.distributions import Exponential, Gamma, Weibull
from regensim.variates.inverses import invert_weibull
from regensim.variates.streams import Streams

EDGES = [0.0, 2.0**-53, 1 - 0.5**0.5, 0.5, 1 - 2.0**-53]


@given(
    shape=st.one_of(st.just(1.0), st.floats(0.2, 50)),
    scale=st.floats(1e-9, 1e9),
    steps=st.lists(st.integers(0, 2**53 - 1), max_size=40),
)
def test_the_quick_inverse_is_scipys(shape, scale, steps):
    uniforms = np.array([*EDGES, *(step / 2**53 for step in steps)])
    values = uniforms.copy()
    invert_weibull(values, shape, scale)
    np.testing.assert_allclose(values, stats.weibull_min(shape, scale=scale).ppf(uniforms), rtol=1e-13)


def test_an_extreme_shape_gives_times_in_order():
    values = np.array(EDGES)
    invert_weibull(values, 0.001, 1.0)
    assert values[0] == 0
    assert np.isfinite(values).all()
    assert (np.diff(values) >= 0).all()


@pytest.mark.parametrize("coupling", ["none", "common", "antithetic"])
@pytest.mark.parametrize("law", [Exponential(2), Weibull(3.4, 2), Gamma(2, 3)], ids=repr)
def test_draws_are_those_of_the_stream_whatever_the_blocks(law, coupling):
    whole = Streams(1, coupling=coupling).draw("service", law, 1000)
    streams = Streams(1, coupling=coupling)
    pieces = np.concatenate([streams.draw("service", law, size) for size in (1, 2, 7, 990)])
    np.testing.assert_array_equal(pieces, whole)


def test_the_compiled_uniforms_are_numpys_and_the_generator_runs_on_after_them():
    streams = Streams(1)
    pieces = [streams.uniforms("a", 1000), streams.generator("a").random(5), streams.uniforms("a", 5)]
    np.testing.assert_array_equal(np.concatenate(pieces), Streams(1).generator("a").random(1010))
