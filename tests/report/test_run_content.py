"""The tables and charts of a user's run, and of recorded data."""

import numpy as np
import pandas as pd
import pytest

from regensim.display.estimate_charts import estimate_charts
from regensim.display.pictures import MOST_PANELS, render
from regensim.display.readings import Reading
from regensim.estimators.estimate import Estimate, round_to_width
from regensim_experiments import run_spec
from regensim_experiments.store.csv_files import read_table
from support.reports import Page, blocks, command, curves, drawn, svg_words


def stored(folder):
    numbers = ("model.service.mean", "estimate", "lower", "upper", "observations", "from", "to")
    return pd.DataFrame(read_table(folder / "estimates.csv", numbers).records())


def test_a_sweep_is_a_curve_in_order_with_its_band_and_a_gap_where_there_is_no_answer(results):
    rows = stored(results / "sweep").sort_values("model.service.mean")
    found = blocks(results / "sweep")
    axes, strip = drawn(found["sweep"])
    np.testing.assert_array_equal(axes.lines[0].get_xydata(), rows[["model.service.mean", "estimate"]])
    band = axes.collections[0].get_paths()[0].vertices
    assert set(band[:, 1]) == {*rows.lower.dropna(), *rows.upper.dropna()}
    assert curves(axes)["exact"][:3, 1] == pytest.approx([1 / 6, 1, 4.5])
    reach = strip.collections[0].get_paths()[0].vertices
    assert reach[:, 1].max() == (rows.upper - rows.estimate).max()
    sheet = found["estimates"]
    (mark,) = (mark for note, mark in sheet.footnotes.items() if "overloaded" in note)
    assert sheet.rows[-1].cells[1][:3] == ("no answer", mark, "warning")


def test_differences_stand_apart_even_from_a_variant_that_is_named_like_one(results):
    found, rows = blocks(results / "compare"), stored(results / "compare")
    assert [row.cells[0].text for row in found["estimates"].rows] == ["a", "b", "b-a"]
    assert [row.cells[0].text for row in found["differences"].rows] == ["b \u2212 a", "b-a \u2212 a"]
    (axes,) = drawn(found["difference_intervals"])
    bars = np.array(axes.collections[0].get_segments())[..., 0]
    np.testing.assert_array_equal(bars, rows[["lower", "upper"]][3:])
    assert axes.get_xlim()[1] > 0 > bars.max()


def test_convergence_ends_at_the_estimate(results):
    rows = stored(results / "sweep").set_index("model.service.mean")
    chart = blocks(results / "sweep")["convergence"]
    point = float(chart.caption.split(" = ")[1].rstrip("."))
    (axes,) = drawn(chart)
    assert curves(axes)["estimate"][-1].tolist() == rows.loc[point, ["observations", "estimate"]].tolist()
    last = [curves(axes)["estimate"][-1, 1] for axes in drawn(blocks(results / "compare")["convergence"])]
    assert last == stored(results / "compare").estimate[3:].tolist()


def test_a_series_is_drawn_with_its_warm_up_cut(results):
    found = blocks(results / "data")
    axes = drawn(found["series"])[0]
    (cut,) = axes.patches
    assert (cut.get_x(), cut.get_width()) == (0, 400)
    assert curves(axes)["series"][0, 1] > 20
    assert curves(axes)["estimate"][0].tolist() == [400, stored(results / "data").estimate[0]]
    assert [row.cells[0].text for row in found["estimates"].rows] == ["old", "p90(old)", "new", "p90(new)"]
    assert [row.cells[0].text for row in found["differences"].rows] == ["new-old"]


def reading(*point, measure="wait", value=1.0, reach=0.1, warning=""):
    interval = {"estimate": value, "lower": value - reach, "upper": value + reach}
    return Reading(Estimate(measure=measure, confidence=0.9, warning=warning, **interval), measure, point)


def test_seeds_and_names_make_no_curve_and_a_second_number_makes_several():
    (seeds,) = estimate_charts([reading("1", "x"), reading("2", "y")], ["seed", "law"])
    (grid,) = estimate_charts([reading(a, b) for a in "12" for b in ("1", "10", "100")], ["servers", "room"])
    assert (seeds.name, grid.title) == ("intervals", "Estimates against room")
    (axes,) = drawn(grid)
    assert (list(curves(axes)), axes.get_xscale()) == (["servers = 1", "servers = 2"], "log")


@pytest.mark.parametrize(("value", "reach"), [(0, 0), (0.9, 1e-15), (3, np.inf), (3, np.nan), (1e300, 1e299)])
def test_degenerate_intervals_are_drawn_and_a_warning_shows(value, reach):
    readings = [reading(point, value=value, reach=reach, warning="doubt") for point in "12"]
    for heading in ("seed", "rate"):
        (chart,) = estimate_charts(readings, [heading])
        assert "with a warning" in svg_words(render(chart, "svg", narrow=True).data)


def test_an_interval_with_no_upper_end_runs_past_every_other():
    open_ended = Estimate(measure="wait", confidence=0.9, estimate=2, lower=1, upper=np.inf)
    (chart,) = estimate_charts([Reading(open_ended, "wait", ("1",)), reading("2", value=9)], ["seed"])
    (arrow,) = (line for line in drawn(chart)[0].lines if line.get_marker() == ">")
    assert arrow.get_xdata()[0] == 1
    assert arrow.get_xdata()[1] > 9.1


def test_a_chart_has_a_bounded_number_of_panels():
    (chart,) = estimate_charts([reading(measure=f"m{n}") for n in range(500)])
    assert len(drawn(chart)) == MOST_PANELS


def test_a_page_opens_with_the_title_the_answer_and_the_network(tmp_path):
    law = {"dist": "exponential", "mean": "1 min"}
    stations = {
        "cut": {"service": law, "next": {"check": 0.25, "exit": 0.75}},
        "check": {"service": law, "next": "cut"},
    }
    model = {
        "kind": "network",
        "time_unit": "min",
        "arrivals": {"to": "cut", "arrival_rate": "27/h"},
        "stations": stations,
    }
    estimate = {"measures": "sojourn", "observations": 20_000}
    found = run_spec(
        {"title": "A <b>line", "description": "Two stations.", "model": model, "estimate": estimate},
        out=tmp_path / "run",
        jobs=1,
    )
    assert command("report", tmp_path / "run", "--out", tmp_path / "page.html").exit_code == 0
    page = Page((tmp_path / "page.html").read_text(encoding="utf-8"))
    answer = f"sojourn is {round_to_width(found['sojourn'].estimate, found['sojourn'].half_width)} min"
    assert "A <b>line" in page.text
    assert page.text.index("Two stations.") < page.text.index(answer) < page.text.index("The model")
    for words in ("cut", "load 0.6", "check", "load 0.15", "25%"):
        assert words in page.figures[0]


def test_bins_are_curves_above_the_arrival_rate_and_the_staffing(tmp_path):
    run_spec("call_centre_day", overrides={"estimate.precision": "20%"}, out=tmp_path, jobs=1)
    rows = stored(tmp_path).query("measure == 'wait'").dropna(subset="from")
    assert rows.columns.tolist()[-3:] == ["trusted", "from", "to"]
    panels = {axes.get_title("left"): axes for axes in drawn(blocks(tmp_path)["time_curves"])}
    middles = (rows["from"] + rows["to"]) / 2 / 3600
    np.testing.assert_allclose(panels["wait (s)"].lines[0].get_xydata(), np.c_[middles, rows.estimate])
    rates, staff = (panels[title].patches[0].get_data() for title in ("arrivals an hour", "on duty"))
    assert (rates.edges[1], rates.values[1]) == pytest.approx((8, 70))
    assert (staff.edges[2], staff.values[2]) == (9.5, 19)
