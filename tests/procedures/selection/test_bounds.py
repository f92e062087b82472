import numpy as np
import pytest

from regensim.diagnosis.spread import Spread
from regensim.procedures.selection.bounds import reach


@pytest.mark.parametrize("tolerance", [0.1, 0.3])
def test_a_bound_holds_at_every_look_at_once_where_an_ordinary_one_does_not(tolerance):
    counts, risk = np.arange(1, 3001), 0.1
    means = np.random.default_rng(1).normal(size=(1000, len(counts))).cumsum(axis=1) / counts
    widths = [reach(Spread(count**-0.5, 1, 1e9, 0, 0), tolerance, risk) for count in counts]
    assert risk / 10 < (means > widths).any(axis=1).mean() < risk
    assert (means > 1.2816 * counts**-0.5).any(axis=1).mean() > 4 * risk


def test_a_bound_allows_for_an_estimated_variance():
    rows = np.random.default_rng(2).normal(size=(2000, 400))
    deviations, counts = rows[:, :3].std(axis=1, ddof=1), np.arange(3, 401, 30)
    means = rows.cumsum(axis=1)[:, counts - 1] / counts
    widths = [[reach(Spread(sd * n**-0.5, 1, 2, 0, 0), 1, 0.05) for n in counts] for sd in deviations[:600]]
    assert (means[:600] > widths).any(axis=1).mean() < 0.05
