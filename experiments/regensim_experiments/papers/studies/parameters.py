"""Parameter types that several studies share."""

from typing import Annotated, Any, TypeVar, get_args

from pydantic import AfterValidator, Field

from regensim.basics.validation import confidence_level
from regensim.errors import InputError, UnstableModelError
from regensim.models.chain import Chain
from regensim.models.network import as_network
from regensim.models.station import Discipline
from regensim.procedures.admission import check_model
from regensim.procedures.request import Request
from regensim_experiments.specs.fields import Number, OneOrMany, Share, Whole
from regensim_experiments.specs.queues import NetworkSpec, QueueSpec
from regensim_experiments.specs.sections import by_tag

Item = TypeVar("Item")


def require_single_server(spec: QueueSpec) -> QueueSpec:
    queue = spec.build()
    _refuse(as_network(queue).behaviours - {"waiting_room"})
    if queue.servers != 1 or queue.waiting_room is not None:
        raise InputError("this study needs one server and an unlimited waiting room")
    if queue.load >= 1:
        raise UnstableModelError(f"the queue has a load of {queue.load:g}; a steady state needs less than 1")
    if queue.service.mean == 0 or queue.service.variance == float("inf"):
        raise InputError("this study needs a service time with a mean above 0 and a finite variance")
    return spec


def require_rewarded_chain(spec: Any) -> Any:
    if not isinstance(chain := spec.build(), Chain):
        raise InputError("this study needs a Markov chain", ("kind",))
    if chain.reward is None:
        raise InputError("the states are not numbers, so the chain needs a reward")
    chain.require_irreducible()
    return spec


def _require_stable(spec: NetworkSpec) -> NetworkSpec:
    _refuse(spec.build().behaviours & {"schedules"})
    check_model(spec.build(), Request())
    return spec


def _require_plain(spec: NetworkSpec) -> NetworkSpec:
    _refuse(spec.build().behaviours - {"limits", "waiting_room", "blocking"})
    return _require_stable(spec)


def _refuse(behaviours: frozenset[str]) -> None:
    if names := [
        f"discipline {name}" if name in get_args(Discipline) else name for name in sorted(behaviours)
    ]:
        raise InputError(f"this study cannot allow for the model's {' and '.join(names)}")


def _distinct(values: list[Any]) -> list[Any]:
    if not values or len(set(values)) < len(values):
        raise InputError("list one or more values, each once")
    return values


SingleServer = Annotated[QueueSpec, by_tag("kind", QueueSpec), AfterValidator(require_single_server)]
"""A stable GI/G/1 queue."""
StableNetwork = Annotated[NetworkSpec, by_tag("kind", NetworkSpec), AfterValidator(_require_stable)]
PlainNetwork = Annotated[NetworkSpec, by_tag("kind", NetworkSpec), AfterValidator(_require_plain)]
"""One that a product form can stand in for."""
Distinct = Annotated[OneOrMany[Item], AfterValidator(_distinct)]
Positive = Annotated[Number, Field(gt=0)]
Confidence = Annotated[Share, AfterValidator(confidence_level)]
Replications = Annotated[Whole, Field(ge=2, le=100_000)]
RunLength = Annotated[Whole, Field(ge=10, le=10_000_000)]
"""Cycles or customers of one replication, which is held in memory."""
