"""CPU time of the exact solvers on large inputs: `python benchmarks/exact_solvers.py`."""

import math
import time
from collections.abc import Callable
from functools import partial, reduce
from typing import Any

import numpy as np
from scipy import sparse

from regensim.exact.chains import stationary
from regensim.exact.networks import jackson, mean_value_analysis
from regensim.models.chain import Chain

STATES = 100_000
NETWORKS = 200_000


def line(size: int, up: float = 1.0) -> Any:
    return sparse.diags_array([np.full(size - 1, up), np.ones(size - 1)], offsets=[1, -1])


def grid(side: int, *drifts: float) -> Any:
    return reduce(sparse.kronsum, [line(side, up) for up in drifts])


def shortcuts(rng: np.random.Generator, per_state: int) -> Any:
    sources = np.repeat(np.arange(STATES), per_state)
    targets = (sources + rng.integers(1, STATES, len(sources))) % STATES
    return sparse.coo_array((rng.random(len(sources)), (sources, targets)), shape=(STATES, STATES))


def report(name: str, solve: Callable[[], object]) -> None:
    start = time.process_time()
    solve()
    print(f"{name:<52}{time.process_time() - start:6.2f} s", flush=True)


def main() -> None:
    rng = np.random.default_rng(1)
    chains = {
        "birth and death, 100,000 states": line(STATES, 0.999),
        "dense, 1,000 states": rng.random((1000, 1000)) * (1 - np.eye(1000)),
        "a 316 by 316 grid": grid(316, 1.0, 1.1),
        "a 46 by 46 by 46 grid": grid(46, 1.0, 1.2, 0.5),
        "100,000 states, wired at random": line(STATES) + shortcuts(rng, 4),
        "a line of 100,000 states with rare shortcuts": line(STATES) + 1e-4 * shortcuts(rng, 1),
    }
    for name, rates in chains.items():
        report(name, partial(stationary, Chain.from_matrix(rates=rates)))
    visits, means = rng.uniform(0.2, 0.9, (2, NETWORKS, 5))
    for servers in ([math.inf, 1, 1, 1, 1], [math.inf, 3, 2, 1, 1]):
        report(
            f"200,000 closed networks, servers {servers}",
            partial(mean_value_analysis, visits, means, servers, 25),
        )
    report("200,000 open networks", partial(jackson, visits, means, [1, 2, 3, 1, 1]))


if __name__ == "__main__":
    main()
