"""How often 90% intervals, stopped at 5% precision, cover the exact value. Exits 1 outside the band.

python benchmarks/coverage_models.py [--runs 1000] [--first-seed 0] [--jobs -1] [--only TEXT]
"""

import argparse
import statistics
import sys
from collections import Counter
from pathlib import Path

from joblib import Parallel, delayed

sys.path.insert(0, str(Path(__file__).parents[1] / "tests"))

from support.known_models import CASES, Case

BAND = (0.87, 0.95)


def measure(case: Case, seeds: range, parallel: Parallel) -> bool:
    """Print the case's row, and say whether it is within the band. Every interval counts, trusted or not."""
    estimates = parallel(delayed(case.run)(seed) for seed in seeds)
    coverage = statistics.mean(each.lower <= each.exact <= each.upper for each in estimates)
    method = Counter(each.method for each in estimates).most_common(1)[0][0]
    observations = statistics.median(each.observations for each in estimates)
    gain = statistics.median(each.variance_reduction for each in estimates)
    passed = BAND[0] <= coverage <= BAND[1]
    figures = f"{observations:,.0f} | {gain:,.{0 if gain > 10 else 1}f} | {coverage:.1%}"
    print(
        f"| {case.title} | `{case.measure}` | {method} | {figures} | {'yes' if passed else 'NO'} |",
        flush=True,
    )
    return passed


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--runs", type=int, default=1000)
    parser.add_argument("--first-seed", type=int, default=0)
    parser.add_argument("--jobs", type=int, default=-1)
    parser.add_argument("--only", default="", help="run the cases whose title holds this text")
    options = parser.parse_args()
    seeds = range(options.first_seed, options.first_seed + options.runs)
    print("| model | measure | usual method | median observations | median gain | coverage | in band |")
    print("|---|---|---|--:|--:|--:|---|")
    with Parallel(options.jobs) as parallel:
        passed = [measure(case, seeds, parallel) for case in CASES if options.only in case.title]
    return 0 if passed and all(passed) else 1


if __name__ == "__main__":
    sys.exit(main())
