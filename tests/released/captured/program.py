"""A user's program, written against release 0.1.0. Its checks hold whatever digits a seed gives."""

import io
import json
import math
import runpy
import sys
from contextlib import redirect_stdout
from pathlib import Path

import numpy as np

import regensim
from regensim import Accumulator, Chain, Estimate, Estimates, Network, Queue, distribution
from regensim.network import Arrivals, CustomerClass, Limit, Population, Station, Step
from regensim_experiments import Results, run_spec

SPECS = Path(__file__).parent / "specs"
COLUMNS = ["measure", "estimate", "std_error", "lower", "upper", "confidence", "method", "observations"]
COLUMNS += ["variance_reduction", "exact", "warning"]


def near(found, truth, confidence=0.95):
    assert isinstance(found, Estimate)
    assert abs(found.estimate - truth) < 0.15 * abs(truth), found
    assert found.lower <= found.estimate <= found.upper, found
    assert found.confidence == confidence


def refused(error, function, *arguments, **keywords):
    try:
        function(*arguments, **keywords)
    except error:
        return
    raise AssertionError(f"{function} did not raise {error}")


def command(line, *paths, status=0):
    sys.argv = ["regensim", *line.split(), *map(str, paths)]
    try:
        with redirect_stdout(io.TextIOWrapper(io.BytesIO(), "utf-8", write_through=True)) as printed:
            runpy.run_module("regensim_cli", run_name="__main__")
    except SystemExit as end:
        assert (end.code or 0) == status, (sys.argv, end.code)  # noqa: PT017
    return printed.buffer.getvalue().decode()


# Data
rng = np.random.default_rng(1)
size = 20_000
noise = rng.normal(size=size)
values, runs, marks = 5 + noise + rng.normal(size=size), np.arange(size) // 1000, np.arange(size) % 10 == 0
asked = {"confidence": 0.9, "precision": "10%"}
near(regensim.estimate_series(values=values, controls=[(noise, 0)], warmup=10, **asked), 5, 0.9)
near(regensim.estimate_series(values, times=np.arange(size)), 5)
near(regensim.estimate_series(values, weights=1 + marks, replications=runs), 5)
near(regensim.estimate_series(values, regenerations=marks, quantile=0.5), 5)
near(
    regensim.estimate_cycles(sums=values, lengths=np.full(size, 2), controls=[(noise, 0)], **asked), 2.5, 0.9
)
near(
    regensim.estimate_difference(values=values, baseline=noise, replications=runs, warmup=5, **asked), 5, 0.9
)

total, level = Accumulator(name="cost", confidence=0.9), Accumulator()
total.add(value=5.0)
total.extend(values=values)
for now, value in enumerate(values[:5000]):
    level.add(value, time=now)
assert total.precise_enough(precision="10%")
near(level.estimate(), 5)
near(found := total.estimate(), 5, 0.9)
assert (found.measure, found.observations, found.trusted) == ("cost", size + 1, True)
assert 0 < found.std_error < found.half_width
assert list(found.to_dict())[:11] == list(found.to_frame())[:11] == COLUMNS
fields = dict(zip(COLUMNS, ["x", 1, 0.5, 0, 2, 0.9, "mine", 10, 2, 1, "odd"], strict=True))
made = Estimate(**fields, trusted=False, notes=("a",))
assert {name: getattr(made, name) for name in COLUMNS} == fields
assert made.notes == ("a",)

# Models
for name, parameters in [
    ("exponential", {"mean": 2}),
    ("exponential", {"rate": 0.5}),
    ("deterministic", {"value": 2}),
    ("uniform", {"low": 1, "high": 3}),
    ("triangular", {"low": 1, "mode": 2, "high": 3}),
    ("erlang", {"shape": 2, "mean": 2}),
    ("gamma", {"shape": 0.5, "mean": 2}),
    ("weibull", {"shape": 2, "mean": 2}),
    ("weibull", {"shape": 1, "scale": 2}),
    ("lognormal", {"mean": 2, "sd": 1}),
    ("lognormal", {"mu": math.log(2) - 0.5, "sigma": 1}),
    ("hyperexponential", {"means": [1, 3], "probabilities": [0.5, 0.5]}),
    ("empirical", {"values": [1, 3]}),
    ("scipy", {"name": "expon", "params": {"scale": 2}}),
]:
    assert math.isclose(distribution(name, **parameters).mean, 2), name

gaps, work = distribution("exponential", rate=0.5), distribution("exponential", mean=1)
queue = Queue(interarrival=gaps, service=work)
loss = Queue(interarrival=gaps, service=work, servers=1, waiting_room=0)
machine = Chain.from_matrix(rates=[[-3, 3], [4, -4]], states=["up", "down"], reward=[7, 0])
coin = Chain.from_matrix(transitions=[[0.5, 0.5], [0.5, 0.5]])
line = Network(
    arrivals=[Arrivals(to="cut", interarrival=gaps)],
    stations={"cut": Station(service=work, next={"pack": 1}), "pack": Station(service=work, servers=2)},
)
loop = Network(
    population=Population(size=1, at="a"),
    stations={"a": Station(service=work, next="b"), "b": Station(service=work, servers=math.inf, next="a")},
)
for model, measure, truth in [
    (queue, "wait", 1),
    (loss, "utilization", 1 / 3),
    (machine, "reward", 4),
    (coin, "prob(0)", 0.5),
    (line, "pack.utilization", 0.25),
    (loop, "a.utilization", 0.5),
]:
    assert math.isclose(regensim.solve_model(model=model, measures=[measure])[measure].estimate, truth)

shop = Network(
    arrivals=[Arrivals(interarrival=gaps)],
    stations={"a": Station(service=work), "b": Station(waiting_room=1, when_full="block")},
    classes={
        "all": CustomerClass(share=1, priority=1, route=[Step(station="a"), Step(station="b", service=work)])
    },
    limits=[Limit(stations=["a", "b"], size=5)],
)
assert shop.classes["all"].route[1].station == "b"
assert regensim.network.Station is Station

results = regensim.estimate_model(
    model=queue, measures=["wait"], seed=2, max_observations=10**7, method="auto", controls="auto", **asked
)
assert isinstance(results, Estimates)
near(results["wait"], 1, 0.9)
assert list(results) == list(results.to_frame()["measure"]) == ["wait"]
assert all(isinstance(note, str) for note in results.notes)
designs = {"slow": queue, "fast": Queue(interarrival=gaps, service=distribution("exponential", mean=0.5))}
for method in ("regenerative", "batch_means", "replications"):
    results = regensim.estimate_model(designs, "wait", observations=4e5, method=method, controls="none")
    near(results["fast-slow:wait"], 1 / 6 - 1)

refused(regensim.InputError, regensim.estimate_model, Queue(interarrival=work, service=gaps), "wait")
refused(ValueError, distribution, "exponential", mean=-1)
assert issubclass(regensim.NoAnswerError, Exception)

# Specs
ran = run_spec(
    spec=SPECS / "compare.yaml",
    out="ran",
    seed=3,
    overrides={"estimate.confidence": 0.9},
    jobs=1,
    resume=True,
    scheduler=None,
)
assert isinstance(ran, Results)
assert ran.trusted
assert list(ran.rows[0])[:11] == list(ran.to_frame())[:11] == COLUMNS
assert ran.rows[0]["confidence"] == 0.9
assert (
    run_spec(str(SPECS / "study.yaml"), reruns=2, tables=["estimates"], jobs=1).rows[0]["table"]
    == "estimates"
)
mapping = {"kind": "queue", "interarrival": {"dist": "exponential", "rate": 0.5}}
mapping["service"] = {"dist": "exponential", "mean": 1}
assert run_spec({"model": mapping, "estimate": {"measures": ["wait"], "precision": "5%"}}, jobs=1).trusted

# Commands
assert regensim.__version__ in command("--version")
assert "analyze" in command("--help")
assert "single_server" in command("list")
Path("mine.yaml").write_text(command("list single_server"))
command("validate mine.yaml --set model.servers=2")
command("validate mine.yaml --set model.interarrival.rate=9", status=2)
assert "$defs" in json.loads(command("schema"))
rows = json.loads(
    command("run --out run --seed 3 --set model.servers=2 --json --jobs 1 --resume", SPECS / "compare.yaml")
)
assert [row["measure"] for row in rows] == ["current:wait", "faster:wait", "faster-current:wait"]
command("run mine --jobs 1 --set estimate.max_observations=100000 --set estimate.precision=0.01%", status=3)
assert Path("results/mine/estimates.csv").exists()
command("run --scheduler ADDRESS --help")  # An unknown flag would end with status 2.
command("run iglehart_lewis --reruns 2 --table 2 --jobs 1 --out base/iglehart_lewis")
command("check iglehart_lewis --baseline base --out kept --seed 2 --jobs 1 --reruns 2 --table 2")
assert Path("kept/iglehart_lewis/cells.csv").exists()
Path("wrong.yaml").write_text(
    (SPECS / "copied_paper.yaml").read_text().replace("[1/2, 1/2, 0,", "[1/4, 3/4, 0,")
)
command("check wrong.yaml --table 2 --jobs 1", status=1)
command("report run --out page.html --save svg --save png --save markdown --save latex")
assert {path.suffix for path in Path("page_files").rglob("*.*")} >= {".svg", ".png", ".md", ".tex"}

table = np.column_stack([values, noise, np.arange(size), 1 + marks, marks, runs, np.arange(size) % 2])
for name, shift in [("a.csv", 0), ("c.csv", 0), ("b.csv", 1)]:
    table[:, 0] = values + shift + rng.normal(size=size)
    np.savetxt(name, table, "%.6g", ",", header="x,noise,t,w,mark,run,side", comments="")
for options, measures, truth in [
    ("--quantile 0.5 --confidence 0.9 --precision 10% --warmup 10 --out analyzed", 2, 5),
    ("--time t --decimal point --encoding cp1251", 1, 5),
    ("--weight w --replication run", 1, 5),
    ("--regenerate-at mark --control noise=0", 1, 5),
    ("--group side", 2, 5),
    ("c.csv --pool", 1, 5),
    ("b.csv --paired", 3, 1),
]:
    rows = json.loads(command(f"analyze a.csv {options} --column x --json"))
    assert len(rows) == measures, rows
    assert abs(rows[-1]["estimate"] - truth) < 0.2, rows
