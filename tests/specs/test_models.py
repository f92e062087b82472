import math

import numpy as np
import pytest

from regensim.variates.names import PARAMETER_SETS
from regensim_experiments.specs.distributions import DistributionSpec
from support.specs import QUEUE, read, refusal, write

MEANS = {
    "exponential, mean: 10": 10,
    "exponential, rate: 0.1": 10,
    "deterministic, value: 1/3": 1 / 3,
    "uniform, low: 1, high: 3": 2,
    "triangular, low: 0, mode: 1, high: 5": 2,
    "erlang, shape: 3, mean: 2": 2,
    "gamma, shape: 0.5, mean: 2": 2,
    "weibull, shape: 3.1, mean: 15": 15,
    "weibull, shape: 0.5, scale: 3": 6,
    "lognormal, mean: 100, sd: 10": 100,
    "lognormal, mu: 0, sigma: 1": math.exp(0.5),
    "hyperexponential, means: [1, 4, 7], probabilities: [1/3, 1/3, 1/3]": 4,
    "empirical, values: [1, 2, 6]": 3,
    "scipy, name: pareto, params: {b: 3}": 1.5,
}


@pytest.mark.parametrize("law", MEANS)
def test_each_distribution_has_the_mean_its_parameters_imply(tmp_path, law):
    queue = read(tmp_path, QUEUE, f"model.service={{dist: {law}}}").model.build()
    assert queue.service.mean == pytest.approx(MEANS[law])


def test_a_spec_can_give_every_parameter_that_the_library_takes():
    taken = {name for choices in PARAMETER_SETS.values() for names in choices for name in names}
    assert taken <= DistributionSpec.model_fields.keys()


def test_mean_and_rate_together_are_refused(tmp_path):
    message = refusal(tmp_path, QUEUE.replace("mean: 1", "mean: 1, rate: 1"))
    assert "line 5: model.service: exponential takes (mean) or (rate)" in message


def test_empirical_values_are_read_beside_the_spec_and_travel_with_the_model(tmp_path):
    data = write(tmp_path, "id,minutes\n1,2\n2,4\n3,9\n", "times.csv")
    spec = read(tmp_path, QUEUE, "model.service={dist: empirical, file: times.csv, column: minutes}")
    data.unlink()
    assert spec.model.build().service.values.tolist() == [2, 4, 9]


def test_a_missing_data_file_is_reported_at_its_line(tmp_path):
    message = refusal(tmp_path, QUEUE.replace("exponential, mean: 1", "empirical, file: gone.csv"))
    assert "line 5: model.service.file: there is no file gone.csv" in message


@pytest.mark.parametrize(
    "row", ["[0.2, 0.4, 0.3, 0.1]", "[0.7, 0.2, 0.1]", "[1/3, 1/3, 1/3]", "[0.3333, 0.3333, 0.3333]"]
)
def test_rounded_probabilities_are_renormalised(tmp_path, row):
    rows = ", ".join([row] * (row.count(",") + 1))
    chain = read(tmp_path, f"model: {{kind: chain, transitions: [{rows}]}}").model.build()
    assert chain.matrix.sum(axis=1) == pytest.approx(1, abs=1e-15)


def test_a_row_that_does_not_sum_to_one_is_named_with_its_sum(tmp_path):
    message = refusal(tmp_path, "model:\n  kind: chain\n  transitions:\n  - [0.5, 0.5]\n  - [0.5, 0.6]")
    assert "line 5: model.transitions.1: row 2" in message
    assert "sum to 1.1" in message


def test_classes_carry_their_own_routes(tmp_path):
    network = read(
        tmp_path,
        """
        model:
          kind: network
          arrivals: {interarrival: {dist: exponential, rate: 0.8}}
          stations:
            desk:
            till: {service: {dist: exponential, mean: 3}}
          classes:
            urgent: {share: 25%, priority: 1, route: [{station: desk, service: {dist: exponential, mean: 1}}]}
            normal: {share: 3/4, priority: 2, route: [till]}
          limits: [{stations: [desk, till], size: 5}]
        """,
    ).model.build()
    urgent, normal = network.classes.values()
    assert (urgent.share, urgent.route[0].service.mean, normal.route[0].station) == (0.25, 1, "till")
    assert network.limits[0].size == 5


DENSE = "states: [up, 010], rates: [[-3, 3], [4, -4]], reward: [1, 0]"


@pytest.mark.parametrize(
    "sparse",
    [
        "rates: {triples: [[up, 010, 3], [010, up, 4]]}, reward: [1, 0]",
        "states: [up, 010], rates: {triples: [[010, up, 4], [up, 010, 3], [up, up, -3]]}, reward: [1, 0]",
        "rates: {file: moves.csv}, reward: {file: rewards.csv}",
    ],
)
def test_triples_give_the_chain_that_the_matrix_gives(tmp_path, sparse):
    write(tmp_path, "From,To,rate\nup,010,3\n010,up,4\n", "moves.csv")
    write(tmp_path, "state,reward\nup,1\n", "rewards.csv")
    ours, dense = (
        read(tmp_path, f"model: {{kind: chain, {keys}}}").model.build() for keys in (sparse, DENSE)
    )
    for name in ("states", "offsets", "targets", "probabilities", "holding", "reward"):
        np.testing.assert_array_equal(getattr(ours, name), getattr(dense, name))


@pytest.mark.parametrize(
    ("last", "expected"), [("[b, c, 1]", "c is not among the states"), ("[b, a, -1]", "weight below 0")]
)
def test_a_wrong_triple_is_reported_at_its_line(tmp_path, last, expected):
    message = refusal(tmp_path, f"model:\n kind: chain\n transitions:\n  triples:\n  - [a, b, 1]\n  - {last}")
    assert "line 6" in message
    assert expected in message


def test_a_missing_weight_in_the_first_row_is_not_taken_for_the_header(tmp_path):
    write(tmp_path, "from,to,rate\na,b,NA\nb,c,1\nc,a,2\n", "moves.csv")
    assert "row 1 under the header" in refusal(tmp_path, "model: {kind: chain, rates: {file: moves.csv}}")


def test_a_chain_of_100_000_states_fits_in_a_file(tmp_path):
    size = 100_000
    moves = "".join(f"{i},{max(i - 1, 0)},0.6\n{i},{min(i + 1, size - 1)},0.4\n" for i in range(size))
    write(tmp_path, "from,to,probability\n" + moves, "walk.csv")
    chain = read(tmp_path, "model: {kind: chain, transitions: {file: walk.csv}}").model.build()
    assert chain.matrix[70_000, 70_001] == 0.4
    assert chain.reward.tolist() == list(range(size))
