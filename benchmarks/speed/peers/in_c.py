"""The programs in c/, built on first use. They hold their own parameters. `length` is in observations."""

import os
import subprocess
from functools import cache, partial
from pathlib import Path

from speed.timing import scratch

COMPILER = os.environ.get("CC", "cc")
FLAGS = ("-O3", "-march=native", "-ffast-math", "-fopenmp-simd")


@cache
def program(name: str) -> Path:
    source, built = Path(__file__).parents[1] / "c" / f"{name}.c", scratch() / name
    subprocess.run([COMPILER, *FLAGS, "-o", built, source, "-lm"], check=True)
    return built


def _run(name: str, model: object, length: int, seed: int) -> tuple[int, float]:
    count, mean = subprocess.check_output([program(name), str(length), str(seed)]).split()
    return int(count), float(mean)


mm1, shop, q1 = (partial(_run, name) for name in ("mm1", "shop", "q1"))
