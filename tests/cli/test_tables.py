"""The one renderer of sheets on the terminal."""

import io
import re
from collections import Counter
from pathlib import Path

import pytest
from rich.console import Console

from regensim.estimators.estimate import Estimate
from regensim_cli.tables import show_sheet
from regensim_experiments.papers.files import load_paper
from regensim_experiments.sheets.estimates import Reading, estimate_sheets
from regensim_experiments.sheets.papers import paper_sheet

PAPERS = sorted(path.parent for path in (Path(__file__).parents[2] / "results").glob("*/tables.json"))


def shown(sheet, width):
    console = Console(file=io.StringIO(), width=width)
    show_sheet(sheet, console)
    assert max(map(len, console.file.getvalue().splitlines())) <= width
    return console.file.getvalue()


@pytest.mark.parametrize("width", [60, 80])
@pytest.mark.parametrize("folder", PAPERS, ids=lambda folder: folder.name)
def test_every_number_of_a_paper_is_shown_whole(folder, width):
    for table in load_paper(folder).tables:
        sheet = paper_sheet(table, is_addition=False)
        numbers = Counter(cell.text for row in sheet.rows for cell in row.cells[sheet.stub :] if cell.text)
        assert numbers <= Counter(re.split(r"[\s(]+", shown(sheet, width))), table.id


@pytest.mark.parametrize(("width", "interval"), [(80, "9.50 to 10.50"), (30, "+/-0.50")])
def test_an_interval_is_brief_only_where_it_must_be_and_a_warning_is_marked(width, interval):
    estimate = Estimate(measure="wait", confidence=0.9, estimate=10, lower=9.5, upper=10.5, warning="doubt")
    (sheet,) = estimate_sheets([Reading(estimate, "wait")])
    assert f"wait 10.00 ! {interval}" in " ".join(shown(sheet, width).split())
