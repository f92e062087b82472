"""How often 90% intervals for recorded series cover the truth. Exits 1 if a healthy case misses its band.

python benchmarks/coverage_series.py [--series 1000] [--seed 1] [--only TEXT]
"""

import argparse
import math
import sys
import zlib
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import NamedTuple

import numpy as np

sys.path.insert(0, str(Path(__file__).parents[1] / "tests"))

import regensim
from regensim import Estimate
from support.series import autoregression, mm1_levels, mm1_waits, reflect

CONFIDENCE = 0.9
BAND = (0.87, 0.95)
MOST_UNTRUSTED = 0.05
SIZE = 100_000

Rng = np.random.Generator
estimate = partial(regensim.estimate_series, confidence=CONFIDENCE)


class Case(NamedTuple):
    """`held` cases must meet the band. The others show what happens near the limits."""

    title: str
    truth: float
    run: Callable[[Rng], Estimate]
    held: bool = True


def time_weighted(rng: Rng) -> Estimate:
    times, levels = mm1_levels(rng, SIZE)
    return estimate(levels, times=times)


def regenerative(rng: Rng) -> Estimate:
    waits = mm1_waits(rng, SIZE)
    return estimate(waits, regenerations=waits == 0)


def replicated(rng: Rng, count: int = 10, size: int = SIZE // 10, load: float = 0.8) -> Estimate:
    waits = np.concatenate([mm1_waits(rng, size, load) for _ in range(count)])
    return estimate(waits, replications=np.arange(count).repeat(size))


def controlled(rng: Rng) -> Estimate:
    services, gaps = rng.exponential(1, SIZE), rng.exponential(1.25, SIZE)
    return estimate(reflect(services - gaps)[:-1], controls=[(services, 1), (gaps, 1.25)])


def paired(rng: Rng) -> Estimate:
    services, gaps = rng.exponential(1, SIZE), rng.exponential(1.25, SIZE)
    faster, slower = reflect(0.9 * services - gaps), reflect(services - gaps)
    return regensim.estimate_difference(faster, slower, confidence=CONFIDENCE)


def accumulated(rng: Rng, load: float, precision: str) -> Estimate:
    waits, last = regensim.Accumulator(confidence=CONFIDENCE), 0.0
    while not waits.precise_enough(precision):
        block = reflect(rng.exponential(1, 500) - rng.exponential(1 / load, 500), last)[1:]
        waits.extend(block)
        last = block[-1]
    return waits.estimate()


def waits_of(size: int, load: float = 0.8, present: int = 0, **options: float) -> Callable[[Rng], Estimate]:
    return lambda rng: estimate(mm1_waits(rng, size, load, present), **options)


CASES = [
    Case("M/M/1 waits at load 0.8, empty start", 4, waits_of(SIZE)),
    Case("the same, 100 customers present", 4, waits_of(SIZE, present=100)),
    Case("AR(1) at 0.99", 0, lambda rng: estimate(autoregression(rng, SIZE))),
    Case("M/M/1 number present, time-weighted", 4, time_weighted),
    Case("waits, regenerating at zero", 4, regenerative),
    Case("waits, 10 replications of 10,000", 4, replicated),
    Case("waits, with two controls", 4, controlled),
    Case("waits, 90th percentile", 5 * math.log(8), waits_of(SIZE, quantile=0.9)),
    Case("waits, paired difference of two service rates", 0.9 * 0.72 / 0.28 - 4, paired),
    Case("accumulator at load 0.8, stopped at 10%", 4, partial(accumulated, load=0.8, precision="10%")),
    Case("accumulator at load 0.5, stopped at 10%", 1, partial(accumulated, load=0.5, precision="10%")),
    Case("waits, 99th percentile", 5 * math.log(80), waits_of(SIZE, quantile=0.99), held=False),
    Case("waits, only 20,000", 4, waits_of(20_000), held=False),
    Case("waits, only 5,000", 4, waits_of(5_000), held=False),
    Case("waits, only 1,000", 4, waits_of(1_000), held=False),
    Case("waits, 30 replications of 200", 4, partial(replicated, count=30, size=200), held=False),
    Case("waits, 5 replications of 500", 4, partial(replicated, count=5, size=500), held=False),
    Case("waits, 10 replications of 2,000", 4, partial(replicated, size=2000), held=False),
    Case(
        "waits at load 0.9, 20 replications of 1,000",
        9,
        partial(replicated, count=20, size=1000, load=0.9),
        held=False,
    ),
    Case("Pareto values of infinite variance", 2, lambda rng: estimate(rng.pareto(1.5, 10_000)), held=False),
    Case("waits at load 0.95", 19, waits_of(SIZE, 0.95), held=False),
    Case("waits at load 1.02, no steady state", math.inf, waits_of(SIZE, 1.02), held=False),
]


def measure(case: Case, count: int, seed: int) -> bool:
    """Print the case's row, and say whether it is within the band."""
    rng = np.random.default_rng([seed, zlib.crc32(case.title.encode())])
    given = [result for _ in range(count) if (result := case.run(rng)).trusted]
    hits = sum(result.lower <= case.truth <= result.upper for result in given)
    untrusted = 1 - len(given) / count
    passed = untrusted <= MOST_UNTRUSTED and BAND[0] <= hits / len(given) <= BAND[1]
    coverage = f"{hits / len(given):.1%}" if given else "-"
    verdict = ("yes" if passed else "NO") if case.held else "not held"
    wrong, cautioned = (len(given) - hits) / count, sum(bool(result.warning) for result in given) / count
    shares = f"{untrusted:.1%} | {cautioned:.1%} | {coverage} | {wrong:.1%}"
    print(f"| {case.title} | {shares} | {verdict} |", flush=True)
    return passed or not case.held


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--series", type=int, default=1000)
    parser.add_argument("--seed", type=int, default=1)
    parser.add_argument("--only", default="", help="run the cases whose title holds this text")
    options = parser.parse_args()
    print("| series | not trusted | trusted but warned | trusted that cover | trusted and wrong | in band |")
    print("|---|--:|--:|--:|--:|---|")
    passed = [measure(case, options.series, options.seed) for case in CASES if options.only in case.title]
    return 0 if passed and all(passed) else 1


if __name__ == "__main__":
    sys.exit(main())
