import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from regensim.kernels.lindley import Trap, busy_periods, busy_periods_of, draw_increments, waits
from regensim.models.queue import Queue
from regensim.variates.names import distribution
from regensim.variates.streams import Streams
from support.series import reflect

# Quarters add up exactly, and often land on zero or on a trap's edge.
increment_lists = st.lists(st.integers(-12, 10).map(lambda n: n / 4), max_size=60)


def slow_periods(increments):
    periods, wait = [[]], 0.0
    for increment in increments:
        periods[-1].append((wait, increment))
        wait = max(wait + increment, 0)
        if wait == 0:
            periods.append([])
    rows = []
    for period in periods:
        steps = [increment for _, increment in period]
        rows.append([sum(wait for wait, _ in period), len(period), *[*steps, 0, 0][:2], sum(steps)])
    return np.array(rows).T


@given(increment_lists, st.integers(0, 5))
def test_waits_are_the_reflected_walk(increments, start):
    assert waits(np.array(increments), start).tolist() == reflect(increments, start).tolist()


def test_the_queue_goes_on_from_a_traps_target():
    increments = np.array([1.0, 1.0, 2.0, -0.5, -9.0])
    assert waits(increments, trap=Trap(2, 4, 2.5)).tolist() == [0, 1, 2.5, 4.5, 2.5, 0]


@given(increment_lists)
def test_busy_periods_match_a_customer_by_customer_count(increments):
    np.testing.assert_array_equal(busy_periods_of(np.array(increments)), slow_periods(increments))


def test_busy_periods_carry_on_across_blocks():
    queue = Queue(
        interarrival=distribution("exponential", rate=0.98), service=distribution("exponential", rate=1)
    )
    periods = busy_periods(queue, Streams(1), 1500)
    customers = int(periods.lengths.sum())
    assert customers > 40_000
    expected = slow_periods(draw_increments(queue, Streams(1), customers))[:, :-1]
    assert np.array(periods) == pytest.approx(expected)
