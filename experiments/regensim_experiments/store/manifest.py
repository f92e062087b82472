"""manifest.json: what was run, and with what."""

import json
import platform
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, fields
from importlib import metadata
from pathlib import Path
from typing import Any

from regensim.errors import InputError
from regensim.version import __version__

FORMAT_VERSION = 2
MANIFEST = "manifest.json"


def package_versions() -> dict[str, str]:
    """The versions of everything that can change a number."""
    libraries = {name: metadata.version(name) for name in ("numpy", "scipy", "numba")}
    return {"regensim": __version__, "python": platform.python_version(), **libraries}


@dataclass(frozen=True, kw_only=True)
class Manifest:
    """`kind` is estimate, compare, optimize, staff, paper or analyze. `spec` has overrides and defaults.

    `inputs` holds the SHA-256 of each data file read. `details` holds whatever else a kind of run records,
    as JSON values. `files` is filled in when the results are written.
    """

    kind: str
    name: str
    spec: Mapping[str, Any]
    seed: int | None = None
    inputs: Mapping[str, str] = field(default_factory=dict)
    details: Mapping[str, Any] = field(default_factory=dict)
    versions: Mapping[str, str] = field(default_factory=package_versions)
    files: Sequence[str] = ()

    def to_json(self, *, unfinished: bool = False) -> str:
        """`unfinished` marks a folder whose files are being replaced."""
        opening = {"format_version": FORMAT_VERSION} | ({"unfinished": True} if unfinished else {})
        return json.dumps(opening | vars(self), indent=1, allow_nan=False) + "\n"


def require_whole(folder: Path) -> None:
    """For a reader that also takes result files with no manifest beside them."""
    if (folder / MANIFEST).exists():
        read_manifest(folder)


def read_manifest(folder: Path, *, even_unfinished: bool = False) -> Manifest:
    path = folder / MANIFEST
    try:
        stored = json.loads(path.read_bytes())
        is_known = (version := stored["format_version"]) in range(1, FORMAT_VERSION + 1)
        values = {entry.name: stored[entry.name] for entry in fields(Manifest) if is_known}
    except OSError as error:
        raise InputError(
            f"{folder} is not a result folder: cannot read {MANIFEST} ({error.strerror})"
        ) from None
    except (ValueError, KeyError, TypeError, RecursionError):
        raise InputError(f"{path} was not written by regensim, or is damaged") from None
    if not is_known:
        raise InputError(
            f"{path} has format version {version}, but this regensim reads up to {FORMAT_VERSION}"
        )
    if stored.get("unfinished") and not even_unfinished:
        raise InputError(
            f"{folder} is incomplete: a run stopped while it was writing its results there, so the files may "
            "come from two runs; repeat that run (with --resume, if it simulates)"
        )
    return Manifest(**values)
