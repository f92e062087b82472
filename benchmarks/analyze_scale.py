"""Time and peak memory of `regensim analyze` on 1 and 10 million rows. Exits 1 if a target is missed.

python benchmarks/analyze_scale.py [--rows 10000000]

It needs 400 MB of temporary disk and a Unix. The time held to the target is processor time, which other
work on the machine disturbs less than it does the wall time.
"""

import argparse
import multiprocessing
import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path
from typing import NamedTuple

MOST_SECONDS, MOST_MEGABYTES = 10, 1000
MOST_GROWTH = 12
"""Of the time, for ten times the rows."""

CASES = {
    "one column": ("waits", []),
    "regeneration and a quantile": ("waits", ["--regenerate-at", "0", "--quantile", "0.9"]),
    "time-weighted": ("levels", ["--time", "time"]),
}


class Cost(NamedTuple):
    wall: float
    processor: float
    megabytes: float


def write_files(folder: Path, rows: int) -> None:
    import numpy as np
    import pandas as pd

    sys.path.insert(0, str(Path(__file__).parents[1] / "tests"))
    from support.series import mm1_levels, mm1_waits

    rng = np.random.default_rng(1)
    pd.DataFrame({"wait": mm1_waits(rng, rows)}).to_csv(folder / "waits.csv", index=False)
    times, levels = mm1_levels(rng, rows)
    pd.DataFrame({"time": times, "number": levels.astype(int)}).to_csv(folder / "levels.csv", index=False)


def cost_of(path: Path, options: list[str]) -> Cost:
    start = time.perf_counter()
    command = [sys.executable, "-m", "regensim_cli", "analyze", str(path), *options]
    child = subprocess.Popen(command, stdout=subprocess.DEVNULL)
    _, status, usage = os.wait4(child.pid, 0)
    child.returncode = os.waitstatus_to_exitcode(status)
    if child.returncode:
        raise SystemExit(f"{' '.join(command)} exited with {child.returncode}")
    peak = usage.ru_maxrss * (1 if sys.platform == "darwin" else 1024)
    return Cost(time.perf_counter() - start, usage.ru_utime + usage.ru_stime, peak / 1e6)


def measure(rows: int) -> dict[str, Cost]:
    with tempfile.TemporaryDirectory() as folder:
        # In a process of its own: a child's peak memory starts from its parent's.
        writer = multiprocessing.Process(target=write_files, args=(Path(folder), rows))
        writer.start()
        writer.join()
        return {title: cost_of(Path(folder, f"{name}.csv"), flags) for title, (name, flags) in CASES.items()}


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--rows", type=int, default=10_000_000)
    rows = parser.parse_args().rows
    small, large = measure(rows // 10), measure(rows)
    print("| analysis | rows | wall s | processor s | peak MB |\n|---|--:|--:|--:|--:|")
    for title in CASES:
        for count, cost in ((rows // 10, small[title]), (rows, large[title])):
            print(f"| {title} | {count:,} | {cost.wall:.1f} | {cost.processor:.1f} | {cost.megabytes:.0f} |")
    return any(
        cost.processor > min(MOST_SECONDS, MOST_GROWTH * small[title].processor)
        or cost.megabytes > MOST_MEGABYTES
        for title, cost in large.items()
    )


if __name__ == "__main__":
    sys.exit(int(main()))
