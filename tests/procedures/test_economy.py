"""Controls are left out of a run to a precision where they cannot repay their time."""

from dataclasses import replace

import pytest

from regensim import estimate_model
from regensim.basics.jobs import run_in_order
from regensim.estimators.precision import Precision
from regensim.procedures import economy, steady_state
from regensim.procedures.request import Request
from regensim.procedures.variant import prepare
from support.known_models import queue


def found(model, measure, **options):
    return estimate_model(model, measure, seed=1, **options)[measure]


@pytest.mark.parametrize("model", [queue(0.5), queue(0.5, servers=2)], ids=["recursion", "events"])
def test_a_precision_that_the_shortest_run_reaches_gives_the_digits_of_no_controls(model, monkeypatch):
    assert found(model, "sojourn", precision="10%").variance_reduction > 5  # Their cost goes unnoticed.
    monkeypatch.setattr(economy, "_UNNOTICED", 0)
    auto, none = (found(model, "sojourn", precision="10%", controls=each) for each in ("auto", "none"))
    assert replace(auto, notes=()) == replace(none, notes=())
    assert "No controls: they would not have repaid their time." in auto.notes
    assert found(model, "sojourn", precision="0.2%").variance_reduction > 10
    assert found(model, "sojourn", observations=auto.observations).variance_reduction > 10


def test_controls_that_gain_too_little_are_dropped_on_the_way(monkeypatch):
    monkeypatch.setattr(economy, "_UNNOTICED", 0)
    controlled = []

    def mapper(jobs, **_):
        results = list(run_in_order(jobs))
        controlled.append(len(results[0]["controls"]) > 0)
        return results

    request = Request(measures=["prob(sojourn > 0.01)"], precision=Precision(1e-4, relative=True))
    (share,) = steady_state.estimate_model(queue(0.1, servers=2), request, seed=1, mapper=mapper).estimates
    assert controlled[0]
    assert not controlled[-1]
    assert share.trusted
    assert abs(share.estimate - share.exact) < 4 * share.std_error


@pytest.mark.parametrize("measure", ["wait", "p95(sojourn)"])
def test_the_pilot_foresees_the_error_of_a_plain_run(measure):
    ((value, noise),) = prepare(queue(0.5), Request(measures=[measure]), 1, "none").pilot.noise
    plain = found(queue(0.5), measure, observations=10**6, controls="none")
    assert value == pytest.approx(plain.estimate, rel=0.2)
    assert 0.5 < noise / 10**3 / plain.std_error < 2
