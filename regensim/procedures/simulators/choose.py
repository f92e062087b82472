"""The simulator for a model."""

from collections.abc import Sequence

from regensim.models.chain import Chain
from regensim.models.kinds import Model
from regensim.models.measures import OVER_TIME, Measure
from regensim.models.network import Network, as_network
from regensim.models.queue import Queue
from regensim.procedures.request import Request
from regensim.procedures.simulators.base import Simulator
from regensim.procedures.windows import window_of
from regensim.variates.streams import Streams


def simulator_for(model: Model, measures: Sequence[Measure], request: Request, streams: Streams) -> Simulator:
    """Each kernel is imported only if it is used, since loading compiled code is much of a short run."""
    controlled = request.controls == "auto"
    window = window_of(model, request)
    if isinstance(model, Chain):
        from regensim.procedures.simulators.chain import ChainSimulator

        steady = ChainSimulator(model, measures, controlled, streams, request.budget // 16)
        if window is None:
            return steady
        from regensim.procedures.simulators.chain_days import ChainDays

        days = ChainDays(model, measures, window, steady).size_up(streams, request.budget)
        days.spent += steady.spent
        return days
    if window:
        from regensim.procedures.simulators.network_days import NetworkDays

        return NetworkDays(as_network(model), measures, window, controlled).size_up(streams, request.budget)
    if isinstance(model, Network) or not _has_recursion(model) or any(map(_needs_events, measures)):
        from regensim.procedures.simulators.network import NetworkSimulator

        return NetworkSimulator(as_network(model), measures, controlled)
    from regensim.procedures.simulators.single_server import SingleServerSimulator

    return SingleServerSimulator(model, measures, controlled)


def _has_recursion(queue: Queue) -> bool:
    """Whether each wait follows from the one before, which is quicker than simulating events."""
    return queue.is_plain and queue.servers == 1 and queue.waiting_room is None


def _needs_events(measure: Measure) -> bool:
    of_levels = measure.statistic != "mean" and measure.quantity in OVER_TIME
    return of_levels or measure.quantity in ("abandonment", "service_level", "availability", "blocked")
