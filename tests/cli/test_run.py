import json
import sys

import pytest
from click.testing import CliRunner

from regensim_cli import console
from regensim_cli.main import regensim
from regensim_cli.progress import watching
from regensim_experiments import run_spec
from regensim_experiments.execution.errors import WorkersLostError
from regensim_experiments.execution.workers import LocalWorkers
from regensim_experiments.store.csv_files import read_table
from regensim_experiments.store.manifest import read_manifest
from regensim_experiments.tasks import estimate
from support.specs import NETWORK, QUEUE, write

SHORT = QUEUE + "estimate: {measures: [wait], observations: 5e4}\n"
DEADLOCK = """\
model:
  kind: network
  arrivals: {to: a, interarrival: &time {dist: exponential, mean: 1}}
  stations:
    a: {service: *time, waiting_room: 0, when_full: block, next: b}
    b: {service: *time, waiting_room: 0, when_full: block, next: {a: 0.5, exit: 0.5}}
estimate: {measures: [sojourn], observations: 5e4}
"""
COLUMNS = (
    "measure,estimate,std_error,lower,upper,confidence,method,observations,variance_reduction,exact,warning"
    ",trusted"
)


@pytest.fixture
def command(tmp_path, monkeypatch):
    """Runs a command in an empty folder at 80 columns. `spec` is written to spec.yaml and passed last."""
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(console.out, "_width", 80)

    def invoke(*arguments, spec=None):
        if spec is not None:
            arguments = (*arguments, write(tmp_path, spec).name)
        return CliRunner().invoke(regensim, arguments, catch_exceptions=False)

    return invoke


def is_near(row, truth):
    return abs(row["estimate"] - truth) < 4.5 * row["std_error"]


def test_a_verbose_run_echoes_the_load_and_writes_its_folder(command, tmp_path):
    law = "model.service={dist: lognormal, mean: 100, sd: 10}"
    result = command("run", "-v", "--set", law, "--set", "model.interarrival.rate=0.008", spec=SHORT)
    assert result.exit_code == 0
    assert ["queue", "1", "100", "0.8"] in [line.split() for line in result.stdout.splitlines()]
    assert "Regenerative method:" in result.stdout
    folder = tmp_path / "results" / "spec"
    table = read_table(folder / "estimates.csv", ["estimate", "std_error", "exact"])
    assert ",".join(table.columns) == COLUMNS
    (row,) = table.records()
    assert row["exact"] == pytest.approx(202)
    assert is_near(row, 202)
    assert read_table(folder / "convergence.csv", ["estimate"]).records()[-1]["estimate"] == row["estimate"]
    assert {path.name for path in folder.iterdir()} == {"estimates.csv", "convergence.csv", "manifest.json"}


@pytest.mark.parametrize("service", ["mean: 10", "rate: 0.1"])
def test_json_is_all_of_stdout(command, service):
    spec = SHORT.replace("mean: 1", service).replace("0.5", "0.08")
    (row,) = json.loads(command("run", "--json", spec=spec).stdout)
    assert ",".join(row) == COLUMNS
    assert is_near(row, 40)


def test_the_manifests_spec_repeats_the_run(command, tmp_path):
    spec = NETWORK + "estimate: {observations: 2e4}\nsweep: {model.arrivals.interarrival.mean: [20, 30]}"
    rows = json.loads(command("run", "--json", "--seed", "5", spec=spec).stdout)
    manifest = read_manifest(tmp_path / "results" / "spec")
    assert (manifest.kind, manifest.seed) == ("estimate", 5)
    assert run_spec(manifest.spec).rows == rows


def test_only_the_seed_changes_the_numbers(tmp_path):
    spec = write(tmp_path, NETWORK + "estimate: {observations: 1.2e6, controls: none}")
    *head, order, pay, pickup = NETWORK.replace("*quick", "{mean: 5, dist: exponential}").splitlines()
    lines = ["estimate: {controls: none, observations: 1.2e6}", *head, pickup, pay, order]
    rows = run_spec(spec, jobs=1).rows
    assert run_spec(write(tmp_path, "\n".join(lines), "reordered.yaml"), jobs=3).rows == rows
    assert run_spec(spec, seed=2).rows != rows


def test_an_overloaded_model_is_refused_before_anything_is_written(command, tmp_path):
    result = command("run", "--set", "model.interarrival.rate=1.2", spec=SHORT)
    assert result.exit_code == 2
    assert "spec.yaml, line 5" in result.stderr
    assert "overloaded: its load is 1.2" in result.stderr
    assert not (tmp_path / "results").exists()


def test_a_precision_out_of_reach_gives_the_estimate_so_far(command):
    result = command("run", "--json", spec=QUEUE + "estimate: {measures: wait, max_observations: 1000}")
    assert result.exit_code == 3
    assert "precision not reached" in result.stderr
    assert json.loads(result.stdout)[0]["estimate"] > 0


def test_a_deadlock_leaves_the_earlier_results_whole(command, tmp_path):
    command("run", spec=SHORT)
    before = {path: path.read_bytes() for path in (tmp_path / "results" / "spec").iterdir()}
    result = command("run", spec=DEADLOCK)
    assert result.exit_code == 3
    assert "deadlock" in result.stderr
    assert {path: path.read_bytes() for path in (tmp_path / "results" / "spec").iterdir()} == before


def test_an_unstable_point_has_its_row_and_loses_no_other(command):
    result = command("run", "--json", spec=SHORT + "sweep: {model.interarrival.rate: [1.2, 1/2]}")
    assert result.exit_code == 3
    unstable, stable = json.loads(result.stdout)
    assert list(stable)[:2] == ["model.interarrival.rate", "measure"]
    assert (unstable["measure"], unstable["estimate"]) == ("wait", None)
    assert "load is 1.2" in unstable["warning"]
    assert stable["model.interarrival.rate"] == 0.5
    assert is_near(stable, 1)


def test_a_point_whose_chain_is_reducible_has_its_rows():
    model = {"kind": "chain", "rates": [[0, 3], [4, 0]]}
    spec = {"model": model, "estimate": {"observations": 1e4}, "sweep": {"model.rates.0.1": [0, 3]}}
    refused, sound = run_spec(spec).rows
    assert refused["measure"] == sound["measure"] == "reward"
    assert refused["warning"].startswith("the chain is reducible")
    assert sound["estimate"] == pytest.approx(3 / 7, abs=0.01)


def test_a_deadlocked_point_has_its_row_and_loses_no_other(tmp_path):
    results = run_spec(
        write(tmp_path, DEADLOCK + "sweep: {model.stations.b.next: [{a: 0.5, exit: 0.5}, exit]}")
    )
    assert not results.trusted
    frame = results.to_frame()
    assert frame["warning"].str.contains("deadlock").tolist() == [True, False]
    assert frame["estimate"].isna().tolist() == [True, False]


def test_lost_workers_stop_a_sweep_and_are_not_blamed_on_a_point(command, monkeypatch, tmp_path):
    def lose(*_, **__):
        raise WorkersLostError("lost the workers")

    monkeypatch.setattr(LocalWorkers, "run", lose)
    result = command("run", spec=SHORT + "sweep: {seed: [1, 2]}")
    assert result.exit_code == 3
    assert "error: lost the workers" in result.stderr
    assert not (tmp_path / "results").exists()


def test_a_typo_at_the_last_point_stops_the_run_before_the_first(command, tmp_path):
    result = command("run", spec=SHORT + "sweep: {estimate.measures: [wait, wiat]}")
    assert result.exit_code == 2
    assert "line 7: estimate.measures: measure wiat" in result.stderr
    assert not (tmp_path / "results").exists()


def test_a_comparison_fits_80_columns_and_survives_an_unstable_variant(command):
    variants = "compare: {one_fast: {}, two_fast: {model.servers: 2}, too_slow: {model.service.mean: 3}}"
    result = command("run", "--set", "estimate.measures=[wait, prob(sojourn > 2)]", spec=SHORT + variants)
    assert result.exit_code == 3
    lines = result.stdout.splitlines()
    assert max(map(len, lines)) <= 80
    assert any(
        line.startswith("two_fast \N{MINUS SIGN} one_fast ") and line.count("±") == 2 for line in lines
    )
    assert any(line.startswith("too_slow ") and "no answer" in line for line in lines)
    assert "two_fast is better" in result.stdout


def test_a_sweep_is_one_table_and_one_line_unless_it_is_verbose(command):
    spec = SHORT.replace("[wait]", "[wait, number]") + "sweep: {model.servers: [1, 2], seed: [8, 9]}"
    heading, _, *rows, _, method = command("run", spec=spec).stdout.splitlines()
    assert heading.split() == ["servers", "seed", "wait", "number"]
    assert [row.split()[:-6] for row in rows if "±" in row] == [["1", "8"], ["9"], ["2", "8"], ["9"]]
    assert (rows[1].split()[0], float(rows[1].split()[-1])) == ("exact", 1)
    assert method.startswith("95% intervals by the regenerative method, from ")
    verbose = " ".join(command("run", "--verbose", spec=spec).stdout.split())
    assert verbose.count("Regenerative method:") == 1
    assert "variance" in verbose


def test_names_are_neither_markup_nor_terminal_commands_nor_formulas(command, tmp_path):
    name = '"=[/b]:smile:\\e[2J"'
    spec = NETWORK.replace("order", name) + f'estimate: {{observations: 2e4, measures: [{name[:-1]}.wait"]}}'
    for result in (command("run", spec=spec), command("run", spec=spec + f"\n{name}: 1")):
        assert "=[/b]:smile:\\x1b[2J" in result.output
        assert "\x1b" not in result.output
    assert (tmp_path / "results/spec/estimates.csv").read_text().splitlines()[1].startswith("'=")


def test_a_bundled_paper_runs_by_name(command, tmp_path):
    rows = json.loads(command("run", "iglehart_lewis", "--table", "2", "--json").stdout)
    assert {row["table"] for row in rows} == {"2"}
    assert rows == run_spec("iglehart_lewis", tables=["2"]).rows
    assert read_manifest(tmp_path / "results" / "iglehart_lewis").kind == "paper"


def test_a_listed_spec_can_be_copied_and_validated(command, tmp_path):
    assert "single_server" in command("list").stdout
    result = command("validate", spec=command("list", "single_server").stdout)
    assert (result.exit_code, result.stdout.splitlines()[-1]) == (0, "spec.yaml is valid.")
    assert not (tmp_path / "results").exists()


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        (["run", "nowhere.yaml"], "there is no file"),
        (["run", "."], "is a folder"),
        (["run", "single_server", "--reruns", "2"], "apply to a paper"),
        (["run", "single_server", "--jobs", "0"], "--jobs"),
        (["run", "single_server", "--out", "file/below"], "cannot write to"),
        (["validate", "iglehart_lewis", "--set", "reruns=many"], "expected a number"),
        (
            [
                "validate",
                "single_server",
                "--set",
                "model.service={dist: exponential, mean: 1e300}",
                "--set",
                "model.interarrival.rate=1e-301",
            ],
            "too large or too small",
        ),
        (["list", "single"], "did you mean single_server"),
        (["rnu"], "No such command"),
    ],
)
def test_bad_input_exits_2_and_says_why(command, tmp_path, arguments, cause):
    write(tmp_path, "", "file")
    result = command(*arguments)
    assert result.exit_code == 2
    assert cause in result.stderr


def test_a_scheduler_without_dask_says_what_to_install(command, monkeypatch):
    monkeypatch.setitem(sys.modules, "distributed", None)
    monkeypatch.delitem(sys.modules, "regensim_experiments.execution.cluster", raising=False)
    result = command("run", "--scheduler", "tcp://127.0.0.1:0", spec=SHORT)
    assert result.exit_code == 2
    assert "dask[distributed]" in result.stderr


def test_a_bug_is_one_line_with_a_status_of_its_own(command, monkeypatch):
    monkeypatch.setattr(estimate, "estimate_model", lambda *_, **__: 1 / 0)
    result = command("run", spec=SHORT)
    assert result.exit_code == 70
    assert "ZeroDivisionError" in result.stderr
    assert "Traceback" not in result.stderr


def test_compiling_is_announced_once(capsys):
    from regensim.basics.compiled import helper

    def double(x):
        return 2 * x

    double.__module__ = "regensim.kernels"
    with watching():
        for signature in ("int64(int64)", "float64(float64)"):
            helper(double).compile(signature)
    assert capsys.readouterr().err.count("Compiling") == 1


def test_a_run_says_what_a_cut_does_to_a_normal_mean(command):
    def said(sd):
        law = f"model.service={{dist: normal, mean: 1, sd: {sd}, shift: 0.1}}"
        return " ".join(command("run", "--set", law, spec=SHORT).stdout.split())

    assert "has mean 1.288 once it is cut at 0" in said(1)  # 1 + phi(1) / Phi(1)
    assert "normal law" not in said(0.1)
