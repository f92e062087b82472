import pytest

from regensim.errors import InputError
from regensim_experiments.api.run_spec import open_spec
from regensim_experiments.specs.estimation import EstimationSpec
from regensim_experiments.specs.sweeps import sweep_points, variants
from support.specs import NETWORK, QUEUE, read, refusal, write


def points(folder, text, **options):
    document = open_spec(write(folder, text), **options)
    return [(values, point.validate(EstimationSpec)) for values, point in sweep_points(document)]


def test_a_value_behind_an_alias_changes_only_where_it_is_set(tmp_path):
    stations = read(tmp_path, NETWORK, "model.stations.pay.service.mean=9").model.build().stations
    assert (stations["order"].service.mean, stations["pay"].service.mean) == (5, 9)


@pytest.mark.parametrize("path", ["arrivals", "arrivals.0", "arrivals[0]"])
@pytest.mark.parametrize("brackets", [False, True])
def test_a_lone_stream_can_be_reached_with_or_without_its_position(tmp_path, path, brackets):
    text = NETWORK.replace("{to:", "[{to:").replace("20}}", "20}}]") if brackets else NETWORK
    network = read(tmp_path, text, f"model.{path}.interarrival.mean=30").model.build()
    assert network.arrivals[0].interarrival.mean == 30


def test_a_path_goes_through_a_name_with_a_dot(tmp_path):
    network = read(tmp_path, NETWORK.replace("pay", "no.2"), "model.stations.no.2.servers=5").model.build()
    assert network.stations["no.2"].servers == 5


def test_setting_one_of_two_rivals_withdraws_the_other(tmp_path):
    spec = read(
        tmp_path, QUEUE + "estimate: {precision: 1%}", "model.service.rate=4", "estimate.observations=1e4"
    )
    assert spec.model.build().service.mean == 0.25
    assert spec.estimate.build().precision is None


def test_null_removes_a_key(tmp_path):
    assert read(tmp_path, QUEUE + "  waiting_room: 3", "model.waiting_room=null").model.waiting_room is None


@pytest.mark.parametrize(
    ("setting", "expected"),
    [
        ("model.stations.pai.servers=3", "did you mean pay?"),
        ("model.stations.pay.servrs=3", "did you mean servers?"),
        ("modl.stations=3", "did you mean model?"),
        ("model.kind.x=3", "single value"),
        ("model.servers", "write path=value"),
        ("model..x=1", "there is no ''"),
        ("seed=[1", "not valid YAML"),
    ],
)
def test_a_wrong_setting_is_blamed_and_not_the_file(tmp_path, setting, expected):
    message = refusal(tmp_path, NETWORK, setting)
    assert message.startswith(f"--set {setting}: ")
    assert expected in message


def test_a_sweep_runs_every_combination_and_can_vary_the_seed(tmp_path):
    swept = points(tmp_path, QUEUE + "sweep: {model.service.mean: [1/2, 1], seed: [1, 2]}")
    expected = [(0.5, 1), (0.5, 2), (1, 1), (1, 2)]
    assert [tuple(values.values()) for values, _ in swept] == expected
    assert [(spec.model.build().service.mean, spec.seed) for _, spec in swept] == expected


def test_a_sweep_can_supply_what_the_model_leaves_out(tmp_path):
    swept = points(tmp_path, QUEUE.replace(", rate: 0.5", "") + "sweep: {model.interarrival.rate: [0.25]}")
    assert swept[0][1].model.build().load == 0.25


def test_a_part_is_swept_inside_a_swept_whole_whatever_their_order(tmp_path):
    sweep = "sweep: {model.service.mean: [3], model.service: [{dist: gamma, shape: 2, mean: 1}]}"
    assert points(tmp_path, QUEUE + sweep)[0][1].model.build().service.mean == 3


def test_the_command_line_fixes_a_path_that_the_spec_sweeps(tmp_path):
    text = QUEUE + "sweep: {seed: [1, 2], model.servers: [1, 2], model.service.mean: [1, 2]}"
    swept = points(tmp_path, text, seed=5, settings=["model.servers=4"])
    assert [values for values, _ in swept] == [{"model.service.mean": 1}, {"model.service.mean": 2}]
    assert {(spec.seed, spec.model.servers) for _, spec in swept} == {(5, 4)}


def test_the_command_line_can_add_a_sweep(tmp_path):
    swept = points(tmp_path, QUEUE, settings=["sweep.model.servers=[2, 3]"])
    assert [spec.model.servers for _, spec in swept] == [2, 3]


def test_a_wrong_swept_value_is_reported_at_its_own_line(tmp_path):
    with pytest.raises(InputError, match=r"line 9: model\.servers: expected a number"):
        points(tmp_path, QUEUE + "sweep:\n  model.servers:\n  - 1\n  - two")


def test_variants_override_the_model_in_the_order_written(tmp_path):
    document = open_spec(
        write(tmp_path, QUEUE + "compare:\n  z:\n  a: {model.servers: 2, model.service.mean: 2}")
    )
    models = {name: each.validate(EstimationSpec).model.build() for name, each in variants(document).items()}
    assert [(name, model.servers, model.service.mean) for name, model in models.items()] == [
        ("z", 1, 1),
        ("a", 2, 2),
    ]


@pytest.mark.parametrize(
    ("block", "expected"),
    [
        ("compare: {only: {}}", "from 2 to"),
        ("compare: {a: {}, b: {seed: 2}}", "changes the model only"),
        ("sweep: {model.servers: 2}", "a path and its values"),
        ("sweep: {model.servers: []}", "a path and its values"),
        ("sweep: {sweep.seed: [[1]]}", "cannot vary itself"),
    ],
)
def test_malformed_sweeps_and_comparisons(tmp_path, block, expected):
    assert expected in refusal(tmp_path, QUEUE + block)
