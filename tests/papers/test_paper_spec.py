"""Cases, layouts and the files of a run, on small studies whose cells are cheap."""

import numpy as np
import pytest
import yaml

from regensim.errors import InputError
from regensim_experiments.api.run_spec import open_spec
from regensim_experiments.execution.runner import RunOptions
from regensim_experiments.papers.files import load_paper, wide_table
from regensim_experiments.papers.inputs import model_inputs
from regensim_experiments.papers.plan import plan_paper
from regensim_experiments.papers.run import run_cases, run_paper
from regensim_experiments.papers.studies.fixed_length import FixedLengthStudy
from regensim_experiments.papers.study import Figure
from regensim_experiments.report.summary import summary
from regensim_experiments.specs.queues import NetworkSpec
from regensim_experiments.store.csv_files import read_table
from regensim_experiments.store.manifest import read_manifest
from support.papers import run_edited

TEXT = """\
reruns: 3
studies:
  theory:
    kind: busy_period_theory
    model: &queue
      kind: queue
      interarrival: {dist: exponential, rate: 0.5}
      service: {dist: exponential, mean: 1}
    cases:
      rate:
        0.50: {}
        0.25: {model.interarrival.rate: 0.25}
      speed, mean:
        fast, 1: {}
        slow, 1.5: {model.service.mean: 1.5}
  runs:
    kind: fixed_length
    model: *queue
    cases:
      length: {short: {}, long: {customers: 400}}
    customers: 100
    replications: 3
tables:
  loads:
    title: Loads
    studies: theory
    rows: rate
    across: speed
    columns: [load]
  all:
    title: Every run
    studies: runs
    rows: [length, estimator]
    columns: [[mean, std_error]]
  long:
    title: Long runs
    studies: runs
    where: {length: long, estimator: [both, plain]}
    rows: estimator
    columns: [mean, thousandths]
    define: {thousandths: {statistic: mean, times: 1e3}}
  inputs:
    title: Inputs
    studies: theory
    inputs: true
    where: {rate: "0.25", speed: slow}
    rows: station
    columns: [mean, variance]
"""


@pytest.fixture
def spec(tmp_path):
    (tmp_path / "small.yaml").write_text(TEXT)
    return tmp_path / "small.yaml"


def layout(result, name):
    table = wide_table(next(table for table in result.tables if table.id == name))
    return [table.columns, *table.rows]


def test_cases_are_crossed_and_labels_keep_their_spelling(spec):
    assert layout(run_edited(spec, tables=["loads"]), "loads") == [
        ["rate", "load;speed=fast", "load;speed=slow"],
        ["0.50", 0.5, 0.75],
        ["0.25", 0.25, 0.375],
    ]


def test_where_filters_and_orders_and_define_rescales(spec):
    header, *rows = layout(run_edited(spec, tables=["long"]), "long")
    assert header == ["estimator", "mean", "thousandths"]
    assert [row[0] for row in rows] == ["both", "plain"]
    assert rows[0][2] == pytest.approx(1000 * rows[0][1])


def test_a_cell_with_fewer_labels_has_its_own_column_and_the_first_line_that_fits(spec):
    changes = ("where={rate: 0.25, speed: fast, control: [1, 4]}", "columns=[load, mean_d]")
    settings = [f"tables.loads.{change}" for change in changes]
    across = run_edited(spec, *settings, "tables.loads.across=control", tables=["loads"])
    assert layout(across, "loads")[0] == ["rate", "load", "mean_d;control=1", "mean_d;control=4"]
    down = run_edited(spec, *settings, "tables.loads.rows=[rate, control]", tables=["loads"])
    assert [row[:3] for row in layout(down, "loads")[1:]] == [["0.25", "1", 0.25], ["0.25", "4", None]]


def test_key_sets_the_order_of_a_rows_name(spec):
    result = run_edited(spec, "tables.loads.key=[speed, rate]", tables=["loads"])
    assert ("loads", "speed=slow;rate=0.50", "load") in result.entries


def test_inputs_come_from_the_case_run_nothing_and_are_not_cells(spec):
    assert plan_paper(open_spec(spec), tables=["inputs"]).reruns == {}
    result = run_edited(spec, tables=["inputs"])
    assert layout(result, "inputs")[1:] == [["arrivals", 4, 16], ["queue", 1.5, 2.25]]
    assert not result.entries


def test_a_networks_inputs():
    weibull = {"dist": "weibull", "shape": 2, "scale": 3}
    network = NetworkSpec.model_validate(
        {
            "kind": "network",
            "arrivals": {"to": "a", "interarrival": {"dist": "exponential", "mean": 20}},
            "stations": {
                "a": {"service": weibull, "servers": 2, "waiting_room": 3, "next": {"a": 0.25, "exit": 0.75}}
            },
            "classes": {"free": {"share": 0.4}, "fixed": {"share": 0.6, "route": ["a"]}},
        }
    ).build()
    found = {(cell.statistic, *cell.labels.values()): cell.values for cell in model_inputs(network)}
    expected = {
        ("mean", "arrivals"): 20,
        ("capacity", "a"): 5,
        ("scale_power", "a"): 9,
        ("probability", "a", "exit"): 0.75,
        ("share", "fixed"): 0.6,
        ("mean", "fixed", 1, "a"): 1.5 * np.sqrt(np.pi),
    }
    assert {key: found[key] for key in expected} == pytest.approx(expected)


def test_one_table_runs_only_its_own_cases_and_changes_no_number(spec):
    plan = plan_paper(open_spec(spec), tables=["long"])
    assert {case.key: count for case, count in plan.reruns.items()} == {"runs/length=long": 3}
    alone, whole = run_edited(spec, tables=["long"]), run_edited(spec)
    assert alone.table.rows == [row for row in whole.table.rows if row[0] == "long"]


def test_reruns_come_from_the_option_then_the_study_then_the_spec(spec):
    def reruns(*settings, **options):
        return set(plan_paper(open_spec(spec, settings=settings), **options).reruns.values())

    assert reruns() == {0, 3}
    assert reruns("studies.runs.reruns=7") == {0, 7}
    assert reruns("studies.runs.reruns=7", reruns=2) == {0, 2}


def test_the_order_of_keys_changes_no_number():
    def backwards(node):
        return {key: backwards(node[key]) for key in reversed(node)} if isinstance(node, dict) else node

    tree = yaml.load(TEXT, yaml.BaseLoader)
    values = [{key: e.value for key, e in run_edited(t).entries.items()} for t in (tree, backwards(tree))]
    assert values[0] == values[1]


def test_the_folder_holds_the_tables_the_figures_and_a_spec_that_runs_again(spec, tmp_path, monkeypatch):
    def figures(self, results):
        yield Figure("first", {"estimate": results["plain"][0, :, 0], "customers": self.customers})

    monkeypatch.setattr(FixedLengthStudy, "figures", figures)
    result = run_edited(spec, out=tmp_path / "out")
    assert load_paper(tmp_path / "out").model_dump_json() == result.model_dump_json()
    assert (
        ",".join(read_table(tmp_path / "out/cells.csv").columns)
        == "table,row,column,value,sd,reruns,printed,verdict,weak,mean"
    )
    figure = read_table(tmp_path / "out/figure_first.csv")
    assert figure.columns[0] == "study"
    assert [(row[1], row[3]) for row in figure.rows] == [("short", "100")] * 3 + [("long", "400")] * 3
    manifest = read_manifest(tmp_path / "out")
    assert {f"table_{name}.csv" for name in ("loads", "all", "long", "inputs")} < set(manifest.files)
    assert run_edited(manifest.spec).table == result.table


def test_a_damaged_or_later_tables_file_is_refused(tmp_path):
    (tmp_path / "tables.json").write_text(
        '{"format_version": 3, "name": "a", "title": "a", "seed": 1, "tables": []}'
    )
    with pytest.raises(InputError, match="later version"):
        load_paper(tmp_path)


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        (
            "kind: fixed_length",
            "kind: fixed_lenght",
            "line 17: studies.runs.kind: .*did you mean fixed_length",
        ),
        ("columns: [load]", "columns: [lode]", "line 29: tables.loads.columns: .*did you mean load"),
        ("rows: rate", "rows: rat", "line 27: tables.loads.rows: .*did you mean rate"),
        ("    across: speed\n", "", "two cells fall in row rate=0.50, column load; add speed"),
        ("{length: long,", "{length: lung,", "line 38: tables.long.where: .*did you mean long"),
        ("[both, plain]", "[boht]", "line 38: tables.long.where.estimator: .*did you mean both"),
        ("define: {thousandths", "define: {thousands", "no column is called thousands"),
        ("    studies: runs\n    where", "    studies: run\n    where", "line 37: .*did you mean runs"),
        ("  loads:", "  ../loads:", "a table needs an ID of its own"),
        ("  loads:", "  ALL:", "a table needs an ID of its own"),
        ("model.service.mean: 1.5", "model.service.mean: 2", "load of 1;"),
        ("model.service.mean: 1.5", "model.service.maen: 2", "line 15: .*did you mean mean"),
        ("slow, 1.5:", "slow:", "line 15: .*give 2 values"),
        ("reruns: 3", "published: kimm", "line 1: published: .*did you mean kim"),
        ("reruns: 3", "reruns: 0", "line 1: reruns"),
    ],
)
def test_a_mistake_is_named_with_its_line(spec, old, new, message):
    assert TEXT.count(old) == 1
    spec.write_text(TEXT.replace(old, new))
    with pytest.raises(InputError, match=message):
        run_edited(spec)


def test_a_mistake_in_a_layout_stops_the_run_after_one_rerun(spec):
    done = []

    def mapper(jobs):
        for job in jobs:
            done.append(job.key)
            yield job()

    with pytest.raises(InputError, match="did you mean estimator"):
        run_cases(
            plan_paper(open_spec(spec, settings=["tables.all.rows=[length, estimator, estimater]"])), mapper
        )
    assert done == ["runs/length=short/0", "runs/length=long/0"]


def test_a_setting_that_every_case_would_undo_is_refused(spec):
    spec.write_text(TEXT.replace("short: {}", "short: {customers: 50}"))
    with pytest.raises(InputError, match=r"every case sets studies\.runs\.customers"):
        run_paper(open_spec(spec, settings=["studies.runs.customers=70"]), RunOptions())


def test_the_summary_tallies_by_paper_and_table_and_keeps_titles_as_text(spec, tmp_path):
    run_edited("iglehart_lewis", "studies.random_walk.guesses=[2]", tables=["2", "3"], out=tmp_path / "il")
    run_edited(spec, "title=a|b <c>", tables=["loads"], out=tmp_path / "mine")
    lines = summary(tmp_path).splitlines()
    assert "| [il](il/) | 105 | 105 | 0 | 0 | 0 | 0 | 0 |" in lines
    assert "| **all** | 105 | 105 | 0 | 0 | 0 | 0 | 4 |" in lines
    assert "| [loads](mine/table_loads.csv) Loads (added) | 0 | 0 | 0 | 0 | 0 | 0 | 4 |" in lines
    assert r"## a\|b \<c\>" in lines


@pytest.mark.parametrize(
    ("paper", "setting", "message"),
    [
        ("kim", "single_server.model.patience={dist: exponential, mean: 5}", "the model's patience"),
        ("lewis_ressler", "long_run.model.discipline=lcfs", "discipline lcfs"),
        ("iglehart_lewis", "half_load.model.copies=2", "the model's copies"),
        ("heidelberger_iglehart", "queues.second.discipline=lcfs", "discipline lcfs"),
        ("irish", "open.model.stations.1.discipline=lcfs", "discipline lcfs"),
        ("irish", "open.model.arrivals.batch=2", "the model's batch"),
        ("irish", "solved.model.stations.2.discipline=lcfs", "discipline lcfs"),
    ],
)
def test_a_study_refuses_a_behaviour_that_its_formulas_would_ignore(paper, setting, message):
    with pytest.raises(InputError, match=message):
        run_edited(paper, f"studies.{setting}", reruns=1)
