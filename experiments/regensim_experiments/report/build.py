"""Write a report: the page, and on request its figures and tables as files."""

from collections.abc import Callable, Collection, Iterator, Sequence
from pathlib import Path
from typing import TYPE_CHECKING

from regensim.display.charts import Chart
from regensim.display.sheet import Sheet
from regensim.display.text_tables import latex_table, markdown_table
from regensim.errors import InputError, require_modules
from regensim_experiments.store.folder import safe_name, writing_to

if TYPE_CHECKING:
    from regensim_experiments.report.folders import Result

_TABLE_FORMATS = {"markdown": (".md", markdown_table), "latex": (".tex", latex_table)}


def write_report(
    paths: Sequence[Path],
    out: Path,
    formats: Collection[str],
    note: Callable[[str], None],
    *,
    ours_alone: bool = False,
) -> None:
    """Nothing is written until every folder has been read and everything drawn."""
    if out.suffix.lower() not in (".html", ".htm"):
        raise InputError(f"the report is a web page, so --out must end in .html; {out} does not")
    require_modules("a report", "matplotlib", "jinja2")
    from regensim_experiments.report.folders import read_results
    from regensim_experiments.report.page import page

    results = read_results(paths, note, ours_alone=ours_alone)
    folder = out.with_name(f"{out.stem}_files")
    files = {out: page(results).encode()}
    for result in results:
        files |= {
            folder / result.slug / safe_name(name): data for name, data in _saved(result, formats, note)
        }
    for path, data in files.items():
        _replace(path, data)
    note(f"The report is in {out}")
    if len(files) > 1:
        note(f"Its figures and tables are in {folder}")


def _saved(
    result: "Result", formats: Collection[str], note: Callable[[str], None]
) -> Iterator[tuple[str, bytes]]:
    from regensim.display.pictures import render

    for block in result.section.blocks:
        for wanted in formats:
            if isinstance(block, Sheet) and wanted in _TABLE_FORMATS:
                suffix, write = _TABLE_FORMATS[wanted]
                yield block.name + suffix, write(block).encode()
            elif isinstance(block, Chart) and wanted not in _TABLE_FORMATS:
                picture = render(block, wanted)
                if picture.lacks_glyphs and wanted == "png":
                    note(f"The fonts lack some characters of {block.name}.png; try --save svg")
                yield f"{block.name}.{wanted}", picture.data


def _replace(path: Path, data: bytes) -> None:
    """A failure half way leaves an earlier file whole."""
    aside = path.with_name(f".{path.name}.part")
    with writing_to(path):
        path.parent.mkdir(parents=True, exist_ok=True)
        try:
            aside.write_bytes(data)
            aside.replace(path)
        finally:
            aside.unlink(missing_ok=True)
