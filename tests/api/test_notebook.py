"""Models and results as a notebook has them."""

import numpy as np
import pytest
from scipy import stats

from regensim import InputError, Queue, estimate_model, solve_model
from regensim_experiments import run_spec
from support.papers import queue_spec
from support.reports import Page

SPEC = {"model": queue_spec(2, 1), "estimate": {"measures": ["wait"], "observations": 20_000}}


def test_laws_may_be_frozen_or_mappings_and_servers_infinite():
    model = Queue(
        interarrival=stats.expon(scale=2),
        service={"dist": "erlang", "shape": 2, "mean": 6},
        servers="infinite",
    )
    assert solve_model(model, "number")["number"].estimate == pytest.approx(3)


def test_estimates_show_as_a_table_with_units_and_names_stay_text():
    models = {
        name: Queue(arrival_rate="30/h", service={"dist": "exponential", "mean": mean}, time_unit="min")
        for name, mean in (("<b>slow</b>", "1 min"), ("fast", "30 s"))
    }
    found = estimate_model(models, ["wait", "throughput"], observations=20_000)
    page = Page(found._repr_html_())
    assert page.rows[0][:2] == ["variant", "wait (min)"]
    assert "throughput (per min)" in page.rows[0]
    assert [row[0] for row in page.rows[1:5:2]] == list(models)
    assert "b" not in dict(page.tags)
    assert float(page.rows[3][1]) == pytest.approx(found["fast:wait"].estimate, rel=0.01)
    assert " min (95%, " in str(found["fast:wait"])
    bars = np.array(found.plot().axes[0].collections[0].get_segments())[..., 0]
    assert bars[1].tolist() == [found["fast:wait"].lower, found["fast:wait"].upper]


def test_the_results_of_a_spec_are_indexed_by_measure():
    found = run_spec(SPEC, jobs=1)
    assert found["wait"].estimate == found.rows[0]["estimate"]
    assert repr(found) == str(found["wait"])
    with pytest.raises(KeyError, match="did you mean wait"):
        found["wiat"]


def test_a_sweep_gives_a_list_a_table_and_a_curve():
    found = run_spec(SPEC | {"sweep": {"model.service.mean": [0.5, 1]}}, jobs=1)
    estimates = [row["estimate"] for row in found.rows]
    assert [each.estimate for each in found["wait"]] == estimates
    assert [row[0] for row in Page(found._repr_html_()).rows] == [
        "service mean",
        "0.5",
        "exact",
        "1",
        "exact",
    ]
    figure = found.plot()
    assert figure.axes[0].lines[0].get_ydata().tolist() == estimates
    assert figure._repr_png_().startswith(b"\x89PNG")


def test_a_paper_shows_its_tables_and_has_no_measures():
    found = run_spec("iglehart_lewis", tables=["2"], reruns=1, jobs=1)
    assert len(Page(found._repr_html_()).rows) > 5
    with pytest.raises(KeyError, match="a paper has cells"):
        found["wait"]
    assert found.plot().axes[0].has_data()


def test_a_bare_time_with_a_unit_is_no_law():
    with pytest.raises(InputError, match="'dist': 'deterministic', 'value': '250 ms'"):
        Queue(arrival_rate="1/s", service=stats.expon(), patience="250 ms", time_unit="s")
