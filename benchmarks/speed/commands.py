"""The `regensim` command as a user runs it, timed from start to exit."""

import json
import os
import subprocess
import sys
import tempfile
from pathlib import Path
from typing import Any, NamedTuple

from speed.answers import WrongAnswerError
from speed.timing import scratch
from workloads import Spec


class Finished(NamedTuple):
    seconds: float
    peak_bytes: float
    stdout: str
    stderr: str

    @property
    def rows(self) -> list[dict[str, Any]]:
        return json.loads(self.stdout)


def command(*arguments: object, **environment: str) -> Finished:
    """Runs in an empty folder, which takes the results."""
    launcher, words = Path(__file__).with_name("launcher.py"), list(map(str, arguments))
    with tempfile.TemporaryDirectory(dir=scratch()) as folder:
        usage = Path(folder) / "usage"
        ended = subprocess.run(
            [sys.executable, "-I", launcher, usage, sys.executable, "-m", "regensim_cli", *words],
            cwd=folder,
            env=os.environ | environment,
            capture_output=True,
            text=True,
        )
        if ended.returncode:
            raise WrongAnswerError(f"regensim {' '.join(words)} exited {ended.returncode}:\n{ended.stderr}")
        return Finished(*map(float, usage.read_text().split()), ended.stdout, ended.stderr)


def run_model(model: Spec, *, jobs: int = 1, seed: int = 1, **estimate: object) -> Finished:
    """`regensim run` on a spec with this model and these keys under `estimate`."""
    path = scratch() / "spec.yaml"
    path.write_text(json.dumps({"seed": seed, "model": model, "estimate": estimate}))
    return command("run", path, "--json", "--jobs", jobs)
