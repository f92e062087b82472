import numpy as np
import pytest

from regensim.diagnosis.readings import Reading
from regensim.diagnosis.spread import error_shares, measure_spread
from regensim.procedures.trace import trace


def test_each_point_is_the_ratio_of_the_rows_so_far_to_well_within_its_interval():
    rng = np.random.default_rng(1)
    lengths = rng.gamma(50, size=1000)
    sums = lengths * rng.normal(4, 1, size=1000)
    value, shares = error_shares(sums, lengths)
    spread = measure_spread(shares, shares, independent=True, cautious=False)
    reach = spread.half_width(0.95)
    points = trace("x", Reading(value, value - reach, value + reach, spread, shares, shares, 0), 1000)
    assert points[-1] == ("x", 1000, value, value - reach, value + reach)
    assert [point.observations for point in points] == list(range(50, 1001, 50))
    for _, count, estimate, lower, upper in points:
        direct, own_shares = error_shares(sums[:count], lengths[:count])
        own_reach = measure_spread(own_shares, own_shares, independent=True, cautious=False).half_width(0.95)
        assert estimate == pytest.approx(direct, abs=own_reach / 20)
        # A standard deviation from n values has a relative error of 1 / sqrt(2n).
        assert (upper - lower) / 2 == pytest.approx(own_reach, rel=4 / np.sqrt(2 * count))
