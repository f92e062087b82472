"""A lock on a file that the operating system releases when its holder dies, so none is ever stale."""

import os
import sys
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from regensim.errors import InputError

if sys.platform == "win32":
    import msvcrt

    def _try_lock(descriptor: int) -> None:
        msvcrt.locking(descriptor, msvcrt.LK_NBLCK, 1)

else:
    import fcntl

    def _try_lock(descriptor: int) -> None:
        fcntl.flock(descriptor, fcntl.LOCK_EX | fcntl.LOCK_NB)


@contextmanager
def locked(folder: Path) -> Iterator[None]:
    path = folder / ".regensim-lock"
    with path.open("ab") as stream:
        try:
            _try_lock(stream.fileno())
            # The last holder removes the file, and may have done so since it was opened here.
            is_held = os.path.samestat(os.fstat(stream.fileno()), path.stat())
        except (BlockingIOError, PermissionError, FileNotFoundError):
            is_held = False
        except OSError:  # Some cluster file systems have no locks; a run there goes ahead without one.
            is_held = True
        if not is_held:
            raise InputError(f"another run is writing to {folder}; wait for it, or give another --out")
        try:
            yield
        finally:
            with suppress(OSError):
                path.unlink()
