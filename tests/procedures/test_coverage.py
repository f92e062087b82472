"""A small version of benchmarks/coverage_models.py."""

from scipy.stats import binomtest

from support.known_models import CASES, CONFIDENCE

_RUNS = 12
_QUICK = [case for case in CASES if not any(slow in case.title for slow in ("0.95", "M/M/50", "birth"))]


def test_intervals_stopped_at_a_precision_cover_at_their_level():
    found = {case.title: [case.run(seed) for seed in range(_RUNS)] for case in _QUICK}
    hits = {
        title: sum(each.lower <= each.exact <= each.upper for each in runs) for title, runs in found.items()
    }
    assert binomtest(sum(hits.values()), _RUNS * len(hits), CONFIDENCE).pvalue > 0.002, hits
    assert binomtest(min(hits.values()), _RUNS, CONFIDENCE, alternative="less").pvalue > 0.005 / len(hits), (
        hits
    )
    assert all(each.trusted for runs in found.values() for each in runs)
