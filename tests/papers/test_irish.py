"""The whole thesis takes minutes, and `make check` runs it. These tests run parts of it."""

import pytest

from regensim.errors import InputError
from regensim_experiments.api.run_spec import open_spec
from regensim_experiments.papers.baseline import departures, read_baseline
from regensim_experiments.papers.plan import plan_paper
from regensim_experiments.papers.published import printed_cells
from regensim_experiments.store.csv_files import read_table
from support.papers import entries, failures, run_edited


def one_closed_point(table, where, *settings, reruns):
    return run_edited(
        "irish",
        f"tables.{table}.studies=closed",
        f"tables.{table}.where={{model: QC, service: B, routing: P2, measure: sojourn, n: 20, {where}}}",
        "studies.closed.controls=[analytical, split, corrected]",
        "studies.closed.plots=[]",
        *settings,
        tables=[table],
        reruns=reruns,
    )


def test_every_printed_cell_and_every_figure_is_produced(tmp_path):
    short = [f"studies.{study}.replications=20" for study in ("open", "closed")]
    result = run_edited("irish", *short, reruns=1, out=tmp_path)
    found, printed = entries(result), printed_cells("irish")
    assert found.keys() >= printed.keys()
    assert len(printed) == 533
    assert {found[key].verdict for key, cell in printed.items() if not cell.simulated} == {"agrees"}
    assert found["4.1", "rho=0.90;station=3", "beta"].value == pytest.approx(25_000, rel=1e-3)
    figures = {
        record["figure"]
        for name in ("densities", "intervals", "histogram")
        for record in read_table(tmp_path / f"figure_{name}.csv").records()
    }
    assert figures >= {"3.2", "4.1", "4.2", "4.3", "4.4", "4.5", "4.6", "5.1"}


def test_removing_the_limit_on_memory_fails_the_check():
    """Fewer replications give the same long-run mean, in a wider band."""
    point = ("4.23", "control: analytical", "studies.closed.replications=60")
    assert not failures(one_closed_point(*point, reruns=8))
    result = one_closed_point(*point, "studies.closed.cases.model.QC={}", reruns=8)
    assert ("4.23", "model=QC;service=B;routing=P2", "long_run_mean") in failures(result)


def test_removing_the_blocking_fails_the_check_against_a_baseline(tmp_path):
    """Of the printed cells only Table 4.7 at the heaviest load feels the blocking, and only at full size."""

    def heaviest_load(*settings, **options):
        return run_edited(
            "irish",
            "tables.gap={title: t, studies: open, where: {rho: 0.90}, rows: rho, columns: [long_run_mean]}",
            "studies.open.replications=20",
            "studies.open.controls=[analytical]",
            *settings,
            tables=["gap"],
            reruns=10,
            **options,
        )

    heaviest_load(out=tmp_path, seed=2)
    baseline = read_baseline(tmp_path, "irish")
    assert not departures(heaviest_load(), baseline)
    unblocked = heaviest_load(
        *(f"studies.open.model.stations.3.{key}=null" for key in ("waiting_room", "when_full"))
    )
    assert [each.cell for each in departures(unblocked, baseline)] == [("gap", "rho=0.90", "long_run_mean")]


def test_the_correction_restores_coverage_at_no_cost_in_width_and_splitting_does_not():
    where = "control: [analytical, split, corrected]"
    result = one_closed_point("bias", where, "tables.bias.rows=[]", reruns=4)
    found = {(entry.labels["control"], entry.column): entry.value for entry in entries(result).values()}
    assert found["corrected", "coverage_pct"] == pytest.approx(90, abs=4 * 30 / 200**0.5)
    assert max(found["analytical", "coverage_pct"], found["split", "coverage_pct"]) < 60
    assert found["corrected", "width_reduction_pct"] >= found["analytical", "width_reduction_pct"]


@pytest.mark.parametrize(
    ("setting", "message"),
    [
        ("closed.subsets=[W2+W9]", "there is no control W9"),
        ("closed.group_sizes=[5]", "controls need groups of"),
        ("closed.replications=15", "a group cannot be larger"),
        ("closed.scatter.wait_for=7", "there is no station 7"),
        ("closed.measures=[p90(sojourn)]", "has no analytical control"),
        ("closed.controls=[analytical]", "the study's own measures and controls"),
        ("open.measures=[1.utilization]", "measure wait or sojourn"),
        ("open.scatter={}", "nobody to scatter"),
        ("open.model.arrivals.interarrival.mean=18", "overloaded"),
    ],
)
def test_a_study_that_cannot_run_is_refused_beforehand(setting, message):
    with pytest.raises(InputError, match=message):
        plan_paper(open_spec("irish", None, [f"studies.{setting}"]))
