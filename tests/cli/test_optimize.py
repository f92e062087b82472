import json

import pytest

from regensim import optimize_model
from regensim_experiments import run_spec
from regensim_experiments.api.run_spec import open_spec
from regensim_experiments.execution.listener import Listener
from regensim_experiments.execution.runner import RunOptions
from regensim_experiments.store.csv_files import read_table
from regensim_experiments.store.manifest import read_manifest
from regensim_experiments.tasks.optimize import run_search
from regensim_experiments.tasks.optimize_plan import plan_search
from support.known_choices import markov_queue
from support.reports import Page, blocks, command, curves, drawn
from support.specs import write

SPEC = """\
model:
  kind: queue
  time_unit: s
  interarrival: {dist: exponential, rate: 2.4}
  service: {dist: exponential, mean: 1}
optimize:
  vary: {model.servers: {from: 2, to: 9}}
  minimize: model.servers
  subject_to: [service_level(0.25 s) >= 90%]
estimate: {observations: 1e5}
"""
RACE = SPEC.replace("minimize: model.servers", "minimize: model.servers + 28 * wait")


@pytest.fixture
def run(tmp_path):
    return lambda *options, spec=SPEC: command(
        "run", write(tmp_path, spec), "--out", tmp_path / "out", *options
    )


def test_the_answer_leads_and_the_files_hold_the_rest(run, tmp_path):
    result = run()
    assert result.exit_code == 0
    lead = result.stdout.splitlines()[0]
    assert lead.startswith("5 servers: 9")
    assert " are answered within 0.25 s; 4 give 8" in lead
    table = read_table(tmp_path / "out/candidates.csv")
    assert table.columns[:6] == ["model.servers", "objective", "lower", "upper", "observations", "status"]
    assert [row[5] for row in table.rows] == ["unstable", "infeasible", "infeasible", "best"] + [
        "not_run"
    ] * 4
    (row,) = read_table(tmp_path / "out/estimates.csv", ["estimate"]).records()
    assert (row["model.servers"], row["estimate"]) == ("5", pytest.approx(0.94075, abs=0.01))
    assert json.loads(run("--json").stdout)[0]["estimate"] == row["estimate"]
    assert run_spec(read_manifest(tmp_path / "out").spec).summary == lead

    objective, level = drawn(blocks(tmp_path / "out")["designs"])
    assert curves(objective)["best"].tolist() == [[5, 5]]
    assert curves(level)["bound"][0, 1] == 0.9


def test_nothing_feasible_exits_with_3_and_can_be_reported(run, tmp_path):
    result = run("--set", "model.servers=4")
    assert result.exit_code == 3
    assert result.stdout.startswith("No design meets the constraints. The nearest miss is 4 servers")
    assert not read_table(tmp_path / "out/estimates.csv").rows
    assert command("report", tmp_path / "out", "--out", tmp_path / "page.html").exit_code == 0
    assert "The nearest miss is 4 servers" in Page((tmp_path / "page.html").read_text()).text


def test_neither_jobs_nor_resuming_nor_python_changes_a_digit(tmp_path):
    spec, out = write(tmp_path, RACE), tmp_path / "out"
    whole = run_spec(spec, jobs=1)

    class Breaker(Listener):
        finished = 0

        def job_finished(self):
            self.finished += 1
            if self.finished == 8:
                raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        run_search(plan_search(open_spec(spec)), RunOptions(out=out, jobs=2, listener=Breaker()))
    assert (out / "checkpoint.bin").stat().st_size
    assert run_spec(spec, out=out, jobs=2, resume=True) == whole
    decision = optimize_model(
        markov_queue(2.4),
        vary={"servers": range(2, 10)},
        minimize="servers + 28 * wait",
        subject_to="service_level(0.25) >= 90%",
        observations=1e5,
    )
    assert [row["observations"] for row in decision.rows] == [row["observations"] for row in whole.choices]
    assert decision.rows[3]["objective"] == pytest.approx(whole.choices[3]["objective"], rel=1e-9)


@pytest.mark.parametrize(
    ("old", "new", "words"),
    [
        ("{model.servers:", "{model.srevers:", "line 7: model.srevers: unknown key; did you mean servers?"),
        ("{model.servers:", "{seed:", "line 7: optimize.vary.seed: vary each path of the model once"),
        ("from: 2", "from: 12", "line 7: optimize.vary.model.servers: a range runs upwards"),
        ("from: 2", "from: 0", "(where model.servers = 0)"),
        ("to: 9", "to: 1e300", "designs, but a search has at most 2,000"),
        ("{from: 2, to: 9}", "5", "expected values like [0, 5, 20]"),
        ("minimize: model.servers", "minimize: 2 * wiat", "line 8: optimize.minimize: measure wiat"),
        ("90%", "90", "line 9: optimize.subject_to.0: service_level(0.25 s) is a share"),
        ("{observations: 1e5}", "{measures: [wiat]}", "line 10: estimate.measures.0: measure wiat"),
        ("estimate: {observations: 1e5}", "sweep: {seed: [1, 2]}", "sweep or optimize, not both"),
    ],
)
def test_a_fault_is_pointed_at_before_anything_runs(tmp_path, old, new, words):
    result = command("validate", write(tmp_path, SPEC.replace(old, new)))
    assert result.exit_code == 2
    assert words in " ".join(result.stderr.split())


def test_a_range_has_the_values_that_one_would_type(tmp_path):
    spec = SPEC.replace(
        "{model.servers:", "{model.service.mean: {from: 0.1, to: 0.3, step: 0.1}, model.servers:"
    )
    candidates = plan_search(open_spec(write(tmp_path, spec))).candidates
    assert [each.model.service.mean for each in candidates[::8]] == [0.1, 0.2, 0.3]


DAY = """\
model:
  kind: queue
  time_unit: min
  period: 1 h
  arrival_rate: [30/h, 120/h, 0]
  service: {dist: exponential, mean: 2 min}
  patience: {dist: exponential, mean: 4 min}
optimize:
  staff: {every: 20 min}
  subject_to: [service_level(20 s) >= 80%]
  tolerance: 10%
"""


def test_a_schedule_is_written_that_a_spec_can_name(run, tmp_path):
    result = run("--jobs", "2", spec=DAY)
    assert result.exit_code == 0
    # By the forward equations these give 0.807 and 0.874, and neither could lose a server.
    assert result.stdout.startswith("2 to 6 servers in 2 slots, 2.66667 server-hours in all: ")
    table = read_table(tmp_path / "out/schedule.csv", ["from", "to", "servers"])
    assert (table.columns, table.rows) == (["from", "to", "servers"], [[0, 20, 2], [20, 40, 6], [40, 60, 0]])
    alone = run_spec(write(tmp_path, DAY), jobs=1)
    assert alone.summary == " ".join(result.stdout.splitlines()[:2])

    keys = {"measures": ["service_level(20 s)"], "by": "20 min", "observations": 1e5}
    overrides = {"optimize": None, "model.servers": {"file": "out/schedule.csv"}, "estimate": keys}
    again = run_spec(write(tmp_path, DAY), overrides=overrides)
    assert again.rows[2]["estimate"] == pytest.approx(alone.rows[2]["estimate"], abs=0.02)

    schedule, level = drawn(blocks(tmp_path / "out")["staffing"])
    assert [patch.get_label() for patch in schedule.patches] == ["servers", "offered load"]
    assert curves(level)["bound"][0, 1] == 0.8


def test_no_schedule_exits_with_3_and_can_be_reported(run, tmp_path):
    assert run("--set", "optimize.subject_to=sojourn <= 1 min", spec=DAY).exit_code == 3
    assert command("report", tmp_path / "out", "--out", tmp_path / "page.html").exit_code == 0
    assert "No schedule meets" in Page((tmp_path / "page.html").read_text()).text
