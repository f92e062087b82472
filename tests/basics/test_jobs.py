import signal
import threading

import pytest

from regensim.basics.jobs import Job, run_in_order, thread_mapper
from regensim.errors import NoAnswerError
from regensim.variates.streams import Streams
from support.jobs import deadlock, draw, draws, numbers


@pytest.mark.parametrize("count", [1, 3, 20])
def test_threads_give_the_same_results_in_the_same_order(count):
    jobs = [Job("0", draw, (0, 0.05)), *draws(8)[1:]]
    assert numbers(thread_mapper(count)(jobs)) == numbers(run_in_order(jobs))
    assert not list(thread_mapper(count)([]))


def press_ctrl_c():
    signal.raise_signal(signal.SIGINT)  # It reaches this thread, so nothing wakes the main one.
    return {}


@pytest.mark.parametrize(("stop", "failure"), [(deadlock, NoAnswerError), (press_ctrl_c, KeyboardInterrupt)])
def test_an_error_or_ctrl_c_ends_the_jobs_under_way_and_starts_no_more(stop, failure):
    started, ended, late = threading.Event(), threading.Event(), []

    def endless():
        streams = Streams(1)
        try:
            while True:
                started.set()
                streams.uniforms("x", 1000)
        finally:
            ended.set()

    def stopper():
        started.wait()
        stop()
        endless()

    jobs = [Job("a", endless, ()), Job("b", stopper, ()), Job("c", late.append, (1,))]
    handler = signal.signal(signal.SIGINT, signal.default_int_handler)
    try:
        with pytest.raises(failure):
            list(thread_mapper(2)(jobs))
    finally:
        signal.signal(signal.SIGINT, handler)
    assert ended.wait(60)
    assert not late
