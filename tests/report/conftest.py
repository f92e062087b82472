import numpy as np
import pytest

from regensim_experiments import run_spec
from support.papers import queue_spec, run_edited
from support.reports import command


@pytest.fixture(scope="session")
def results(tmp_path_factory):
    """A folder with small results of every kind in it."""
    root = tmp_path_factory.mktemp("results")
    run_edited("iglehart_lewis", "studies.random_walk.guesses=[1.5, 2.5]", tables=["2"], out=root / "paper")
    spec = {"model": queue_spec(2, 1), "estimate": {"measures": ["wait"], "observations": 20_000}}
    run_spec(spec | {"sweep": {"model.service.mean": [1.5, 0.5, 1, 2.5]}}, out=root / "sweep", jobs=1)
    variants = {"a": {}, "b": {"model.service.mean": 0.5}, "b-a": {"model.service.mean": 0.7}}
    run_spec(spec | {"compare": variants}, out=root / "compare", jobs=1)
    noise = np.random.default_rng(1).normal(size=(4000, 2))
    noise[:400] += 20
    data = tmp_path_factory.mktemp("data") / "data.csv"
    np.savetxt(data, noise + np.array([5, 6]), delimiter=",", header="old,new", comments="")
    options = ("--column", "old", "--column", "new", "--paired", "--warmup", 400, "--quantile", 0.9)
    assert command("analyze", data, *options, "--out", root / "data").exit_code == 0
    return root
