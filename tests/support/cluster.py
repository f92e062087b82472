"""A real Dask scheduler and workers, as processes that can reach nothing but the loopback address."""

import json
import os
import runpy
import subprocess
import sys
from importlib import import_module
from pathlib import Path

from support.processes import wait_until

_LOOPBACK = ["--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"]


class Cluster:
    def __init__(self, folder):
        self._folder = folder
        self._processes = []

    def start_scheduler(self):
        details = self._folder / "scheduler.json"
        scheduler = self._start("dask_scheduler", "--port", "0", "--scheduler-file", details)
        wait_until(lambda: details.exists() and details.read_text().rstrip().endswith("}"))
        self.address = json.loads(details.read_text())["address"]
        return scheduler

    def start_worker(self):
        options = ["--no-nanny", "--nthreads", "1", "--local-directory", self._folder]
        with self.client() as client:
            before = len(client.nthreads())
            worker = self._start("dask_worker", self.address, *options)
            client.wait_for_workers(before + 1, timeout=120)
        return worker

    def client(self):
        from distributed import Client

        return Client(self.address, set_as_default=False)

    def start_command(self, *arguments, **options):
        return self._start_module("regensim_cli", *arguments, **options)

    def _start(self, program, *arguments):
        return self._start_module(f"distributed.cli.{program}", *arguments, *_LOOPBACK)

    def _start_module(self, module, *arguments, **options):
        command = [sys.executable, "-m", __name__, module, *map(str, arguments)]
        environment = os.environ | {"PYTHONPATH": str(Path(__file__).parents[1])}
        self._processes.append(subprocess.Popen(command, env=environment, cwd=self._folder, **options))
        return self._processes[-1]

    def close(self):
        for process in self._processes:
            process.kill()
            process.wait()


def fix_own_address():
    """Dask would otherwise find its own address by aiming a socket at another one."""
    import_module("distributed.utils")._get_ip = lambda *_, **__: "127.0.0.1"


def _stay_on_loopback(event, arguments):
    if event in ("socket.connect", "socket.bind") and arguments[1][0] != "127.0.0.1":
        raise SystemExit(f"refused {event} to {arguments[1]}")


if __name__ == "__main__":
    sys.addaudithook(_stay_on_loopback)
    fix_own_address()
    runpy.run_module(sys.argv.pop(1), run_name="__main__")
