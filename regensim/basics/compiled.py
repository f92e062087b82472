"""How loops are compiled. Importing this module loads numba, so import it, and its users, late."""

import gc
import hashlib
import logging
from collections.abc import Callable
from contextlib import suppress
from functools import cache
from pathlib import Path
from types import FunctionType
from typing import Any, TypeVar, cast

import numba
from numba.core import caching, event
from numba.core.runtime import rtsys
from numba.extending import intrinsic

from regensim.basics.specialised import SpecialisingCompiler, StepCompiler

Function = TypeVar("Function", bound=Callable[..., Any])

# The loops allocate nothing, so numba's reference counting (_nrt) is off: with it on, handing a tuple of
# arrays to a helper costs two atomic operations per array, more than the event itself.
_OPTIONS = {"nogil": True, "error_model": "numpy", "_nrt": False, "no_cfunc_wrapper": True}


class _CompileNotice(event.Listener):
    """Logs that a loop is being compiled, which numba reports only when its cache has no copy."""

    def on_start(self, started: Any) -> None:
        if _is_ours(started):
            logging.getLogger("regensim").info("Compiling the simulation loops; later runs skip this.")

    def on_end(self, ended: Any) -> None:
        pass


class _CollectorPause(event.Listener):
    """Searching for garbage while compiling finds little, and takes a fifteenth of the time."""

    def __init__(self) -> None:
        self._was_on: list[bool] = []  # Compilations nest, and numba makes one at a time.

    def on_start(self, started: Any) -> None:
        self._was_on.append(gc.isenabled())
        if _is_ours(started):
            gc.disable()

    def on_end(self, ended: Any) -> None:
        if self._was_on and self._was_on.pop():
            gc.enable()


def _is_ours(compilation: Any) -> bool:
    return bool(compilation.data["dispatcher"].py_func.__module__.startswith("regensim."))


event.register("numba:compile", _CompileNotice())
event.register("numba:compile", _CollectorPause())


def helper(function: Function) -> Function:
    """Compile a step of a loop, to be inlined into its callers. numba mistranslates `:=`: avoid it."""
    options = {"forceinline": True, "no_cpython_wrapper": True, "pipeline_class": StepCompiler}
    return cast(Function, numba.njit(**options, **_OPTIONS)(function))


def loop(function: Function) -> Function:
    """Compile a loop that Python calls, cached on disk. It fills arrays that the caller allocates."""
    return _cached(function)


def summing_loop(function: Function) -> Function:
    """Like `loop`, with sums free to be reordered into vector instructions."""
    return _cached(function, fastmath={"reassoc", "nsz", "contract"})


def specialised_loop(function: Function) -> Callable[[frozenset[str]], Function]:
    """Like `loop`, compiled once for each set of switches that it is called for. See `specialised`."""

    @cache
    def variant(switches: frozenset[str]) -> Function:
        # Each has cache files of its own. Processes that add to one index at once can mix up its entries.
        twin = FunctionType(function.__code__, function.__globals__)
        twin.__qualname__ += "_" + _hash(" ".join(sorted(switches)).encode())
        return cast(Function, _cached(twin, pipeline_class=SpecialisingCompiler))

    return variant


def _multiply_add(typing_context: Any, a: Any, b: Any, c: Any) -> Any:
    """a * b + c, in one instruction where there is one. Unlike fast math, it rounds alike wherever used."""

    def lower(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        product = builder.fmul(arguments[0], arguments[1], flags=["contract"])
        return builder.fadd(product, arguments[2], flags=["contract"])

    return numba.float64(*[numba.float64] * 3), lower


multiply_add = intrinsic(_multiply_add)


def _hash(content: bytes) -> str:
    return hashlib.sha256(content).hexdigest()[:12]


@cache
def _digest(folder: Path) -> str:
    here = Path(__file__)
    sources = [here, here.with_name("specialised.py"), *sorted(folder.glob("*.py"))]
    return _hash(b"".join(source.read_bytes() for source in sources))


class _CheckedCode(caching.CompileResultCacheImpl):
    """Keeps a checksum with the machine code, since running a damaged copy could do anything."""

    def reduce(self, compiled: Any) -> Any:
        parts = super().reduce(compiled)
        return parts, _hash(repr(parts[0]).encode())

    def rebuild(self, context: Any, saved: Any) -> Any:
        parts, checksum = saved
        return super().rebuild(context, parts) if checksum == _hash(repr(parts[0]).encode()) else None


class _ForgivingCache(caching.FunctionCache):
    """A cache only saves time: what cannot be read is compiled again, and what cannot be written is not."""

    _impl_class = _CheckedCode

    def load_overload(self, signature: Any, context: Any) -> Any:
        # numba's own method first imports all that it could compile, which is a fifth of a run's start-up.
        rtsys.initialize(context)
        try:
            return self._load_overload(signature, context)
        except Exception:  # A damaged file can raise nearly anything.
            with suppress(OSError):
                self.flush()
            return None

    def save_overload(self, signature: Any, compiled: Any) -> None:
        with suppress(Exception):  # Saving reads the index too, which may be damaged and read-only.
            super().save_overload(signature, compiled)


def _cached(function: Function, **options: Any) -> Function:
    # numba names a cache by the function and checks only the function's own file, so after an upgrade it
    # would go on running old copies of helpers inlined from the files beside it.
    function.__qualname__ += "_" + _digest(Path(function.__code__.co_filename).parent)
    compiled = numba.njit(**_OPTIONS, **options)(function)
    with suppress(RuntimeError):  # Neither the install nor the user's cache folder can be written.
        compiled._cache = _ForgivingCache(function)
    return cast(Function, compiled)
