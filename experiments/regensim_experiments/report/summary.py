"""Write the README of a folder of results: `python -m regensim_experiments.report.summary results`."""

import sys
from collections.abc import Iterable, Iterator
from pathlib import Path
from urllib.parse import quote

from regensim.display.escaping import escape_markdown
from regensim.display.notation import as_unicode, with_formulas
from regensim.errors import InputError
from regensim_experiments.papers.files import TABLES_FILE, load_paper
from regensim_experiments.papers.result import PaperTable
from regensim_experiments.papers.tally import OUTCOMES, Tally
from regensim_experiments.store.folder import writing_to
from regensim_experiments.store.manifest import require_whole

_OPENING = """\
# Results

Generated from the folders here by `make tables`; do not edit. Each folder has `cells.csv`, with our value
and verdict for every cell, and one `table_<ID>.csv` per table.

A printed cell `agrees` if it lies in the band of our reruns or, if exact, within one unit of its last digit.
Where twice or half our value would have agreed too, it is counted apart, as `weak`.
`misprint` and `unexplained` cells are known not to reproduce, and each has a note in `tables.json`. Any other
cell is a `fail`. Tables that a paper lacks have nothing to be judged against.
"""


def summary(folder: Path) -> str:
    """Markdown that tallies the verdicts of the papers under `folder`, by paper and by table."""
    for path in folder.glob("*/"):
        require_whole(path)
    papers = {path.parent.name: load_paper(path.parent) for path in sorted(folder.glob(f"*/{TABLES_FILE}"))}
    if not papers:
        raise InputError(f"no folder in {folder} holds a paper's results")
    lines = [_OPENING, *_heading("paper")]
    lines += [
        _counts(f"[{escape_markdown(name)}]({quote(name)}/)", paper.tables) for name, paper in papers.items()
    ]
    lines.append(_counts("**all**", [table for paper in papers.values() for table in paper.tables]))
    for name, paper in papers.items():
        lines += ["", f"## {_title(paper.title)}", "", f"Seed {paper.seed}.", "", *_heading("table")]
        for table in paper.tables:
            role = "" if table.role == "printed" else f" ({table.role})"
            link = f"[{escape_markdown(table.id)}]({quote(name)}/table_{quote(table.id)}.csv)"
            lines.append(_counts(f"{link} {_title(table.title)}{role}", [table]))
    return "\n".join(lines) + "\n"


def _title(text: str) -> str:
    return escape_markdown(as_unicode(with_formulas(text)))


def _heading(first: str) -> Iterator[str]:
    yield f"| {first} | judged | {' | '.join(OUTCOMES)} | not judged |"
    yield "|---|" + "--:|" * (len(OUTCOMES) + 2)


def _counts(name: str, tables: Iterable[PaperTable]) -> str:
    tally = Tally.of(tables)
    numbers = [tally.judged, *tally.counts.values(), tally.unjudged]
    return f"| {name} | {' | '.join(f'{number:,}' for number in numbers)} |"


if __name__ == "__main__":
    root = Path(sys.argv[1] if len(sys.argv) > 1 else "results")
    try:
        with writing_to(root):
            (root / "README.md").write_text(summary(root), encoding="utf-8")
    except InputError as error:
        sys.exit(str(error))
