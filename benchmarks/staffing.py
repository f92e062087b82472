"""Staff 48 slots, and judge them by the forward equations: `python benchmarks/staffing.py [--seeds N]`."""

import argparse
import sys
import time
from dataclasses import replace
from pathlib import Path

import numpy as np

sys.path.insert(0, str(Path(__file__).parents[1] / "tests"))

from support.known_days import Day

HOURS = np.arange(48) / 2 + 0.25
RATES = 0.6 + 18 * np.exp(-(((HOURS - 10.5) / 2.6) ** 2)) + 14 * np.exp(-(((HOURS - 16) / 2.8) ** 2))
PATIENT = Day(tuple(RATES.round(2).tolist()), slot=30, service=5, within=1 / 3)
DAYS = {"all wait": PATIENT, "some abandon": replace(PATIENT, patience=4, room=50)}


def measure(name, day, seed):
    wall, cpu = time.perf_counter(), time.process_time()
    decision = day.staff(seed=seed, jobs=2)
    wall, cpu, levels = time.perf_counter() - wall, time.process_time() - cpu, decision.values["servers"]
    exact, spare = day.judge(levels)
    print(
        f"{name:13} {seed:4} {max(levels):5} {wall:7.1f} {cpu:6.1f} {decision.trusted!s:>8} "
        f"{exact.min():12.4f} {np.sum(spare == 1):15} {np.sum(spare == 2):4}",
        flush=True,
    )


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seeds", type=int, default=2)
    print("day           seed  peak  wall s  CPU s  trusted  least level  could lose one  two")
    for name, day in DAYS.items():
        replace(day, rates=(1, 2)).staff(tolerance="20%")  # So that no compiling is timed.
        for seed in range(1, parser.parse_args().seeds + 1):
            measure(name, day, seed)
