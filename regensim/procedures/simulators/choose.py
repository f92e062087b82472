"""The simulator for a model."""

from collections.abc import Sequence

from regensim.errors import InputError
from regensim.models.chain import Chain
from regensim.models.kinds import Model
from regensim.models.measures import OVER_TIME, SHARES, Measure
from regensim.models.network import Network, as_network
from regensim.procedures.request import Request
from regensim.procedures.simulators.base import Simulator
from regensim.variates.streams import Streams


def simulator_for(model: Model, measures: Sequence[Measure], request: Request, streams: Streams) -> Simulator:
    """Each kernel is imported only if it is used, since loading compiled code is much of a short run."""
    controlled = request.controls == "auto"
    if isinstance(model, Chain):
        from regensim.procedures.simulators.chain import ChainSimulator

        return ChainSimulator(model, measures, controlled, streams, request.budget // 16)
    known = {"limits", "priorities", "waiting_room", "blocking"}
    if unknown := as_network(model).behaviours - known:
        raise InputError(f"{', '.join(sorted(unknown))} cannot be simulated yet")
    for each in measures:
        if each.quantity in (*SHARES[1:], "blocked") or (each.station and each.customer_class):
            raise InputError(f"{each.name} cannot be simulated yet")
    needs_events = any(each.statistic != "mean" and each.quantity in OVER_TIME for each in measures)
    if isinstance(model, Network) or needs_events or model.servers != 1 or model.waiting_room is not None:
        from regensim.procedures.simulators.network import NetworkSimulator

        return NetworkSimulator(as_network(model), measures, controlled)
    from regensim.procedures.simulators.single_server import SingleServerSimulator

    return SingleServerSimulator(model, measures, controlled)
