"""Progress on stderr: a bar on a terminal, a line now and then in a log, and nothing for short work."""

import logging
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager
from datetime import timedelta

from rich.progress import BarColumn, MofNCompleteColumn, Progress, TextColumn, TimeElapsedColumn

from regensim_cli.console import err, note, text
from regensim_experiments.execution.listener import Listener

_SECONDS_BEFORE_BAR = 1.0
_SECONDS_BETWEEN_LINES = 30.0


class _Watcher(Listener):
    """Counts the jobs handed out so far. A run to a precision hands out more until it gets there."""

    def __init__(self) -> None:
        self.bar = Progress(
            TextColumn("{task.description}", markup=False),
            BarColumn(),
            MofNCompleteColumn(),
            "jobs",
            TimeElapsedColumn(),
            console=err,
            transient=True,
            redirect_stdout=False,
            refresh_per_second=4,
        )
        self._task = self.bar.add_task("", total=None)
        self._title, self._added, self._finished = "running", 0, 0
        self._started = self._last_line = time.monotonic()

    def stage(self, title: str) -> None:
        self._title = text(title).plain
        self.bar.update(self._task, description=self._title)

    def jobs_added(self, count: int) -> None:
        self._added += count
        self.bar.update(self._task, total=self._added)

    def job_finished(self) -> None:
        self._finished += 1
        self.bar.advance(self._task)
        if not err.is_terminal and (now := time.monotonic()) - self._last_line > _SECONDS_BETWEEN_LINES:
            self._last_line, elapsed = now, timedelta(seconds=round(now - self._started))
            note(f"{self._title}: {self._finished:,} of {self._added:,} jobs after {elapsed}")

    def note(self, text: str) -> None:
        note(text)


class _EachOnce(logging.Handler):
    """Shows what the library logs, such as that it is compiling."""

    def __init__(self) -> None:
        super().__init__()
        self._seen: set[str] = set()

    def emit(self, record: logging.LogRecord) -> None:
        if (message := record.getMessage()) not in self._seen:
            self._seen.add(message)
            note(message)


@contextmanager
def announcing() -> Iterator[None]:
    """Show what the library logs. Within another such block it adds nothing, so that nothing shows twice."""
    handler, log = _EachOnce(), logging.getLogger("regensim")
    log.setLevel(logging.INFO)
    if not any(isinstance(each, _EachOnce) for each in log.handlers):
        log.addHandler(handler)
    try:
        yield
    finally:
        log.removeHandler(handler)


@contextmanager
def watching() -> Iterator[Listener]:
    """Print results after the block, not inside it."""
    watcher = _Watcher()
    delay = threading.Timer(_SECONDS_BEFORE_BAR, watcher.bar.start if err.is_terminal else lambda: None)
    delay.start()
    try:
        with announcing():
            yield watcher
    finally:
        delay.cancel()
        delay.join()
        watcher.bar.live.stop()
