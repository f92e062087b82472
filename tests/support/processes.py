"""Running the real command, and waiting for what it does."""

import subprocess
import sys
import time

COMMAND = [sys.executable, "-m", "regensim_cli"]


def start(*arguments, command=COMMAND, **options):
    streams = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE} | options
    return subprocess.Popen([*command, *map(str, arguments)], text=True, **streams)


def wait_until(condition):
    """The limit only ends a hang. It leaves room for compiling on a busy machine."""
    deadline = time.monotonic() + 180
    while not condition():
        assert time.monotonic() < deadline, "gave up waiting"
        time.sleep(0.01)
