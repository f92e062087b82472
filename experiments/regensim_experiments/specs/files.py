"""The reading of the data files that a spec refers to."""

import hashlib
from collections.abc import Callable, Hashable
from pathlib import Path
from typing import Any, TypeVar

from regensim.errors import InputError

Content = TypeVar("Content")


class SpecFiles:
    """Reads files relative to a spec, once each however many sweep points use them.

    `digests` holds the SHA-256 of every file read, so that a changed file counts as a changed spec.
    `notes` collects what the readers had to say, such as blank cells left out.
    """

    def __init__(self, folder: Path) -> None:
        self._folder = folder
        self._contents: dict[Hashable, Any] = {}
        self.digests: dict[str, str] = {}
        self.notes: list[str] = []

    def read(self, name: str, reader: Callable[..., Content], *arguments: Hashable) -> Content:
        """What `reader(path, *arguments, report)` makes of the file."""
        key = (name, reader, arguments)
        if key not in self._contents:
            path = self._folder / name
            try:
                if "\0" in name or not path.is_file():
                    raise InputError(f"there is no file {path} (a path starts from the spec's folder)")
                with path.open("rb") as stream:
                    self.digests[name] = hashlib.file_digest(stream, "sha256").hexdigest()
                self._contents[key] = reader(path, *arguments, self.notes.append)
            except OSError as error:
                raise InputError(f"cannot read {path}: {error.strerror}", ("file",)) from None
            except InputError as error:
                raise InputError(str(error), ("file",)) from None
        return self._contents[key]
