"""Make Ctrl-C count where a library would disguise it or swallow it."""

import _thread
import signal
import sys
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

_SECONDS_TO_REPEAT = 0.05

pressed = threading.Event()
"""An extension module that is interrupted while it loads raises some other error, like ImportError."""


@contextmanager
def watched() -> Iterator[None]:
    """Afterwards Ctrl-C ends the process outright, since a traceback is all it could cause on the way out."""
    if signal.getsignal(signal.SIGINT) is not signal.default_int_handler:  # A background job ignores it.
        yield
        return
    signal.signal(signal.SIGINT, _interrupt)
    sys.unraisablehook = _repeat_if_swallowed
    try:
        yield
    finally:
        signal.signal(signal.SIGINT, signal.SIG_DFL)


def _interrupt(*_: object) -> None:
    pressed.set()
    raise KeyboardInterrupt


def _repeat_if_swallowed(unraisable: Any) -> None:
    """Python prints and drops an error in a finaliser or a callback, and imports and numba run many."""
    if unraisable.exc_type is KeyboardInterrupt:
        timer = threading.Timer(_SECONDS_TO_REPEAT, _thread.interrupt_main)
        timer.daemon = True
        timer.start()
    elif not pressed.is_set():  # What Ctrl-C left half built fails in its finaliser.
        sys.__unraisablehook__(unraisable)
