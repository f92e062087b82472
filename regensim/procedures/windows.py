"""The stretch of time that a request asks of a model, if it is not a plain steady state."""

from regensim.errors import InputError
from regensim.models.averaged import averaged
from regensim.models.chain import Chain
from regensim.models.kinds import Model
from regensim.models.network import Network, as_network
from regensim.models.queue import Queue
from regensim.models.window import Window
from regensim.procedures.request import Request


def window_of(model: Model, request: Request) -> Window | None:
    if request.horizon:
        if isinstance(model, Chain) and not model.continuous:
            _require_whole_steps(request)
        return Window(request.horizon, False, request.warmup, request.by, request.unfinished == "follow")
    schedules = {} if isinstance(model, Chain) else as_network(model).schedules
    if not schedules and not request.by:
        return None
    if isinstance(model, Chain):
        raise InputError("by needs a horizon, since a chain's steady state has no time of day", ("by",))
    if model.period is None and schedules:
        raise InputError("a schedule needs a period to repeat in, or a horizon in estimate to end at")
    if model.period is None:
        raise InputError("by needs a horizon, or a model with a period, to divide into bins", ("by",))
    if request.method == "regenerative":
        raise InputError("a model with a time of day is run by whole periods; use method: auto", ("method",))
    return Window(model.period, True, by=request.by)


def steady_form(model: Queue | Network, window: Window | None, *, with_overtime: bool = False) -> Network:
    """The network with its schedules averaged, which is what loads and other forethought are worked on."""
    network = as_network(model)
    return (
        averaged(network, model.period or window.length, with_overtime=with_overtime) if window else network
    )


def _require_whole_steps(request: Request) -> None:
    for name in ("horizon", "warmup", "by"):
        if (time := getattr(request, name)) and time % 1:
            raise InputError(f"{name} must be a whole number of the chain's steps, not {time:g}", (name,))
