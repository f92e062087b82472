import numpy as np
from hypothesis import given
from hypothesis import strategies as st

from regensim.techniques.trapping import leading_cycles, trapped_cycles

SERIES = np.array([0.0, 1, 4, 9, 2.5, 3.5, 7, 3, 8])


def test_a_trapped_value_opens_a_cycle_and_counts_as_the_centre():
    sums, lengths = trapped_cycles(SERIES, 3, 1)
    assert (sums.tolist(), lengths.tolist()) == ([1, 12, 3, 10], [2, 2, 1, 2])


def test_approximate_regeneration_keeps_the_values():
    assert trapped_cycles(SERIES, 3, 1, record_centre=False)[0].tolist() == [1, 13, 2.5, 10.5]


@given(st.lists(st.integers(0, 9).map(float), max_size=40), st.integers(0, 45))
def test_leading_cycles_are_those_of_the_shorter_run(values, stop):
    series = np.array(values)
    [leading] = leading_cycles(*trapped_cycles(series, 4, 1), [stop])
    np.testing.assert_array_equal(leading, trapped_cycles(series[:stop], 4, 1))
