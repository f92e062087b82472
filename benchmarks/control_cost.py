"""CPU time to a precision with controls, over that without. The two take turns, seed by seed.

python benchmarks/control_cost.py [--seeds 5] [--model NAME]... [--precision 0.3%]...
"""

import argparse
import time

import numpy as np

import regensim
from workloads import LARGE_NETWORKS, WORKLOADS, Workload, mmc

MODELS = {
    **WORKLOADS,
    "mm8": Workload("M/M/8 at load 0.8", mmc(0.8, 8), "p99(wait)"),
    **LARGE_NETWORKS,
}


def cost(workload: Workload, precision: str, controls: str, seed: int) -> tuple[float, int, float]:
    """CPU seconds, observations, and the variance reduction that the run reports."""
    model, began = workload.model, time.process_time()
    options = {"precision": precision, "controls": controls, "seed": seed}
    found = regensim.estimate_model(model, workload.measure, **options)[workload.measure]
    return time.process_time() - began, found.observations, found.variance_reduction


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seeds", type=int, default=5)
    parser.add_argument("--model", action="append", choices=MODELS, help="default: all")
    parser.add_argument("--precision", action="append", help="default: 10%%, 3%% and 1%%")
    options = parser.parse_args()
    print("| model | precision | CPU seconds, `none` | `auto` | ratio | observations, ratio | reduction |")
    print("|---|--:|--:|--:|--:|--:|--:|")
    for workload in (MODELS[name] for name in options.model or MODELS):
        for controls in ("none", "auto"):  # Compile.
            regensim.estimate_model(workload.model, workload.measure, observations=10**4, controls=controls)
        for precision in options.precision or ["10%", "3%", "1%"]:
            runs = [
                [cost(workload, precision, controls, seed) for controls in ("none", "auto")]
                for seed in range(options.seeds)
            ]
            none, auto = np.mean(runs, axis=0)
            figures = (none[0], auto[0], auto[0] / none[0], auto[1] / none[1], auto[2])
            cells = " | ".join(f"{figure:.3g}" for figure in figures)
            print(f"| {workload.title} | {precision} | {cells} |", flush=True)


if __name__ == "__main__":
    main()
