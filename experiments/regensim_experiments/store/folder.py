"""The output folder: one run at a time, and results replaced only by a complete new set."""

import os
import re
import shutil
from collections.abc import Iterator, Mapping
from contextlib import ExitStack, contextmanager, suppress
from dataclasses import replace
from pathlib import Path

from regensim.errors import InputError
from regensim_experiments.store.csv_files import Table
from regensim_experiments.store.interrupts import interrupts_deferred
from regensim_experiments.store.lock import locked
from regensim_experiments.store.manifest import MANIFEST, Manifest, read_manifest

_STAGING = ".regensim-staging"


def safe_name(name: str) -> str:
    """The name as one harmless component of a path: no separators and no leading dot."""
    return re.sub(r"[^\w.+=()\[\] ,-]|^[. ]|[. ]$", "_", name) or "_"


def default_folder(name: str) -> Path:
    return Path("results", safe_name(name))


@contextmanager
def writing_to(path: Path, advice: str = "") -> Iterator[None]:
    """Turn a full disk or a forbidden folder into a message."""
    try:
        yield
    except OSError as error:
        raise InputError(f"cannot write to {path}: {error.strerror or error}{advice}") from None


@contextmanager
def open_folder(path: Path) -> Iterator["OutputFolder"]:
    """Create and lock the folder, and remove it again if nothing was written."""
    with ExitStack() as stack:
        with writing_to(path, "; choose another folder with --out"):
            stack.callback(_remove_empty, [folder for folder in (path, *path.parents) if not folder.exists()])
            path.mkdir(parents=True, exist_ok=True)
            stack.enter_context(locked(path))
            folder = OutputFolder(path)
        yield folder


def _remove_empty(folders: list[Path]) -> None:
    with suppress(OSError):
        for folder in folders:
            folder.rmdir()


def _files_of_earlier_run(path: Path) -> set[str]:
    if not (path / MANIFEST).exists():
        return set()
    try:
        return {name for name in map(str, read_manifest(path).files) if name == safe_name(name)}
    except (InputError, TypeError) as error:
        raise InputError(f"{error}; remove it, or choose another folder with --out") from None


class OutputFolder:
    """A folder that `open_folder` has locked."""

    def __init__(self, path: Path) -> None:
        self.path = path
        self._earlier_files = _files_of_earlier_run(path)

    def publish(self, manifest: Manifest, files: Mapping[str, Table | str]) -> None:
        """Write every file aside, then move them all into place and drop what an earlier run left."""
        texts = {
            safe_name(name): text if isinstance(text, str) else text.to_csv() for name, text in files.items()
        }
        if len({name.casefold() for name in texts}) < len(files):
            raise InputError(f"two result files would have the same name, among {', '.join(files)}")
        texts[MANIFEST] = replace(manifest, files=list(texts)).to_json()
        staging = self.path / _STAGING
        with writing_to(self.path, "; earlier results there are unchanged"):
            try:
                shutil.rmtree(staging, ignore_errors=True)
                staging.mkdir()
                for name, text in texts.items():
                    _write_durably(staging / name, text)
                self._move_in(staging, list(texts))
            finally:
                shutil.rmtree(staging, ignore_errors=True)

    def _move_in(self, staging: Path, names: list[str]) -> None:
        for name in names:
            if (self.path / name).is_dir():
                raise IsADirectoryError(f"a folder called {name} is in the way")
        with interrupts_deferred():
            for name in self._earlier_files.difference(names):
                with suppress(OSError):
                    (self.path / name).unlink()
            for name in names:
                (staging / name).replace(self.path / name)
        self._earlier_files = set(names)


def _write_durably(path: Path, text: str) -> None:
    with path.open("w", encoding="utf-8", errors="backslashreplace", newline="") as stream:
        stream.write(text)
        stream.flush()
        os.fsync(stream.fileno())
