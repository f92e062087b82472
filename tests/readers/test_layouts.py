"""Ciw's records come from Ciw. The simmer and JMT files are written here in those programs' layouts."""

import ciw
import numpy as np
import pandas as pd
import pytest

from regensim_experiments.readers.columns import read_column
from support.analyze import agrees, analyze
from support.series import mm1_levels, reflect


@pytest.fixture(scope="module")
def ciw_run(tmp_path_factory):
    """M/M/3 at rates 40 and 30 with four places to wait, then a single server."""
    ciw.seed(1)
    network = ciw.create_network(
        arrival_distributions=[ciw.dists.Exponential(40), None],
        service_distributions=[ciw.dists.Exponential(30), ciw.dists.Exponential(100)],
        number_of_servers=[3, 1],
        queue_capacities=[4, float("inf")],
        routing=[[0.0, 0.2], [0.0, 0.0]],
    )
    simulation = ciw.Simulation(network)
    simulation.simulate_until_max_time(250)
    records = pd.DataFrame(simulation.get_all_records(include_incomplete=True))
    records.to_csv(path := tmp_path_factory.mktemp("ciw") / "records.csv")
    return path, records


def test_ciw_gives_each_nodes_completed_services_in_arrival_order(ciw_run, tmp_path):
    path, records = ciw_run
    answer = analyze(path, "--warmup", 10)
    served = records[(records.record_type == "service") & (records.arrival_date >= 10)]
    for node, waits in served.groupby("node").waiting_time:
        assert answer.rows[f"node={node}:waiting_time"]["estimate"] == pytest.approx(waits.mean())
    assert (
        f"left out {sum(records.record_type == 'rejection')} rows whose record_type is rej" in answer.remarks
    )
    records.sample(frac=1, random_state=1).to_csv(tmp_path / "shuffled.csv", index=False)
    shuffled = analyze(tmp_path / "shuffled.csv", "--warmup", 10).rows
    # pandas 2 may round a number's last bit otherwise than Python, which reads a file's last lines.
    for name, row in answer.rows.items():
        assert shuffled[name]["std_error"] == pytest.approx(row["std_error"], rel=1e-9)


def test_ciw_sojourn_agrees_with_theory(ciw_run):
    assert agrees(analyze(ciw_run[0], "--column", "sojourn").rows["node=1:sojourn"], 0.036517)


def test_ciw_regenerates_at_an_empty_node_not_at_every_zero_wait(ciw_run):
    path, records = ciw_run
    first = records[(records.node == 1) & (records.record_type == "service")]
    empty = sum(first.queue_size_at_arrival == 0)
    assert empty < sum(first.waiting_time == 0) / 2
    assert f"node=1:waiting_time: {empty - 1:,} cycles" in analyze(path, "--regenerate-at", 0).remarks


def ciw_records(tmp_path, until, **network):
    ciw.seed(1)
    simulation = ciw.Simulation(ciw.create_network(**network))
    simulation.simulate_until_max_time(until)
    records = pd.DataFrame(simulation.get_all_records())
    records.to_csv(tmp_path / "records.csv", index=False)
    return tmp_path / "records.csv", records


def two_classes(preemption):
    return {
        "arrival_distributions": {
            "urgent": [ciw.dists.Exponential(0.3)],
            "other": [ciw.dists.Exponential(0.05)],
        },
        "service_distributions": {
            "urgent": [ciw.dists.Deterministic(1)],
            "other": [ciw.dists.Deterministic(4)],
        },
        "number_of_servers": [1],
        "priority_classes": ({"urgent": 0, "other": 1}, [preemption]),
    }


def test_ciw_service_before_an_interruption_is_not_waiting(tmp_path):
    path, records = ciw_records(tmp_path, 60_000, **two_classes("resume"))
    columns = ("--column", "waiting_time", "--column", "service_time")
    rows = analyze(path, *columns, "--group", "customer_class", "--warmup", 0).rows
    served = records.query("record_type == 'service' and customer_class == 'other'")
    assert rows["other:waiting_time"]["estimate"] == pytest.approx(
        (served.exit_date - served.arrival_date - 4).mean()
    )
    assert rows["other:service_time"]["estimate"] == pytest.approx(4)
    assert agrees(rows["other:waiting_time"], 3.2857)
    assert set(read_column(path, "service_time", lambda _: None).values.round(6)) == {1, 4}


def test_ciw_interruptions_at_the_end_of_a_shift_are_joined_too(tmp_path):
    path, records = ciw_records(
        tmp_path,
        2000,
        arrival_distributions=[ciw.dists.Exponential(0.2)],
        service_distributions=[ciw.dists.Deterministic(2)],
        number_of_servers=[ciw.Schedule([1, 0], [7, 9], preemption="resume")],
    )
    served = records.query("record_type == 'service'")
    waits = served.exit_date - served.arrival_date - 2
    assert analyze(path, "--warmup", 0).row["estimate"] == pytest.approx(waits.mean())
    assert served.waiting_time.mean() > 1.05 * waits.mean()


def test_ciw_customers_rerouted_by_an_interruption_are_counted_apart(tmp_path):
    path, records = ciw_records(tmp_path, 3000, **two_classes("reroute"))
    answer = analyze(path, "--warmup", 0)
    served = records.record_type == "service"
    assert answer.row["estimate"] == pytest.approx(records.waiting_time[served].mean())
    assert f"left out {sum(~served)} rows whose record_type is rerouted" in answer.remarks


def test_ciw_reneging_gives_the_share_who_abandon(tmp_path):
    laws = {
        f"{kind}_distributions": [ciw.dists.Exponential(1)]
        for kind in ("arrival", "service", "reneging_time")
    }
    path, _ = ciw_records(tmp_path, 10_000, number_of_servers=[1], **laws)
    assert "add --column abandonment" in analyze(path).remarks
    rows = analyze(path, "--column", "waiting_time", "--column", "abandonment").rows
    assert agrees(rows["abandonment"], 0.36788)
    assert agrees(rows["waiting_time"], 0.26020)


def test_simmer_arrivals_per_resource_have_no_finished_column(tmp_path):
    frame, waits = simmer_arrivals(np.random.default_rng(1), 1)
    nurse = frame[:4997].drop(columns="finished").assign(resource="nurse")
    doctor = nurse.assign(resource="doctor", end_time=nurse.end_time + 1)
    pd.concat([nurse, doctor]).to_csv(path := tmp_path / "arrivals.csv", index=False)
    rows = analyze(path, "--warmup", 0).rows
    assert rows["nurse:wait"]["estimate"] == pytest.approx(waits.mean())
    assert rows["doctor:wait"]["estimate"] == pytest.approx(waits.mean() + 1)


def simmer_arrivals(rng, replication):
    gaps, services = rng.exponential(2, 5000), rng.exponential(1, 5000)
    waits, starts = reflect(services[:-1] - gaps[1:]), gaps.cumsum()
    columns = {"start_time": starts, "end_time": starts + waits + services, "activity_time": services}
    frame = pd.DataFrame({"name": "customer", **columns, "finished": "TRUE", "replication": replication})
    frame.loc[4997:, ["end_time", "activity_time", "finished"]] = [np.nan, np.nan, "FALSE"]
    return frame, waits[:4997]


@pytest.mark.parametrize("digits", ["%.15g", "%.5f"])
def test_simmer_waits_are_zero_despite_rounding_and_unfinished_rows_are_left_out(tmp_path, digits):
    frame, waits = simmer_arrivals(np.random.default_rng(1), 1)
    frame.to_csv(path := tmp_path / "arrivals.csv", na_rep="NA", float_format=digits, quoting=1)
    answer = analyze(path, "--regenerate-at", 0)
    assert "left out 3 rows whose finished is FALSE" in answer.remarks
    assert f"{sum(waits == 0) - 1:,} cycles" in answer.remarks
    assert answer.rows["wait"]["estimate"] == pytest.approx(waits[: np.flatnonzero(waits == 0)[-1]].mean())


def test_simmer_replications_are_independent_runs(tmp_path):
    rng = np.random.default_rng(1)
    pd.concat(simmer_arrivals(rng, run)[0] for run in range(1, 9)).to_csv(path := tmp_path / "arrivals.csv")
    row = analyze(path, "--column", "sojourn").row
    assert row["method"] == "replications"
    assert agrees(row, 2)


def test_simmer_resources_are_weighted_by_time_and_queue_size_is_not_the_queue(tmp_path):
    rng, frames = np.random.default_rng(1), []
    for name, load in (("nurse", 0.5), ("doctor", 0.3)):
        times, number = mm1_levels(rng, 20_000, load)
        counts = {"server": number.clip(0, 1), "queue": (number - 1).clip(0), "capacity": 1}
        limits = {"queue_size": "Inf", "system": number, "limit": "Inf", "replication": 1}
        frames.append(pd.DataFrame({"resource": name, "time": times, **counts, **limits}))
    pd.concat(frames).sort_values("time").to_csv(path := tmp_path / "resources.csv", index=False)
    rows = analyze(path).rows
    truths = {"nurse:server": 0.5, "nurse:queue": 0.5, "nurse:system": 1, "doctor:server": 0.3}
    assert all(agrees(rows[name], truth) for name, truth in truths.items())
    assert "you may want queue" in analyze(path, "--column", "queue_size").remarks


@pytest.mark.parametrize(
    ("separator", "decimal"), [(";", "."), (";", ","), (",", "."), ("\t", ","), (" ", ".")]
)
def test_jmt_samples_are_weighted(tmp_path, separator, decimal):
    times, number = mm1_levels(np.random.default_rng(1), 5000, 0.3)
    log = pd.DataFrame({"TIMESTAMP": times[1:], "SAMPLE": number[:-1], "WEIGHT": np.diff(times)})
    log.to_csv(path := tmp_path / "log.csv", sep=separator, decimal=decimal, index=False)
    row = analyze(path, "--warmup", 0).row
    assert row["estimate"] == pytest.approx(np.average(log.SAMPLE, weights=log.WEIGHT))
