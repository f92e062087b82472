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

FORMAT_VERSION = 1
MANIFEST = "manifest.json"


def package_versions() -> dict[str, str]:
    """The versions of everything that can change a number."""
    libraries = {name: metadata.version(name) for name in ("numpy", "scipy", "numba")}
    return {"regensim": __version__, "python": platform.python_version(), **libraries}


@dataclass(frozen=True, kw_only=True)
class Manifest:
    """`kind` is estimate, compare, paper or analyze, and `spec` has its overrides and defaults in it.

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

    def to_json(self) -> str:
        return json.dumps({"format_version": FORMAT_VERSION, **vars(self)}, indent=1, allow_nan=False) + "\n"


def read_manifest(folder: Path) -> Manifest:
    path = folder / MANIFEST
    try:
        stored = json.loads(path.read_bytes())
        if (version := stored["format_version"]) in range(1, FORMAT_VERSION + 1):
            return Manifest(**{entry.name: stored[entry.name] for entry in fields(Manifest)})
    except OSError as error:
        raise InputError(
            f"{folder} is not a result folder: cannot read {MANIFEST} ({error.strerror})"
        ) from None
    except (ValueError, KeyError, TypeError, RecursionError):
        raise InputError(f"{path} was not written by regensim, or is damaged") from None
    raise InputError(f"{path} has format version {version}, but this regensim reads up to {FORMAT_VERSION}")
