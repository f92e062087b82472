import math

import pytest
from hypothesis import given
from hypothesis import strategies as st

from regensim.errors import InputError
from regensim.estimators.precision import Precision
from regensim_experiments.specs.fields import parse_number
from support.specs import QUEUE, read, refusal


@pytest.mark.parametrize("typed", ["1e6", "1.0e6", "1_000_000", "1E+06", "1000000.0", "'1e6'", "2e6/2"])
def test_every_spelling_of_a_million(tmp_path, typed):
    request = read(tmp_path, QUEUE + f"estimate: {{observations: {typed}}}").estimate.build()
    assert request.observations == 1_000_000
    assert type(request.observations) is int


@given(st.floats(allow_nan=False, allow_infinity=False))
def test_any_float_reads_back(number):
    assert parse_number(repr(number)) == number


def test_a_leading_zero_is_not_octal():
    assert parse_number("010") == 10


@pytest.mark.parametrize("typed", ["nan", ".inf", "1e999", "1/0", "0x10", "1:30", "true", "1_", "", "2*3"])
def test_what_is_not_a_finite_number_is_refused(typed):
    with pytest.raises(InputError):
        parse_number(typed)


@pytest.mark.parametrize("block", ["\n  observations: 1,000", " {observations: 1,000}", " {precision: 0,5}"])
def test_a_comma_in_a_number_is_explained(tmp_path, block):
    assert "decimal point" in refusal(tmp_path, QUEUE + "estimate:" + block)


def test_a_long_seed_keeps_its_last_digit(tmp_path):
    assert read(tmp_path, QUEUE, f"seed={2**70 + 1}").seed == 2**70 + 1


@pytest.mark.parametrize("setting", ["seed=-1", "seed=1.5", "model.servers=2.5", "model.servers=0"])
def test_counts_must_be_whole_and_in_range(tmp_path, setting):
    assert refusal(tmp_path, QUEUE, setting).startswith(f"--set {setting}: ")


@pytest.mark.parametrize(
    ("typed", "meant"),
    [("1%", Precision(0.01, True)), ("1/2 %", Precision(0.005, True)), ("5e-2", Precision(0.05, False))],
)
def test_precision_is_relative_only_with_a_percent_sign(tmp_path, typed, meant):
    assert read(tmp_path, QUEUE + f"estimate:\n  precision: {typed}").estimate.build().precision == meant


def test_confidence_may_be_a_percentage_but_not_a_bare_95(tmp_path):
    assert read(tmp_path, QUEUE, "estimate.confidence=90%").estimate.confidence == 0.9
    assert "like 0.95" in refusal(tmp_path, QUEUE, "estimate.confidence=95")


def test_infinite_servers_and_unlimited_room(tmp_path):
    queue = read(tmp_path, QUEUE + "  servers: Infinite\n  waiting_room: unlimited").model.build()
    assert (queue.servers, queue.waiting_room) == (math.inf, None)


def test_names_are_kept_as_typed(tmp_path):
    names = ["on", "off", "no", "010", "1e3", "1.50", "True"]
    identity = [[int(row == column) for column in names] for row in names]
    chain = f"model: {{kind: chain, states: [{', '.join(names)}], transitions: {identity}}}"
    assert read(tmp_path, chain).model.build().states == tuple(names)
    network = """
        model:
          kind: network
          arrivals: {to: on, interarrival: &time {dist: exponential, mean: 1}}
          stations:
            on: {service: *time, next: {010: 1}}
            010: {service: *time, next: No}
            No: {service: *time}
    """
    assert list(read(tmp_path, network).model.build().stations) == ["on", "010", "No"]
