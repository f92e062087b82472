"""The one renderer of sheets on the terminal."""

import io
import re
from collections import Counter
from pathlib import Path

import pytest
from rich.cells import cell_len
from rich.console import Console

from regensim.display.estimate_sheets import estimate_sheets
from regensim.display.readings import Reading
from regensim.estimators.estimate import Estimate
from regensim_cli.tables import show_sheet
from regensim_experiments.papers.files import load_paper
from regensim_experiments.sheets.papers import paper_sheets

PAPERS = sorted(path.parent for path in (Path(__file__).parents[2] / "results").glob("*/tables.json"))


def shown(sheet, width, encoding="utf-8"):
    console = Console(file=io.TextIOWrapper(io.BytesIO(), encoding), width=width)
    show_sheet(sheet, console)
    console.file.seek(0)
    text = console.file.read()
    assert max(map(cell_len, text.splitlines())) <= width
    return text


def numbers(text):
    return Counter(re.findall(r"-?[0-9.]+", text))


@pytest.mark.parametrize(("width", "encoding"), [(50, "utf-8"), (80, "ascii"), (80, "utf-8")])
@pytest.mark.parametrize("folder", PAPERS, ids=lambda folder: folder.name)
def test_every_number_of_a_paper_is_shown_whole(folder, width, encoding):
    for sheet in paper_sheets(load_paper(folder)):
        values = " ".join(cell.text for row in sheet.rows for cell in row.cells[sheet.stub :])
        assert numbers(values) <= numbers(shown(sheet, width, encoding)), sheet.name


@pytest.mark.parametrize("folder", PAPERS, ids=lambda folder: folder.name)
def test_each_table_of_a_paper_is_in_one_piece_at_80_columns_and_shows_no_code(folder):
    for sheet in paper_sheets(load_paper(folder)):
        text = shown(sheet, 80)
        assert len(re.findall("^─+$", text, re.MULTILINE)) == 1, text
        assert not re.search(r"[_${}]|\b(rho|mu|tau|lambda|epsilon|pct|mse|sd|mva|mm1)\b", text), text


@pytest.mark.parametrize(("width", "interval"), [(80, "9.50 to 10.50"), (30, "+/-0.50")])
def test_an_interval_is_brief_only_where_it_must_be_and_a_warning_is_marked(width, interval):
    estimate = Estimate(measure="wait", confidence=0.9, estimate=10, lower=9.5, upper=10.5, warning="doubt")
    (sheet,) = estimate_sheets([Reading(estimate, "wait")])
    assert f"wait 10.00 ! {interval}" in " ".join(shown(sheet, width).split())
