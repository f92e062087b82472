"""Customers who are lost or give up. They are counted whether or not that was asked.

The count never lengthens a run, so it comes without an interval.
"""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace

from regensim.diagnosis.readings import Reading
from regensim.estimators.estimate import Estimate
from regensim.models.chain import Chain
from regensim.models.kinds import Model
from regensim.models.measures import Measure, parse_measures
from regensim.models.network import as_network
from regensim.procedures.request import Request

_BEHAVIOURS = {"loss": "waiting_room", "abandonment": "patience"}
_WHY_SHOWN = {
    "loss": "Some who came found no room and were lost: `loss` is roughly their share.",
    "abandonment": "Some who came gave up waiting: `abandonment` is roughly their share.",
}
_BLOCK_INSTEAD = "To hold them upstream instead, give the full station `when_full: block`."


def counting_losses(request: Request, models: Sequence[Model]) -> Request:
    behaviours = {
        name for each in models if not isinstance(each, Chain) for name in as_network(each).behaviours
    }
    asked = parse_measures(request.measures, models[0])
    overall = {each.quantity for each in asked if each.station is None and each.customer_class is None}
    unasked = (name for name, cause in _BEHAVIOURS.items() if cause in behaviours and name not in overall)
    return replace(request, unasked=tuple(unasked))


def unasked_measures(request: Request, model: Model) -> list[Measure]:
    if not request.unasked or isinstance(model, Chain):
        return []
    return [replace(each, is_asked=False) for each in parse_measures(request.unasked, model)]


def losses_seen(
    name: str, model: Model, readings: Iterable[tuple[Measure, Reading]], request: Request
) -> Iterator[Estimate]:
    """`name` is the variant's, if there are several."""
    for measure, reading in readings:
        if not measure.is_asked and not measure.span and reading.value > 0:
            advice = [_BLOCK_INSTEAD] * (measure.quantity == "loss" and _loses_midway(model))
            yield Estimate(
                measure=f"{name}:" * bool(name) + measure.name,
                estimate=float(reading.value),
                confidence=request.confidence,
                notes=(_WHY_SHOWN[measure.quantity], *advice),
            )


def _loses_midway(model: Model) -> bool:
    """Whether a station that others feed turns customers away when it is full."""
    if isinstance(model, Chain):
        return False
    network = as_network(model)
    fed = (
        network.stations[network.stops[place].station]
        for origin, place, _ in network.forks()
        if origin and place
    )
    return any(
        each.waiting_room is not None and each.when_full == "lose" and not each.overflow for each in fed
    )
