"""The output folder: one run at a time, and results replaced only by a complete new set."""

import os
import re
import shutil
from collections.abc import Iterable, Iterator, Mapping
from contextlib import ExitStack, contextmanager, suppress
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

from regensim.errors import InputError
from regensim_experiments.store.csv_files import Table
from regensim_experiments.store.interrupts import interrupts_deferred
from regensim_experiments.store.lock import locked
from regensim_experiments.store.manifest import MANIFEST, Manifest, read_manifest
from regensim_experiments.store.ownership import foreseen_files, require_free, require_no_input

_STAGING = ".regensim-staging"
_UNCHANGED = "; earlier results there are unchanged"
_BROKEN = "; the folder is left incomplete, and is marked so: run the command again"


class _Step(NamedTuple):
    """One rename or removal. `after` and `before` are staged files, or None for no file."""

    path: Path
    after: Path | None
    before: Path | None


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
        yield OutputFolder(path)


def _remove_empty(folders: list[Path]) -> None:
    with suppress(OSError):
        for folder in folders:
            folder.rmdir()


def _files_of_earlier_run(path: Path) -> set[str]:
    """Those that are there, under exactly their names. A run that broke off counts, so it can be replaced."""
    if not (path / MANIFEST).exists():
        return set()
    try:
        listed = {MANIFEST, *map(str, read_manifest(path, even_unfinished=True).files)}
    except (InputError, TypeError) as error:
        raise InputError(f"{error}; remove it, or choose another folder with --out") from None
    files = (file.name for file in path.iterdir() if not file.is_dir())
    return {name for name in files if name in listed and name == safe_name(name)}


class OutputFolder:
    """A folder that `open_folder` has locked."""

    def __init__(self, path: Path) -> None:
        self.path = path
        self._staging = path / _STAGING

    def require_room(self, manifest: Manifest, names: Iterable[str] | None = None) -> None:
        """Refuse to go on if these files, or those foreseen, would cost the user one of their own."""
        with writing_to(self.path, "; choose another folder with --out"):
            earlier = _files_of_earlier_run(self.path)
            require_free(self.path, map(safe_name, names or foreseen_files(manifest)), earlier)
            require_no_input(self.path, earlier, manifest)

    def publish(self, manifest: Manifest, files: Mapping[str, Table | str]) -> None:
        """Write every file aside, then move them all into place and drop what an earlier run left."""
        texts = {
            safe_name(name): text if isinstance(text, str) else text.to_csv() for name, text in files.items()
        }
        if len({name.casefold() for name in texts}) < len(files):
            raise InputError(f"two result files would have the same name, among {', '.join(files)}")
        self.require_room(manifest, texts)
        with writing_to(self.path, _UNCHANGED):
            try:
                steps = self._stage(manifest, texts)
                with interrupts_deferred():
                    _take_all_or_none(steps)
            finally:
                shutil.rmtree(self._staging, ignore_errors=True)

    def _stage(self, manifest: Manifest, texts: Mapping[str, str]) -> list[_Step]:
        """The first step marks the folder unfinished and the last whole, so no kill hides a mixture."""
        earlier = _files_of_earlier_run(self.path)
        new, old, mark = (self._staging / name for name in ("new", "old", "mark"))
        shutil.rmtree(self._staging, ignore_errors=True)
        new.mkdir(parents=True)
        old.mkdir()
        for name, text in {**texts, MANIFEST: replace(manifest, files=list(texts)).to_json()}.items():
            _write_durably(new / name, text)
        either = sorted((earlier | texts.keys()) - {MANIFEST})
        _write_durably(mark, replace(manifest, files=either).to_json(unfinished=True))
        for name in earlier:
            shutil.copy2(self.path / name, old / name, follow_symlinks=False)

        def step(name: str, after: Path | None) -> _Step:
            return _Step(self.path / name, after, before=old / name if name in earlier else None)

        return [
            step(MANIFEST, mark),
            *(step(name, None) for name in either if name not in texts),
            *(step(name, new / name) for name in (*texts, MANIFEST)),
        ]


def _take_all_or_none(steps: list[_Step]) -> None:
    for done, step in enumerate(steps):
        try:
            _put(step.after, step.path)
        except OSError as error:
            advice = _UNCHANGED if _undo(steps[:done]) else _BROKEN
            hint = " (is it open in another program?)" if isinstance(error, PermissionError) else ""
            raise InputError(
                f"cannot write to {step.path}: {error.strerror or error}{hint}{advice}"
            ) from None


def _undo(steps: list[_Step]) -> bool:
    """Whether it succeeded. The manifest comes back last, so a folder left half way stays marked."""
    try:
        for step in reversed(steps):
            _put(step.before, step.path)
    except OSError:
        return False
    return True


def _put(content: Path | None, path: Path) -> None:
    if content is None:
        path.unlink(missing_ok=True)
    else:
        content.replace(path)


def _write_durably(path: Path, text: str) -> None:
    with path.open("w", encoding="utf-8", errors="backslashreplace", newline="") as stream:
        stream.write(text)
        stream.flush()
        os.fsync(stream.fileno())
