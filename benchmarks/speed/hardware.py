"""What the figures were measured on."""

import os
import platform
import re
import subprocess
from importlib.metadata import version
from pathlib import Path

from speed.peers.in_c import COMPILER, FLAGS
from speed.tables import Table

_PACKAGES = ("regensim", "numpy", "numba", "cimba", "simpy", "ciw", "quantecon")


def _processor() -> str:
    listing = Path("/proc/cpuinfo")
    named = re.search(r"model name\s*: (.*)", listing.read_text() if listing.exists() else "")
    return named[1] if named else platform.processor()


def hardware(command: str) -> Table:
    memory = os.sysconf("SC_PAGE_SIZE") * os.sysconf("SC_PHYS_PAGES") / 2**30
    compiler = subprocess.check_output([COMPILER, "--version"], text=True).splitlines()[0]
    return Table(
        "Hardware",
        f"Measured with `{command}`. Only ratios within one run carry over to another machine.",
        ["part", "used"],
        [
            ["machine", f"{_processor()}, {os.cpu_count()} logical cores, {memory:.0f} GiB"],
            ["load average at the start", f"{os.getloadavg()[0]:.2f}"],
            ["system", f"{platform.system()} {platform.machine()}, Python {platform.python_version()}"],
            ["packages", ", ".join(f"{name} {version(name)}" for name in _PACKAGES)],
            ["C", f"{compiler}, `{' '.join(FLAGS)}`"],
        ],
    )
