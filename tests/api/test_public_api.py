"""What is public stays supported, so a change to this file's expectations is a change of contract."""

import dataclasses
import inspect
import subprocess
import sys
import threading

import pandas as pd
import pytest

import regensim
from regensim import Chain, InputError, Network, Queue, distribution, estimate_model, solve_model
from regensim.basics.jobs import Job
from regensim.network import Arrivals, Station
from regensim_experiments import run_spec

CALLS = {
    "estimate_series": "(values, *, times=None, weights=None, regenerations=None, replications=None, "
    "controls=(), warmup=None, quantile=None, confidence=0.95, precision=None)",
    "estimate_cycles": "(sums, lengths, *, controls=(), confidence=0.95, precision=None)",
    "estimate_difference": "(values, baseline, *, replications=None, warmup=None, confidence=0.95, "
    "precision=None)",
    "estimate_model": "(model, measures=(), *, seed=1, confidence=0.95, precision=None, observations=None, "
    "max_observations=1000000000, method='auto', controls='auto', jobs=1, horizon=None, warmup=0, "
    "unfinished='follow', by=None)",
    "optimize_model": "(model, measures=(), *, vary=None, staff=None, minimize=None, maximize=None, "
    "subject_to=(), tolerance='1%', seed=1, confidence=0.95, precision=None, observations=None, "
    "max_observations=1000000000, method='auto', controls='auto', jobs=1, horizon=None, warmup=0, "
    "unfinished='follow', by=None)",
    "Schedule": "(values, starts=None)",
    "solve_model": "(model, measures=())",
    "distribution": "(dist, /, **parameters)",
    "Accumulator": "(name='mean', *, confidence=0.95)",
    "Accumulator.add": "(self, value, *, time=None)",
    "Accumulator.extend": "(self, values)",
    "Accumulator.estimate": "(self)",
    "Accumulator.precise_enough": "(self, precision)",
    "Queue": "(*, interarrival=Deterministic(value=0.0), service, servers=1, waiting_room=None, "
    "patience=None, discipline='fcfs', breakdowns=None, copies=1, dispatch='random', batch=1, "
    "arrival_rate=None, period=None, shift_end='finish', time_unit=None)",
    "Chain.from_matrix": "(*, transitions=None, rates=None, states=None, reward=None, start=None, "
    "time_unit=None)",
    "Network": "(*, stations, arrivals=(), population=None, classes=<factory>, limits=(), pools=<factory>, "
    "period=None, shift_end='finish', time_unit=None)",
    "network.Station": "(*, service=None, servers=1, waiting_room=None, when_full='lose', next=None, "
    "patience=None, on_abandon='exit', overflow=None, discipline='fcfs', preemption='none', "
    "breakdowns=None, copies=1, dispatch='random', uses=(), shift_end=None)",
    "network.Breakdowns": "(*, up, repair, clock='busy')",
    "network.Visit": "(*, service=None, next=None, patience=None)",
    "network.Arrivals": "(*, interarrival=Deterministic(value=0.0), to=None, batch=1, saturated=False, "
    "arrival_rate=None)",
    "network.Population": "(*, size, at)",
    "network.Limit": "(*, stations, size)",
    "network.CustomerClass": "(*, share=nan, priority=0, route=(), arrivals=(), population=None, "
    "stations=<factory>)",
    "network.Step": "(*, station, service=None)",
}

MM1 = Queue(interarrival=distribution("exponential", rate=0.5), service=distribution("exponential", mean=1))


def test_the_public_names():
    results_and_errors = {"Decision", "Estimate", "Estimates", "InputError", "NoAnswerError"}
    assert set(regensim.__all__) == {name.partition(".")[0] for name in CALLS} | results_and_errors
    assert all(getattr(regensim, name).__doc__ for name in regensim.__all__)
    assert not hasattr(regensim, "estimate")


@pytest.mark.parametrize("name", CALLS)
def test_the_signatures(name):
    found = regensim
    for part in name.split("."):
        found = getattr(found, part)
    parameters = inspect.signature(found).parameters.values()
    assert all(each.annotation is not each.empty for each in parameters if each.name != "self")
    assert str(inspect.Signature([each.replace(annotation=each.empty) for each in parameters])) == CALLS[name]


def test_importing_loads_nothing_heavy_and_estimating_a_series_no_compiler():
    script = (
        "import sys, regensim; assert 'numpy' not in sys.modules; regensim.estimate_series([1, 2]);"
        "assert not {'numba', 'pandas'} & set(sys.modules)"
    )
    subprocess.run([sys.executable, "-c", script], check=True)


def test_results_are_frozen_print_well_and_become_frames():
    result = regensim.estimate_series(pd.Series([1.0, 3.0], name="wait"))
    assert str(result).startswith("wait = 2; too short")
    assert result.to_frame().estimate.tolist() == [2]
    with pytest.raises(dataclasses.FrozenInstanceError):
        result.estimate = 1
    exact = solve_model(MM1, ["wait", "utilization"])
    assert str(exact) == "wait = 1\nutilization = 0.5"
    assert exact.to_frame().set_index("measure").exact.to_dict() == {"wait": 1, "utilization": 0.5}


def test_a_model_built_in_python_gives_the_numbers_of_its_spec():
    law = {"dist": "exponential", "mean": 1}
    model = {"kind": "queue", "interarrival": {"dist": "exponential", "rate": 0.5}, "service": law}
    spec = {"seed": 3, "model": model, "estimate": {"measures": ["wait"], "observations": 50_000}}
    result = estimate_model(MM1, "wait", seed=3, observations=5e4)["wait"]
    assert abs(result.estimate - 1) < 4 * result.std_error < 0.2
    assert run_spec(spec, jobs=1).to_frame().estimate[0] == result.estimate


def test_models_are_compared_by_name():
    faster = dataclasses.replace(MM1, service=distribution("exponential", mean=0.5))
    gap = estimate_model({"old": MM1, "new": faster}, "wait", observations=50_000)["new-old:wait"]
    assert abs(gap.estimate - (1 / 6 - 1)) < 4 * gap.std_error < 0.2


@pytest.mark.parametrize(
    "model", [MM1, {"old": MM1, "new": dataclasses.replace(MM1, servers=2)}], ids=["one", "compared"]
)
def test_jobs_share_the_work_and_change_no_digit(model, monkeypatch):
    threads, run = set(), Job.__call__
    monkeypatch.setattr(Job, "__call__", lambda job: (threads.add(threading.current_thread()), run(job))[1])
    alone, shared = (estimate_model(model, "wait", observations=1.2e6, jobs=jobs) for jobs in (1, 3))
    assert alone.to_frame().equals(shared.to_frame())
    assert len(threads) > 1
    with pytest.raises(InputError, match="jobs must be a whole number from 1"):
        estimate_model(model, "wait", jobs=0)


def test_exact_values_of_each_kind_of_model():
    chain = Chain.from_matrix(rates=[[-3, 3], [4, -4]], states=["up", "down"])
    assert solve_model(chain)["prob(up)"].estimate == pytest.approx(4 / 7)
    stations = {"a": Station(service=MM1.service, next="b"), "b": Station(service=MM1.service)}
    tandem = Network(stations=stations, arrivals=[Arrivals(interarrival=MM1.interarrival, to="a")])
    assert solve_model(tandem, "sojourn")["sojourn"].estimate == pytest.approx(4)
    general = Queue(
        interarrival=distribution("uniform", low=0, high=3),
        service=distribution("uniform", low=0, high=4),
        servers=2,
    )
    assert not solve_model(general, "wait")["wait"].trusted


@pytest.mark.parametrize("call", [solve_model, estimate_model])
def test_an_overloaded_model_or_no_model_is_refused(call):
    with pytest.raises(InputError, match="load"):
        call(dataclasses.replace(MM1, service=distribution("exponential", mean=3)))
    with pytest.raises(InputError, match="a model is a Queue"):
        call("single_server")
