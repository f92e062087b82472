"""A seeded slice of benchmarks/random_models: a few runs of every family, under a low cap."""

from scipy.stats import binomtest
from threadpoolctl import threadpool_limits

from random_models.runs import CONFIDENCE, FAMILIES, run

_SEED, _RUNS, _CAP = 7, 2, 400_000


def test_intervals_without_a_warning_cover_and_overloads_get_none():
    with threadpool_limits(1):  # Threads only slow the many small matrices that give the true values.
        records = [run(family, _SEED, number, _CAP) for family in FAMILIES for number in range(_RUNS)]
    unwarned = [each for each in records if not each.warning]
    missed = [each for each in unwarned if each.missed]
    assert len(unwarned) > len(records) / 2
    assert not [each for each in unwarned if each.overloaded]
    assert binomtest(len(missed), len(unwarned), 1 - CONFIDENCE, alternative="greater").pvalue > 0.005, missed
    assert sum(each.missed_far for each in missed) <= 1, missed
