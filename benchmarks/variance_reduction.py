"""The variance across seeds without controls over that with them, at equal run length.

python benchmarks/variance_reduction.py [--seeds 100] [--jobs -1] [--model NAME]...
"""

import argparse

import numpy as np
from joblib import Parallel, delayed
from scipy.stats import f

import regensim
from workloads import LARGE_NETWORKS, WORKLOADS, Workload, tandem, weibull

_SERIES = Workload(
    "Three Weibull(3.4) stations in series at load 0.9", tandem(3, weibull(3.4, 0.9)), "sojourn"
)
CASES = {
    "mm1": (WORKLOADS["mm1"], 10**6),
    "q1": (WORKLOADS["q1"], 10**6),
    "series": (_SERIES, 10**6),
    "shop": (WORKLOADS["shop"], 10**6),
    "mesh": (WORKLOADS["mesh"], 2 * 10**6),
    **{name: (workload, 4 * 10**6) for name, workload in LARGE_NETWORKS.items()},
}


def estimate(workload: Workload, observations: int, controls: str, seed: int) -> regensim.Estimate:
    options = {"observations": observations, "controls": controls, "seed": seed}
    return regensim.estimate_model(workload.model, workload.measure, **options)[workload.measure]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seeds", type=int, default=100)
    parser.add_argument("--jobs", type=int, default=-1)
    parser.add_argument("--model", action="append", choices=CASES, help="default: all")
    options = parser.parse_args()
    spread = f.ppf(0.95, options.seeds - 1, options.seeds - 1)
    print(
        "| model | measure | observations | factor | its 90% interval | reported | errors, seen / reported |"
    )
    print("|---|---|--:|--:|--:|--:|--:|")
    with Parallel(options.jobs) as parallel:
        for workload, observations in (CASES[name] for name in options.model or CASES):
            crude, controlled = (
                parallel(
                    delayed(estimate)(workload, observations, controls, seed) for seed in range(options.seeds)
                )
                for controls in ("none", "auto")
            )
            factor = np.var([each.estimate for each in crude]) / np.var(
                [each.estimate for each in controlled]
            )
            reported = np.median([each.variance_reduction for each in controlled])
            figures = f"{factor:,.1f} | {factor / spread:,.1f} to {factor * spread:,.1f} | {reported:,.1f}"
            seen = np.std([each.estimate for each in controlled], ddof=1)
            figures += f" | {seen / np.sqrt(np.mean([each.std_error**2 for each in controlled])):.2f}"
            print(f"| {workload.title} | `{workload.measure}` | {observations:,} | {figures} |", flush=True)


if __name__ == "__main__":
    main()
