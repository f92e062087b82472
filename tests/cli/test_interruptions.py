"""The real command, stopped by real signals."""

import os
import re
import signal
import sys
from contextlib import suppress
from itertools import product

import psutil
import pytest

from regensim_experiments import run_spec
from regensim_experiments.store.checkpoints import CHECKPOINT
from support.processes import COMMAND, start, wait_until
from support.specs import QUEUE, write

LONG = QUEUE + "estimate: {measures: [wait], controls: none, observations: 6e7}"
ON_PROCESSES = [
    sys.executable,
    "-c",
    "from regensim_experiments.execution import workers; workers._SECONDS_TO_START_PROCESSES = 0; "
    "import regensim_cli.main; regensim_cli.main.main()",
]


@pytest.fixture
def launch(tmp_path):
    """Starts `regensim run` in a process group of its own, as a shell would."""
    started = []
    # Tests run as a background job ignore Ctrl-C, and the command would inherit that.
    handler = signal.signal(signal.SIGINT, signal.default_int_handler)

    def launch(*options, command=COMMAND):
        spec, out = write(tmp_path, LONG), tmp_path / "out"
        started.append(start("run", spec, "--out", out, *options, command=command, start_new_session=True))
        return started[-1]

    yield launch
    signal.signal(signal.SIGINT, handler)
    for process in started:
        with suppress(ProcessLookupError):
            os.killpg(process.pid, signal.SIGKILL)
        process.communicate()


def has_saved_a_job(folder):
    return (folder / CHECKPOINT).exists() and (folder / CHECKPOINT).read_bytes().count(b"PK\x05\x06") > 1


def is_worker(process):
    return "--process-name" in process.cmdline()


def is_alive(process):
    with suppress(psutil.NoSuchProcess):
        return process.status() != psutil.STATUS_ZOMBIE
    return False


def test_a_killed_run_resumes_to_the_numbers_of_an_unbroken_one(launch, tmp_path):
    victim = launch("--jobs", 1)
    wait_until(lambda: has_saved_a_job(tmp_path / "out"))
    victim.kill()
    assert victim.wait() == -signal.SIGKILL
    assert not (tmp_path / "out" / "estimates.csv").exists()

    resumed = launch("--resume", "--jobs", 2)
    _, messages = resumed.communicate(timeout=180)
    assert resumed.returncode == 0
    assert re.search(r"Resuming after [1-9]\d* finished jobs", messages)

    run_spec(tmp_path / "spec.yaml", out=tmp_path / "unbroken")
    ours, unbroken = (
        {f.name: f.read_bytes() for f in (tmp_path / name).iterdir()} for name in ("out", "unbroken")
    )
    assert ours == unbroken


def test_ctrl_c_ends_a_run_on_threads_and_keeps_its_jobs(launch, tmp_path):
    command = launch("--jobs", 2, "--set", "estimate.observations=1e13")
    wait_until(lambda: has_saved_a_job(tmp_path / "out"))
    os.killpg(command.pid, signal.SIGINT)
    *_, error, advice = command.communicate(timeout=60)[1].splitlines()
    assert (command.returncode, error) == (130, "error: interrupted")
    assert "add --resume" in advice


@pytest.mark.parametrize("how", ["ctrl-c", "kill"])
def test_no_worker_outlives_the_command(launch, how):
    command = launch("--jobs", 2, "--set", "estimate.observations=1e13", command=ON_PROCESSES)
    family = psutil.Process(command.pid)
    wait_until(lambda: sum(map(is_worker, family.children())) == 2)
    children = family.children(recursive=True)
    if how == "kill":
        command.kill()
    else:
        # Workers are at their most fragile while they import.
        wait_until(lambda: all(child.cpu_times().user > 0.05 for child in children if is_worker(child)))
        os.killpg(command.pid, signal.SIGINT)
        _, messages = command.communicate(timeout=60)
        assert command.returncode == 130
        assert "interrupted" in messages
        assert "Traceback" not in messages
    wait_until(lambda: not any(map(is_alive, children)))


INTERRUPTED_IMPORT = """
import runpy, signal, sys, time

signal.signal(signal.SIGINT, signal.default_int_handler)
module, how, *sys.argv[1:] = sys.argv[1:]

def plainly():
    signal.raise_signal(signal.SIGINT)

def disguised():
    try:
        plainly()
    except KeyboardInterrupt:
        pass
    raise ImportError("could not load")

def swallowed():
    type("Litter", (), {"__del__": lambda _: plainly()})()
    for _ in range(600):
        time.sleep(0.1)

pending = [globals()[how]]
sys.addaudithook(lambda event, what: event == "import" and what[0] == module and pending and pending.pop()())
runpy.run_module("regensim_cli", run_name="__main__")
"""


@pytest.mark.parametrize(
    ("module", "how"), [("click", "plainly"), *product(["numpy"], ["plainly", "disguised", "swallowed"])]
)
def test_ctrl_c_during_start_up_prints_no_traceback(tmp_path, module, how):
    interrupted = [sys.executable, "-c", INTERRUPTED_IMPORT, module, how]
    command = start("run", "single_server", command=interrupted, cwd=tmp_path)
    assert command.communicate(timeout=120)[1] == ("" if module == "click" else "error: interrupted\n")
    assert command.returncode == 130


def test_a_closed_pipe_is_no_error():
    reading, writing = os.pipe()
    os.close(reading)
    command = start("list", stdout=writing)
    os.close(writing)
    assert command.communicate(timeout=60)[1] == ""
    assert command.returncode == 141


def test_help_imports_nothing_heavy():
    command = start("--help", env=os.environ | {"PYTHONPROFILEIMPORTTIME": "1"})
    help_text, imports = command.communicate(timeout=60)
    assert "validate" in help_text
    assert re.search(r"\bclick\b", imports)
    assert not re.search(r"\b(numpy|pydantic|rich|yaml|joblib)\b", imports)
