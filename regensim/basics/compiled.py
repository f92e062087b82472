"""How loops are compiled. Importing this module loads numba, so import it, and its users, late."""

import hashlib
import logging
from collections.abc import Callable
from functools import cache
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
from numba.core import event

Function = TypeVar("Function", bound=Callable[..., Any])

# The loops allocate nothing, so numba's reference counting (_nrt) is off: with it on, handing a tuple of
# arrays to a helper costs two atomic operations per array, more than the event itself.
_OPTIONS = {"nogil": True, "error_model": "numpy", "_nrt": False}


class _CompileNotice(event.Listener):
    """Logs that a loop is being compiled, which numba reports only when its cache has no copy."""

    def on_start(self, started: Any) -> None:
        if started.data["dispatcher"].py_func.__module__.startswith("regensim."):
            logging.getLogger("regensim").info("Compiling the simulation loops; later runs skip this.")

    def on_end(self, ended: Any) -> None:
        pass


event.register("numba:compile", _CompileNotice())


def helper(function: Function) -> Function:
    """Compile a step of a loop, to be inlined into its callers."""
    return cast(Function, numba.njit(forceinline=True, no_cpython_wrapper=True, **_OPTIONS)(function))


def loop(function: Function) -> Function:
    """Compile a loop that Python calls, cached on disk. It fills arrays that the caller allocates."""
    return _cached(function)


def summing_loop(function: Function) -> Function:
    """Like `loop`, with sums free to be reordered into vector instructions."""
    return _cached(function, fastmath={"reassoc", "nsz", "contract"})


@cache
def _digest(folder: Path) -> str:
    sources = [Path(__file__), *sorted(folder.glob("*.py"))]
    return hashlib.sha256(b"".join(source.read_bytes() for source in sources)).hexdigest()[:12]


def _cached(function: Function, **options: Any) -> Function:
    # numba names a cache by the function and checks only the function's own file, so after an upgrade it
    # would go on running old copies of helpers inlined from the files beside it.
    function.__qualname__ += "_" + _digest(Path(function.__code__.co_filename).parent)
    try:
        return cast(Function, numba.njit(cache=True, **_OPTIONS, **options)(function))
    except RuntimeError:  # Neither the install nor the user's cache folder can be written.
        return cast(Function, numba.njit(**_OPTIONS, **options)(function))
