"""A lock on a file that the operating system releases when its holder dies, so none is ever stale."""

import errno
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from regensim.errors import InputError

_NO_LOCKS = (errno.ENOLCK, errno.ENOSYS, errno.ENOTSUP, errno.EOPNOTSUPP)


@contextmanager
def locked(folder: Path) -> Iterator[None]:
    from filelock import FileLock, Timeout

    path = folder / ".regensim-lock"
    lock, busy = (
        FileLock(path),
        InputError(f"another run is writing to {folder}; wait for it, or give another --out"),
    )
    try:
        lock.acquire(timeout=0)
    except Timeout:
        raise busy from None
    except (NotImplementedError, OSError) as error:
        # Some cluster file systems have no locks; a run there goes ahead without one.
        if isinstance(error, OSError) and error.errno not in _NO_LOCKS:
            raise
    if lock.is_locked and not path.exists():  # Its last holder removed it since it was opened here.
        lock.release()
        raise busy
    try:
        yield
    finally:
        with suppress(OSError):  # Where an open file cannot be removed, releasing the lock removes it.
            path.unlink()
        lock.release()
