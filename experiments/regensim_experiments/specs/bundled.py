"""The specs that ship with the package."""

from itertools import takewhile
from pathlib import Path

from regensim.errors import InputError, suggest

_PACKAGE = Path(__file__).parents[1]
_SUFFIXES = (".yaml", ".yml")


def _configs() -> Path:
    """A wheel carries them inside the package; an editable install leaves them at the top of the checkout."""
    return _PACKAGE / "configs" if (_PACKAGE / "configs").is_dir() else _PACKAGE.parents[1] / "configs"


def bundled_specs() -> dict[str, Path]:
    """Each bundled spec by name, the papers before the examples."""
    return {
        path.stem: path for pattern in ("*.yaml", "*/*.yaml") for path in sorted(_configs().glob(pattern))
    }


def bundled_data() -> dict[str, Path]:
    """The files that the examples read, by name."""
    return {path.name: path for path in _configs().glob("*/*.csv")}


def summary(path: Path) -> str:
    """The first paragraph of the comment that opens a bundled spec."""
    opening = takewhile(lambda line: line.startswith("# "), path.read_text("utf-8").splitlines())
    return " ".join(line[2:].strip() for line in opening)


def find_spec(spec: str | Path) -> Path:
    """The file that `spec` names: a path, a path without its suffix, or the name of a bundled spec."""
    for candidate in (Path(spec), *(Path(f"{spec}{suffix}") for suffix in _SUFFIXES)):
        if candidate.exists() and not candidate.is_dir():
            return candidate
    bundled = bundled_specs()
    if isinstance(spec, str) and (name := spec.removeprefix("examples/")) in bundled:
        return bundled[name]
    if Path(spec).is_dir():
        raise InputError(f"{spec} is a folder; give a spec file, or a name from `regensim list`")
    nearby = [str(path) for suffix in _SUFFIXES for path in sorted(Path(spec).parent.glob(f"*{suffix}"))]
    raise InputError(f"there is no file or bundled spec {spec}; {suggest(str(spec), [*nearby, *bundled])}")
