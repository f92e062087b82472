import pickle

import numpy as np
import pytest
from scipy import stats

from regensim import Accumulator, InputError, estimate_series
from support.series import mm1_levels, mm1_waits


def test_one_at_a_time_or_all_at_once_it_agrees_with_the_whole_series():
    waits = mm1_waits(np.random.default_rng(1), 50_001, 0.5, present=100)
    singly, together = Accumulator(), Accumulator()
    for wait in waits:
        singly.add(wait)
    together.extend(waits)
    result, whole = singly.estimate(), estimate_series(waits)
    assert result.lower == pytest.approx(together.estimate().lower)
    assert result.observations == 50_001
    assert abs(result.estimate - whole.estimate) < 0.3 * whole.std_error
    assert abs(waits.mean() - whole.estimate) > 3 * whole.std_error


def test_levels_are_weighted_by_time():
    few = Accumulator()
    for time, level in [(0, 0), (1, 1), (10, 0)]:
        few.add(level, time=time)
    assert (few.estimate().estimate, few.estimate().trusted) == (0.9, False)
    many = Accumulator()
    for time, level in zip(*mm1_levels(np.random.default_rng(1), 30_000, 0.5), strict=True):
        many.add(level, time=time)
    assert abs(many.estimate().estimate - 1) < 4 * many.estimate().std_error < 0.3


def test_its_size_does_not_grow_with_the_run():
    accumulator, rng = Accumulator(), np.random.default_rng(1)
    for _ in range(10):
        accumulator.extend(rng.random(300_000))
        assert len(pickle.dumps(accumulator)) < 2048 * 2 * 10


def test_stopping_when_precise_enough_keeps_the_coverage():
    rng, hits = np.random.default_rng(1), 0
    for _ in range(200):
        accumulator = Accumulator(confidence=0.9)
        for block in mm1_waits(rng, 60_000, 0.5).reshape(-1, 1000):
            accumulator.extend(block)
            if accumulator.precise_enough("15%"):
                break
        result = accumulator.estimate()
        assert result.half_width <= 0.15 * result.estimate
        hits += result.lower <= 1 <= result.upper
    assert stats.binomtest(hits, 200, 0.9).pvalue > 0.001


def test_a_narrow_interval_does_not_stop_a_run_that_is_short_or_rests_on_a_few_stretches():
    rng, even, spiky = np.random.default_rng(1), Accumulator(), Accumulator()
    even.extend(rng.normal(size=1999))
    assert not even.precise_enough(100)
    even.add(0)
    assert even.precise_enough(100)
    spiky.extend(rng.normal(size=8000) + 100 * (np.arange(8000) % 800 == 400))
    assert spiky.estimate().half_width < 1
    assert not spiky.precise_enough(100)


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("values", [[], [None] * 5, np.zeros(10_000), np.arange(10_000)])
def test_nothing_a_constant_or_a_ramp_is_never_precise_enough(values):
    accumulator = Accumulator()
    accumulator.extend(values)
    assert not accumulator.precise_enough("50%")
    assert not accumulator.estimate().trusted


def test_misuse_is_explained():
    accumulator = Accumulator()
    accumulator.add(1, time=5)
    for arguments, message in [({"time": 4}, "backwards"), ({}, "with every value or with none")]:
        with pytest.raises(InputError, match=message):
            accumulator.add(1, **arguments)
    with pytest.raises(InputError, match="one number"):
        accumulator.add([1, 2])
    with pytest.raises(InputError, match="precision must be"):
        accumulator.precise_enough("soon")
