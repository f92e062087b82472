"""A paper's tables, its overview plot, and the figures of its studies."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from regensim_experiments.papers.files import load_paper
from regensim_experiments.papers.judging import judge
from regensim_experiments.papers.published import Printed
from regensim_experiments.papers.result import Entry
from regensim_experiments.papers.shapes import MEAN, VARIANCE
from regensim_experiments.papers.study import Cell
from regensim_experiments.report.overview import distance
from regensim_experiments.report.study_charts import study_charts
from regensim_experiments.sheets.wording import Wording
from regensim_experiments.store.csv_files import Table
from support.papers import run_edited
from support.reports import blocks, curves, drawn


def texts(sheet):
    return [[cell.text for cell in row.cells] for row in sheet.rows]


def test_a_wide_table_is_continued_without_loss(results):
    sheet = blocks(results / "paper")["table_2"]
    parts = sheet.parts(40)
    assert len(parts) > 1
    assert [column for part in parts for column in part.columns[1:]] == sheet.columns[1:]
    assert {part.columns[1].kind for part in parts} == {"number"}
    values = sorted(text for row in texts(sheet) for text in row[1:] if text)
    assert sorted(text for part in parts for row in texts(part) for text in row[1:] if text) == values
    assert sheet.parts(200) == [sheet]


@settings(max_examples=200)
@given(st.floats(0.1, 30), st.integers(0, 3), st.sampled_from([MEAN, VARIANCE, None]))
def test_a_cell_is_drawn_inside_the_band_just_when_it_agrees(number, decimals, shape):
    values = np.random.default_rng(1).gamma(20, 0.25, size=10) if shape else 4.987
    printed = Printed(f"{number:.{decimals}f}", bool(shape), "agrees")
    judgement = judge(Cell("x", values, shape=shape), printed, 0.01, {})
    found = {"value": np.mean(values), "reruns": 10 * bool(shape), "printed": printed.text}
    placed = distance(Entry(labels={}, column="x", **found, **judgement._asdict()))
    assert (abs(placed) <= 1) == (judgement.verdict == "agrees")
    assert np.sign(placed) == np.sign(float(printed.text) - found["value"])


def test_the_overview_has_a_mark_for_every_judged_cell(results):
    (axes,) = drawn(blocks(results / "paper")["overview"])
    judged = [entry for entry in load_paper(results / "paper").entries.values() if entry.verdict]
    assert len(curves(axes)["agrees"]) + len(curves(axes)["agrees weakly"]) == len(judged) == 35


def charts_of(folder, kind, columns, rows):
    (folder / f"figure_{kind}.csv").write_text(Table(columns.split(), rows).to_csv())
    return list(study_charts(folder, [f"figure_{kind}.csv"], Wording({})))


def test_intervals_are_counted_against_the_truth_and_share_a_scale(tmp_path):
    rows = [
        (rho, number, estimator, n, n + shift, n + shift - 1, n + shift + 1, 2)
        for rho in ("0.50", "0.9")
        for number, estimator, shift in (("4.10", "plain", 0), ("", "biased", 2))
        for n in (1, 2, 3, 4)
    ]
    first, _ = charts_of(
        tmp_path, "intervals", "rho figure estimator experiment estimate lower upper truth", rows
    )
    plain, biased = drawn(first)
    assert (first.label, "\N{GREEK SMALL LETTER RHO} = 0.50" in first.caption) == ("Figure 4.10", True)
    assert [panel.title for panel in first.panels] == [
        "Figure 4.10. plain: 3 of 4 cover",
        "biased: 1 of 4 cover",
    ]
    assert curves(plain)["misses"].tolist() == [[4, 4]]
    assert plain.get_ylim() == biased.get_ylim()


def test_a_histogram_counts_every_value_under_a_normal_curve_of_the_same_area(tmp_path):
    rows = [("a", "x", value) for value in np.random.default_rng(1).normal(7, 2, 400)] + [("b", "x", 1.0)] * 3
    (chart,) = charts_of(tmp_path, "histogram", "study quantity value", rows)
    varied, constant = drawn(chart)
    x, height = curves(varied)["normal"].T
    assert [panel.title for panel in chart.panels] == ["x, study = a", "x, study = b"]
    assert sum(bar.get_height() for bar in varied.patches) == 400
    assert np.trapezoid(height, x) == pytest.approx(400 * varied.patches[0].get_width(), rel=1e-3)
    assert constant.texts[0].get_text() == "the values do not vary"


def test_the_bundled_studies_write_what_the_report_draws(tmp_path):
    short = [f"studies.{study}.replications=20" for study in ("open", "closed")]
    run_edited("irish", *short, tables=["4.5", "4.23"], reruns=1, out=tmp_path / "a")
    run_edited("kim", "studies.job_shop.runs=2", tables=["6"], reruns=1, out=tmp_path / "b")
    run_edited("lewis_ressler", tables=["1"], reruns=2, out=tmp_path / "c")
    found = {name: block for folder in "abc" for name, block in blocks(tmp_path / folder).items()}
    assert {name: block.label for name, block in found.items() if not name.startswith("table")} == {
        "densities": "Figure 3.2",
        "intervals_1": "Figures 4.1, 4.2 and 4.3",
        "intervals_2": "Figures 4.4, 4.5 and 4.6",
        "histogram": "Figure 5.1",
        "running_mean": "Figures 1 and 2",
        "sections": "",
    }
    assert found["intervals_1"].panels[-1].title.startswith("corrected")
    x, density = curves(drawn(found["densities"])[0])["arrivals"].T
    assert density == pytest.approx(np.exp(-x / 20) / 20, rel=0.01)
    assert 0 < drawn(found["running_mean"])[1].lines[0].get_ydata()[-1] < 1
    assert curves(drawn(found["sections"])[0]).keys() == {"sections", "fit, d = 1", "fit, d = 2", "exact"}
