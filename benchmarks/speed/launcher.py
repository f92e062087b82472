"""Run a command, and write its wall seconds and peak bytes to a file: `launcher.py FILE COMMAND...`.

A child's peak memory starts from its parent's, so the parent must be as small as this one.
"""

import resource
import subprocess
import sys
import time
from pathlib import Path

if __name__ == "__main__":
    started = time.perf_counter()
    status = subprocess.call(sys.argv[2:])
    seconds = time.perf_counter() - started
    unit = 1 if sys.platform == "darwin" else 1024
    Path(sys.argv[1]).write_text(f"{seconds} {resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss * unit}")
    sys.exit(status)
