import json

import jsonschema
import pytest
import yaml

from regensim_experiments.api.schema import spec_schema
from regensim_experiments.specs.distributions import DistributionSpec
from support.specs import QUEUE, read, refusal, write

MEANS = {
    "normal, mean: 1, sd: 1": 1.2876,
    "normal, mean: 1, sd: 1, low: 1, shift: 2": 3.79788,
    "mixture, of: [{dist: uniform, low: 3, high: 5}, {dist: exponential, mean: 1}],"
    " probabilities: [25%, 75%]": 1.75,
    "scipy, name: truncnorm, params: {a: -3, b: .inf, loc: 0.3, scale: 0.1}": 0.300444,
}


@pytest.fixture(scope="module")
def schema():
    return jsonschema.Draft202012Validator(spec_schema())


@pytest.mark.parametrize("law", MEANS)
def test_a_law_has_its_mean_meets_the_schema_and_survives_the_manifest(tmp_path, schema, law):
    spec = read(tmp_path, QUEUE, f"model.service={{dist: {law}}}")
    stored = json.loads(json.dumps(spec.resolved(), allow_nan=False))
    assert spec.model.build().service.mean == pytest.approx(MEANS[law], rel=1e-5)
    assert DistributionSpec.model_validate(stored["model"]["service"]).build() == spec.model.build().service
    schema.validate(stored)
    stored["model"]["service"] = yaml.safe_load(f"{{dist: {law}}}")
    schema.validate(stored)


def test_a_part_of_a_mixture_may_come_from_a_file(tmp_path):
    write(tmp_path, "minutes\n2\n4\n", "times.csv")
    parts = "[{dist: empirical, file: times.csv, shift: 1}, {dist: deterministic, value: 0}]"
    spec = read(tmp_path, QUEUE, f"model.service={{dist: mixture, of: {parts}, probabilities: [1/2, 1/2]}}")
    assert spec.model.build().service.mean == 2


def test_a_wrong_part_of_a_mixture_is_located(tmp_path):
    law = "mixture, probabilities: [1], of: [{dist: normal, mean: 1, sd: 0}]"
    message = refusal(tmp_path, QUEUE.replace("exponential, mean: 1", law))
    assert "line 5: model.service.of" in message
    assert "sd must be above 0" in message
