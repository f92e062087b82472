"""Which files in a folder a run may replace or remove: those of an earlier run, and never the user's."""

import hashlib
from collections.abc import Collection, Iterable
from pathlib import Path

from regensim.errors import InputError
from regensim_experiments.store.manifest import MANIFEST, Manifest

_FIGURES = ("bias_curve", "densities", "histogram", "intervals", "running_mean", "sections")
_WAY_ON = "move it away, or choose another folder with --out"


def foreseen_files(manifest: Manifest) -> list[str]:
    """What this kind of run may write, so that a clash is refused before the work and not only after it."""
    if manifest.kind == "paper":
        tables = [f"table_{name}.csv" for name in manifest.details.get("tables", ())]
        return ["cells.csv", "tables.json", *tables, *(f"figure_{name}.csv" for name in _FIGURES)]
    if manifest.kind == "optimize":
        return ["estimates.csv", "convergence.csv", "candidates.csv"]
    if manifest.kind == "staff":
        return ["estimates.csv", "convergence.csv", "schedule.csv"]
    return ["estimates.csv", "series.csv" if manifest.kind == "analyze" else "convergence.csv"]


def require_free(folder: Path, names: Iterable[str], ours: Collection[str]) -> None:
    """Letter case is ignored everywhere, since some file systems ignore it, and folders get copied."""
    wanted = {name.casefold() for name in (*names, MANIFEST)}
    for path in sorted(folder.iterdir()):
        if path.name.casefold() not in wanted:
            continue
        if path.is_dir():
            raise InputError(f"the folder {path} is in the way of a result file; {_WAY_ON}")
        if path.name not in ours:
            raise InputError(f"the results would overwrite {path}, which no earlier run wrote; {_WAY_ON}")


def require_no_input(folder: Path, ours: Collection[str], manifest: Manifest) -> None:
    """An input is known by its content, which holds whatever link or spelling of a path led to it."""
    inputs = {digest: name for name, digest in manifest.inputs.items()}
    for path in sorted(folder.iterdir()) if inputs else ():
        if path.name in ours and path.is_file():
            with path.open("rb") as stream:
                name = inputs.get(hashlib.file_digest(stream, "sha256").hexdigest())
            if name is not None:
                raise InputError(
                    f"the results would overwrite {path}, which holds the input {name}; {_WAY_ON}"
                )
