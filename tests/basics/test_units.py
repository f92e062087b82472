import pytest
from hypothesis import given
from hypothesis import strategies as st

from regensim import InputError
from regensim.basics.units import as_rate, as_start, as_time

UNITS = st.sampled_from(["ms", "s", "min", "h", "d"])


@pytest.mark.parametrize(
    ("text", "minutes"),
    [
        ("90 s", 1.5),
        ("90s", 1.5),
        ("1 h 30 min", 90),
        ("0.1 Hours", 6),
        ("1d", 1440),
        ("1.2e5 ms", 2),
        (7, 7),
    ],
)
def test_times(text, minutes):
    assert as_time(text, "min") == minutes


@pytest.mark.parametrize(
    ("text", "rate"), [("120/h", 2), ("90 per 30 min", 3), ("1 / s", 60), ("60/2 h", 0.5)]
)
def test_rates(text, rate):
    assert as_rate(text, "min") == rate


def test_only_a_start_may_be_a_time_of_day():
    assert (as_start("08:30", "h"), as_start("0:00:30", "min"), as_start("2 h", "min")) == (8.5, 0.5, 120)
    with pytest.raises(InputError, match="length of time"):
        as_time("08:30", "h")


@pytest.mark.parametrize(
    ("read", "text", "unit", "message"),
    [
        (as_time, "5 min", None, "needs a time_unit"),
        (as_time, "5 m", "s", "unknown unit of time 'm'"),
        (as_time, "5/min", "s", "expected a length of time"),
        (as_rate, "5 min", "s", "expected a rate"),
        (as_rate, "5/0 min", "s", "expected a rate"),
    ],
)
def test_refusals(read, text, unit, message):
    with pytest.raises(InputError, match=message):
        read(text, unit)


@given(st.floats(1e-6, 1e6), UNITS, UNITS)
def test_one_in_a_time_is_the_inverse_of_that_time(amount, written, unit):
    assert as_time(f"{amount} {written}", unit) * as_rate(f"1/{amount} {written}", unit) == pytest.approx(1)
