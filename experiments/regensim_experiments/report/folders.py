"""Find the result folders that were asked for, and read each into a section."""

from collections.abc import Callable, Iterator, Sequence
from functools import partial
from pathlib import Path
from typing import NamedTuple

from pydantic import TypeAdapter

from regensim.errors import InputError
from regensim_experiments.report.content import Section
from regensim_experiments.report.data_section import data_section
from regensim_experiments.report.model_section import model_section
from regensim_experiments.report.paper_section import paper_section
from regensim_experiments.report.search_section import search_section
from regensim_experiments.report.staffing_section import staffing_section
from regensim_experiments.store.folder import safe_name
from regensim_experiments.store.manifest import MANIFEST, Manifest, read_manifest

_LONGEST_SLUG = 50


class Result(NamedTuple):
    """`slug` is the folder's name, made harmless in a path and unique in the report."""

    slug: str
    manifest: Manifest
    section: Section


def read_results(
    paths: Sequence[Path], note: Callable[[str], None], *, ours_alone: bool = False
) -> list[Result]:
    """A path is a result folder or holds some. A file among them, as results/* gives, is passed over."""
    if all(path.is_file() for path in paths):
        raise InputError(
            f"{paths[0]} is a file; give the folder that `regensim run` or `analyze --out` wrote"
        )
    folders: dict[Path, Path] = {}
    for path in paths:
        if path.is_file():
            note(f"Passing over {path}, which is not a folder")
        else:
            folders |= {folder.resolve(): folder for folder in _result_folders(path)}
    slugs = _slugs([resolved.name for resolved in folders])
    return [_read(slug, folder, ours_alone) for slug, folder in zip(slugs, folders.values(), strict=True)]


def _result_folders(path: Path) -> list[Path]:
    if not path.exists():
        raise InputError(f"there is no folder {path}; `regensim run SPEC` writes one, and says where")
    inner = [] if (path / MANIFEST).exists() else sorted(file.parent for file in path.glob(f"*/{MANIFEST}"))
    return inner or [path]


def _slugs(names: Sequence[str]) -> Iterator[str]:
    taken: set[str] = set()
    for name in names:
        slug = stem = safe_name(name[:_LONGEST_SLUG])
        count = 1
        while slug.casefold() in taken:
            count += 1
            slug = f"{stem}-{count}"
        taken.add(slug.casefold())
        yield slug


def _read(slug: str, folder: Path, ours_alone: bool) -> Result:
    readers: dict[str, Callable[[Path, Manifest], Section]] = {
        "paper": partial(paper_section, ours_alone=ours_alone),
        "estimate": model_section,
        "compare": model_section,
        "optimize": search_section,
        "staff": staffing_section,
        "analyze": data_section,
    }
    manifest = read_manifest(folder)
    try:
        TypeAdapter(Manifest).validate_python(vars(manifest))
        if manifest.kind not in readers:
            raise InputError(
                f"{folder} holds results of the kind {manifest.kind}, which needs a later regensim"
            )
        return Result(slug, manifest, readers[manifest.kind](folder, manifest))
    except InputError:
        raise
    except (ValueError, LookupError, TypeError, ArithmeticError) as error:
        raise InputError(f"{folder} is damaged: its files do not fit together; run it again") from error
