"""Units and schedules, as specs and Python programs write them."""

import numpy as np
import pytest
import yaml
from jsonschema import validate

import regensim
from regensim import Chain, InputError, Network, Queue, distribution
from regensim.models.schedule import Schedule
from regensim.network import Arrivals, Breakdowns, CustomerClass, Station, Step
from regensim_experiments.api.run_spec import open_spec
from regensim_experiments.api.schema import spec_schema
from regensim_experiments.specs.estimation import EstimationSpec
from regensim_experiments.tasks.estimate_plan import plan_runs

DAY = """
model:
  kind: queue
  time_unit: min
  period: 24 h
  arrival_rate: {0 h: 30/h, 8 h: 2, "17:30": 60/h}
  servers: [3, 14, 7]
  shift_end: hand_over
  service: {dist: lognormal, mean: 5 min, sd: 180 s}
  patience: {dist: exponential, rate: 30/h}
estimate: {measures: [service_level(30 s)], horizon: 2 d, warmup: 1 d, by: 1 h, unfinished: drop}
"""


@pytest.fixture
def checked(tmp_path):
    def check(text=DAY, *settings, **files):
        for name, content in files.items():
            (tmp_path / f"{name}.csv").write_text(content, encoding="utf-8")
        (tmp_path / "day.yaml").write_text(text)
        return open_spec(tmp_path / "day.yaml", settings=settings).validate(EstimationSpec)

    return check


def test_a_spec_with_units_is_the_model_in_plain_numbers(checked):
    spec = checked()
    assert spec.model.build() == Queue(
        time_unit="min",
        period=1440,
        arrival_rate={0: 0.5, 480: 2, 1050: 1},
        servers=[3, 14, 7],
        shift_end="hand_over",
        service=distribution("lognormal", mean=5, sd=3),
        patience=distribution("exponential", mean=2),
    )
    request = spec.estimate.build()
    assert (request.horizon, request.warmup, request.by, request.unfinished) == (2880, 1440, 60, "drop")


@pytest.mark.filterwarnings("error")
def test_the_resolved_spec_is_the_same_spec_and_fits_the_schema(checked):
    spec = checked()
    assert checked(yaml.safe_dump(spec.resolved())).model.build() == spec.model.build()
    validate(yaml.safe_load(DAY), spec_schema())


def test_python_parts_take_units_from_the_network_that_holds_them():
    def shop(minutes, per_minute):
        law = {"dist": "mixture", "probabilities": [0.5, 0.5], "of": [
            {"dist": "uniform", "low": minutes(1), "high": 90}, distribution("exponential", mean=minutes(2))
        ]}  # fmt: skip
        return Network(
            time_unit="s",
            period=minutes(60),
            pools={"crew": {minutes(0): 1, minutes(30): 2}},
            stations={"cut": Station(uses=["crew"], breakdowns=Breakdowns(up=law, repair=law))},
            arrivals=[Arrivals(arrival_rate=[per_minute(0), per_minute(0.3)])],
            classes={"all": CustomerClass(share=1, route=(Step(station="cut", service=law),))},
        )

    with_units = shop(lambda count: f"{count} min", lambda rate: f"{rate}/min")
    plain = shop(lambda count: 60 * count, lambda rate: rate / 60)
    assert (with_units.stations, with_units.classes) == (plain.stations, plain.classes)
    assert with_units.schedules == plain.schedules


def test_a_threshold_with_a_unit_gives_erlang_c():
    calls = Queue(
        time_unit="min", arrival_rate="100 per 30 min", service={"dist": "exponential", "mean": 3}, servers=14
    )
    exact = regensim.solve_model(calls, ["service_level(20 s)", "prob(wait <= 20 s)"])
    assert [each.estimate for each in exact.values()] == pytest.approx([0.88835] * 2, abs=1e-5)


def test_a_chain_takes_rates_with_units(checked):
    expected = Chain.from_matrix(rates=[[0, 0.5], [24, 0]], states=["up", "down"])
    typed = Chain.from_matrix(rates=[[0, "1/2 d"], ["1/h", 0]], time_unit="d")
    triples = (
        "{kind: chain, time_unit: d, start: down, rates: {triples: [[up, down, 1/2 d], [down, up, 1/h]]}}"
    )
    family = (
        "{kind: repairman, time_unit: d, machines: 1, failure_rate: 1/2 d, facilities: {repair_rate: 1/h}}"
    )
    from_specs = [checked(f"model: {model}").model.build() for model in (triples, family)]
    for chain in (typed, *from_specs):
        np.testing.assert_allclose(chain.holding, expected.holding)
    assert from_specs[0].start == 1


@pytest.mark.parametrize(
    ("content", "keys", "unit", "mean"),
    [
        ("talk\n00:03:00\n00:05:00\n", "", "min", 4),
        ("talk\n00:03:00\n00:05:00\n", "", "null", 240),
        ("talk\n180\n300\n", ", unit: s", "min", 4),
        ("talk\n180\n300\n", "", "min", 240),
    ],
)
def test_recorded_times_come_into_the_unit(checked, content, keys, unit, mean):
    law = f"{{dist: empirical, file: talk.csv{keys}}}"
    text = f"model: {{kind: queue, time_unit: {unit}, arrival_rate: 0.001, service: {law}}}"
    assert checked(text, talk=content).model.build().service.mean == mean


OPENING_HOURS = Schedule((0, 2, 3, 0), (0, 690, 720, 750))


@pytest.mark.parametrize(
    ("content", "keys", "expected"),
    [
        ("rate\n1\n0\n2\n", "", Schedule((1, 0, 2))),
        ("slot,calls\n1,60\n2,90\n", ", start: none, column: calls, per: 30 min", Schedule((2, 3))),
        ("from,rate\n0,1\n480,2\n", "", Schedule((1, 2), (0, 480))),
        ("hour;rate\n0;1\n8,5;2,5\n", "", Schedule((1, 2.5), (0, 510))),
        ("hour,rate\n0,60\n8,120\n", ", per: h", Schedule((1, 2), (0, 480))),
        ("time,calls\n11:30,60\n12:00,90\n", ", per: slot", OPENING_HOURS),
        ("Interval;Offered;AHT\n11:30-12:00;60;3\n12:00-12:30;90;4\n",
         ", per: slot, column: Offered", OPENING_HOURS),
        ("calls,start\n60,11:30 AM\n90,12:00 PM\n", ", per: slot", OPENING_HOURS),
        ("time,rate\n11:30:00,2\n12:00:00,3\n", "", OPENING_HOURS),
        ("from,to,calls\n0:00,1:00,60\n23:00,0:00,120\n",
         ", per: slot", Schedule((1, 0, 2, 0), (0, 60, 1380, 1440))),
    ],
)  # fmt: skip
def test_rates_from_a_file(checked, content, keys, expected):
    spec = checked(DAY, f"model.arrival_rate={{file: rates.csv{keys}}}", rates=content)
    assert spec.model.build().arrival_rate == expected


@pytest.mark.parametrize(
    ("content", "keys", "message"),
    [
        ("time,calls\n08:00,60\n08:30,90\n", "", "could be counts or rates; give `per: slot`"),
        ("slot,rate\n1,60\n2,90\n", "", "'1' under slot is not a start time"),
        ("time,rate\n2024-01-31 08:00,1\n2024-01-31 09:00,1\n", "", "is not a start time"),
        ("time,calls\n08:00,1\n08:30,2\n10:00,3\n", ", per: slot", "row 2 under the header is 3 times"),
        ("time,rate\n08:00,1\n09:00,2\n08:00,3\n", "", "08:00 does not come after that at 09:00"),
        ("time,rate\n08:00,1\n09:00,\n10:00,1\n", "", "row 2 under the header needs a number"),
        ("hour,rate\n8.00,1\n8.30,2\n9.00,1\n", "", "8.30 under hour could be a time of day or a decimal"),
        ("from,rate\n0,1\nNA,2\n", "", "row 2 under the header needs a time under from"),
        ("time,rate\n0,1\n8 h,2\n600,1\n", "", "'600' under time is not a start time"),
        ("calls\n60\n90\n", ", per: slot", "does not show how long a slot is"),
        ("calls\n60\n90\n", ", per: fortnight", "expected slot, or a length of time"),
        ("time,rate\n00:00,1\n25:00,2\n", "", "the period ends"),
    ],
)
def test_a_doubtful_file_is_refused(checked, content, keys, message):
    with pytest.raises(InputError, match=message):
        checked(DAY, f"model.arrival_rate={{file: rates.csv{keys}}}", rates=content)


@pytest.mark.parametrize(
    ("setting", "message"),
    [
        ("model.time_unit=null", "has a unit, so the model needs a time_unit"),
        ("model.time_unit=weeks", "model.time_unit: unknown unit of time 'weeks'"),
        ("model.service.sd=3/h", "model.service.sd: expected a length of time"),
        ("model.service.sd=0 s", "model.service.sd: sd must be above 0"),
        ("model.arrival_rate=5 min", "model.arrival_rate: expected a rate"),
        ("model.servers={0: 1, 1 h: 2, 60 min: 3}", "model.servers.60 min: this start time is given twice"),
        ("model.servers={0: 1, noon: 2}", "model.servers.noon: expected a start time"),
        ("model.servers=[1, 2.5]", "model.servers.1: expected a whole number"),
        ("estimate.warmup=3 d", "estimate.warmup: warmup must end before the horizon"),
    ],
)
def test_errors_name_their_key(checked, setting, message):
    with pytest.raises(InputError, match=message):
        checked(DAY, setting)


def test_what_only_a_plan_can_see_is_refused():
    model = {
        "kind": "queue",
        "time_unit": "s",
        "arrival_rate": 1,
        "service": {"dist": "exponential", "mean": 0.5},
    }
    with pytest.raises(InputError, match="number is not a time"):
        plan_runs(open_spec({"model": model, "estimate": {"measures": "prob(number > 5 s)"}}))
    with pytest.raises(InputError, match="same time_unit"):
        plan_runs(open_spec({"model": model, "compare": {"a": {}, "b": {"model.time_unit": "h"}}}))


def test_setting_gaps_withdraws_the_rate(checked):
    assert (
        checked(DAY, "model.interarrival={dist: deterministic, value: 1 h}").model.build().interarrival.mean
        == 60
    )
