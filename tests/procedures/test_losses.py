"""Losses are shown even when nobody asks for them."""

import json

import pytest

from regensim import Network, Queue, distribution, estimate_model, optimize_model
from regensim.network import Arrivals, Station
from regensim.procedures import steady_state
from regensim.procedures.request import Request
from regensim_experiments import run_spec
from support.papers import queue_spec
from support.reports import blocks, command

ONE, TWO = (distribution("exponential", mean=mean) for mean in (1, 2))


def unasked(model, *measures):
    outcome = steady_state.estimate_model(model, Request(measures=measures, observations=10**5), seed=1)
    assert [each.measure for each in outcome.estimates] == list(measures)
    return {each.measure: each for each in outcome.unasked}


def line(**second):
    stations = {"a": Station(service=ONE, next="b"), "b": Station(service=ONE, waiting_room=1, **second)}
    return Network(arrivals=[Arrivals(to="a", interarrival=TWO)], stations=stations)


def test_a_line_that_loses_parts_says_how_many_and_what_would_hold_them():
    (loss,) = unasked(line(), "sojourn").values()
    assert loss.estimate == pytest.approx(1 / 7, rel=0.05)  # The second station is an M/M/1/2 queue.
    assert "when_full: block" in loss.notes[-1]


def test_nothing_is_added_where_nobody_is_lost_or_it_was_asked():
    assert not unasked(line(when_full="block"), "sojourn")
    assert not unasked(line(), "loss")


def test_those_who_give_up_are_counted():
    # With patience like the service, the number present is Poisson, and the server is busy 1 - exp(-1/2).
    found = unasked(Queue(interarrival=TWO, service=ONE, patience=ONE), "wait")
    assert found["abandonment"].estimate == pytest.approx(1 - 0.393469 / 0.5, rel=0.05)


def test_a_rare_loss_does_not_lengthen_the_run():
    lengths = [
        estimate_model(Queue(interarrival=TWO, service=ONE, servers=2, waiting_room=room), "sojourn")
        for room in (12, None)
    ]
    assert lengths[0].trusted
    assert lengths[0]["sojourn"].observations < 3 * lengths[1]["sojourn"].observations


def test_the_terminal_the_notebook_and_the_report_show_them_and_the_rows_do_not(tmp_path):
    spec = {
        "model": queue_spec(2, 1) | {"waiting_room": 1},
        "estimate": {"measures": "wait", "observations": 1e5},
    }
    (path := tmp_path / "spec.yaml").write_text(json.dumps(spec))
    assert ["loss", "0.14"] in map(
        str.split, command("run", path, "--out", tmp_path / "out").stdout.splitlines()
    )
    assert "loss is 14% (roughly)" in command("run", path, "--out", tmp_path / "out", "--json").stderr
    assert [cell.text for cell in blocks(tmp_path / "out")["estimates"].rows[-1].cells[:2]] == [
        "loss",
        "0.14",
    ]
    found = run_spec(spec, jobs=1)
    assert "were lost" in found._repr_html_()
    assert [row["measure"] for row in found.rows] == ["wait"]


def test_a_search_says_when_its_winner_meets_a_bound_by_serving_few():
    model = Queue(interarrival=distribution("exponential", mean=0.1), service=ONE, patience=ONE)
    found = optimize_model(model, vary={"servers": [1, 2]}, minimize="servers", subject_to="wait <= 5")
    assert found.values == {"servers": 1}
    assert "But about 90% of all who come abandon" in found.summary
