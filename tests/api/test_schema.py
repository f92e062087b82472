import json

import pytest
import yaml
from jsonschema import Draft202012Validator

from regensim_experiments.api.schema import spec_schema
from regensim_experiments.specs.bundled import bundled_specs, summary
from support.specs import NETWORK, QUEUE, read, refusal


@pytest.fixture(scope="module")
def validator():
    schema = spec_schema()
    Draft202012Validator.check_schema(schema)
    return Draft202012Validator(schema)


def as_an_editor_sees(text):
    return json.loads(json.dumps(yaml.safe_load(text)))


@pytest.mark.parametrize("name", bundled_specs())
def test_every_bundled_spec_fits_the_schema_and_says_what_it_is(validator, name):
    path = bundled_specs()[name]
    validator.validate(as_an_editor_sees(path.read_text("utf-8")))
    assert summary(path)


@pytest.mark.parametrize(
    "text",
    [
        NETWORK,
        QUEUE + "  servers: Infinite\n  Waiting room: 1e1\nestimate:\n",
        QUEUE.upper() + "estimate: {measures: wait, confidence: 90%, precision: 1/2, method: Batch-Means}",
        QUEUE + "  servers:\nsweep: {seed: [1, 2]}\ncompare: {a: , b: {model.servers: 2}}",
        "model: {kind: chain, states: [on, 010], transitions: [[1/3, 2/3], [50%, 0.5]], reward: [1, -1e0]}",
        "model: {kind: chain, rates: {triples: [[on, off, 3], [off, on, 4]]}}",
    ],
)
def test_the_schema_accepts_what_the_loader_accepts(validator, tmp_path, text):
    validator.validate(read(tmp_path, text).resolved())
    validator.validate(as_an_editor_sees(text))


@pytest.mark.parametrize(
    "text",
    [
        QUEUE + "  servrs: 2",
        QUEUE + "  Servers: many",
        QUEUE + "estimate: {method: guess}",
        QUEUE.replace("{dist: exponential, mean: 1}", "10"),
        QUEUE.replace("  kind: queue\n", ""),
        NETWORK.replace("deterministic", "bell"),
        "seed: 1",
    ],
)
def test_the_schema_refuses_wrong_keys_and_types_as_the_loader_does(validator, tmp_path, text):
    refusal(tmp_path, text)
    assert not validator.is_valid(as_an_editor_sees(text))
