"""How often a search keeps its guarantee, and what it saves: `python benchmarks/choices.py [--seeds N]`."""

import argparse
import sys
import time
from dataclasses import replace
from itertools import product
from pathlib import Path

from regensim import Queue, distribution, estimate_model, optimize_model

sys.path.insert(0, str(Path(__file__).parents[1] / "tests"))

from support.known_choices import PROBLEMS

CONFIDENCE = 0.95
CENTRE = Queue(
    interarrival=distribution("exponential", rate=4),
    service=distribution("lognormal", mean=5, sd=4),
    patience=distribution("exponential", mean=4),
)
VARY = {"servers": range(12, 32), "waiting_room": [0, 2, 5, 10, 20]}
LEVEL, TARGET, TOLERANCE = "service_level(1/3)", 0.8, 0.01
PRICES = {"known cost": 0, "estimated cost": 1000}
"""Of abandonment and of loss, beside 25 for a server and 1 for a place to wait."""


def guarantee(seeds):
    print(f"{'problem':54} kept  truly best  observations  CPU s")
    for name, build in PROBLEMS.items():
        problem, start = build(), time.process_time()
        allowed = problem.allowed()
        decisions = [problem.decide(seed, CONFIDENCE) for seed in range(seeds)]
        kept = sum(each.values in allowed for each in decisions)
        best = sum(each.values == allowed[0] for each in decisions)
        spent, seconds = sum(map(searched, decisions)) / seeds, (time.process_time() - start) / seeds
        print(f"{name:54} {kept:4} {best:11} {spent:13,.0f} {seconds:6.2f}", flush=True)


def searched(decision):
    return sum(row["observations"] for row in decision.rows)


def swept(price, best_cost):
    """Observations to bring each design's 95% intervals within the tolerances, which guarantees nothing."""
    total = 0
    for servers, room in product(*VARY.values()):
        model, widths = replace(CENTRE, servers=servers, waiting_room=room), {LEVEL: TOLERANCE * TARGET}
        widths |= dict.fromkeys(("abandonment", "loss"), TOLERANCE * best_cost / price) if price else {}
        runs = (estimate_model(model, name, precision=width)[name] for name, width in widths.items())
        total += max(run.observations for run in runs)
    return total


def saving():
    print(f"\n{'100 designs':16} {'search':>11} {'sweep':>11}  share")
    for name, price in PRICES.items():
        objective = "25 * servers + waiting_room" + f" + {price} * abandonment + {price} * loss" * bool(price)
        decision = optimize_model(CENTRE, vary=VARY, minimize=objective, subject_to=f"{LEVEL} >= {TARGET}")
        (cost,) = (row["objective"] for row in decision.rows if row["status"] == "best")
        search, sweep = searched(decision) + decision.estimates[LEVEL].observations, swept(price, cost)
        print(f"{name:16} {search:11,} {sweep:11,} {search / sweep:6.2f}  {decision}", flush=True)


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seeds", type=int, default=200)
    guarantee(parser.parse_args().seeds)
    saving()
