"""What can be said of a model before it runs: its loads, and whether what is asked of it exists."""

import math
from collections import deque
from typing import NamedTuple

from regensim.errors import InputError, UnstableModelError
from regensim.exact.overload import loads_settle, sure_overload
from regensim.exact.tails import heavy_tailed_station
from regensim.exact.traffic import Traffic, traffic_of, working_servers
from regensim.kernels.network.records import NONE
from regensim.kernels.network.wiring import Wiring
from regensim.models.chain import Chain
from regensim.models.kinds import Model
from regensim.models.measures import parse_measures
from regensim.models.network import Network, Station, as_network
from regensim.procedures.hazards import at_station
from regensim.procedures.request import Request
from regensim.procedures.windows import steady_form, window_of

_THIEVES = {"blocking": "blocking", "limits": "a limit", "pools": "a shared pool", "preemption": "preemption"}
"""The behaviours that take capacity which the loads count on, as a refusal names them."""
_TO_A_HORIZON = "to study a limited time from empty, give a horizon"
_PASSED_TRIAL: deque[Model] = deque(maxlen=16)
"""The latest models to pass a trial run. A spec's are checked once when planned, and again when run."""


class StationLoad(NamedTuple):
    """`load` is the work offered per working server, if nobody is lost or gives up.

    Populations add nothing to it, and it is NaN for a closed network. `servers` counts those of all copies.
    """

    name: str
    servers: float
    mean_service: float
    load: float


def check_model(model: Model, request: Request) -> list[StationLoad]:
    """The stations' loads. Raises InputError, or UnstableModelError if a measure has no steady value."""
    measures = parse_measures(request.measures, model)
    window = window_of(model, request)
    if isinstance(model, Chain):
        if not request.horizon:
            model.require_irreducible()
        return []
    network = steady_form(model, window)
    if request.method == "regenerative" and Wiring(network).anchor == NONE:
        raise InputError(
            "the regenerative method needs an open model that starts afresh when it empties: at most one "
            "arrival stream that is not exponential, and no other clock to remember; use method: auto",
            ("method",),
        )
    traffic = traffic_of(network)
    if traffic is None:
        if not request.horizon:
            _require_no_backlog(model, request, network, None)
        stations = network.stations.items()
        return [
            StationLoad(name, s.all_servers, s.service.mean, math.nan) for name, s in stations if s.service
        ]
    loads = {name: _load(network, traffic, name) for name in network.stations}
    _require_time_to_pass(network, traffic)
    if request.horizon:
        return list(loads.values())
    _require_capacity(model, steady_form(model, window, with_overtime=True), network, traffic, loads)
    for measure in measures:
        if name := heavy_tailed_station(network, traffic, measure, 2):
            station = network.stations[name]
            times = "service" + " or repair" * bool(station.breakdowns)
            restarts = ", with its restarts," * (station.preemption == "restart")
            raise UnstableModelError(
                f"the mean {measure.name} is infinite: the {times} time{at_station(model, name)}{restarts} "
                "has an infinite variance; ask for a quantile or a probability",
                _place(model, name, "service"),
            )
    _require_no_backlog(model, request, network, traffic)
    return list(loads.values())


def _load(network: Network, traffic: Traffic, name: str) -> StationLoad:
    station, flows = network.stations[name], traffic.flows[traffic.index[name]]
    rate, work = sum(flow.rate for flow in flows), sum(flow.rate * flow.service.mean for flow in flows)
    offered = sum(
        flow.rate * flow.moment(1) for flow in flows if flow.customer_class not in network.populations
    )
    load = offered / working_servers(station) if network.inflows else math.nan
    unvisited = station.service.mean if station.service else math.nan
    return StationLoad(name, station.all_servers, work / rate if rate else unvisited, load)


def _require_time_to_pass(network: Network, traffic: Traffic) -> None:
    timed = {flow.customer_class or "" for flows in traffic.flows for flow in flows if flow.service.mean}
    for name in sorted(network.populations.keys() - timed):
        whose, path = (f" of class {name}", ("classes", name)) if name else ("", ("stations",))
        raise UnstableModelError(f"every service time{whose} is 0, so no time ever passes", path)


def _require_capacity(
    model: Model, at_best: Network, network: Network, traffic: Traffic, loads: dict[str, StationLoad]
) -> None:
    """Refuse a station or a pool that is overloaded by those who can neither be lost nor give up.

    `at_best` is the network with all the overtime that its shifts could give.
    """
    if not network.inflows or not sure_overload(at_best, traffic):
        return
    if (overload := sure_overload(network, traffic)) is None:
        return
    kind, name, load = overload
    path: tuple[str, ...]
    if kind == "pool":
        detail, path = (
            f"the work of the stations that use it, on {_count(network.pools[name], 'unit')}",
            ("pools", name),
        )
    else:
        detail, path = _load_detail(network.stations[name], loads[name], load), _place(model, name)
    when = "over the period " * _has_schedules(model)
    raise UnstableModelError(
        f"{kind} {name} is overloaded: its load {when}is {load:.4g} ({detail}), and with a load of 1 or more "
        f"the queue grows without end; {_TO_A_HORIZON}",
        path,
    )


def _load_detail(station: Station, offered: StationLoad, sure_load: float) -> str:
    details = {
        f"mean service time {offered.mean_service:.4g} on {_count(offered.servers, 'server')}": True,
        "less the time under repair": station.breakdowns,
        "with the work that restarts waste": station.preemption == "restart",
        "from those alone who are neither lost nor give up": not math.isclose(sure_load, offered.load),
    }
    return ", ".join(detail for detail, applies in details.items() if applies)


def _has_schedules(model: Model) -> bool:
    return not isinstance(model, Chain) and bool(as_network(model).schedules)


def _count(number: float, noun: str) -> str:
    return f"{number:g} {noun}{'s' * (number != 1)}"


def _require_no_backlog(model: Model, request: Request, network: Network, traffic: Traffic | None) -> None:
    """Where the loads do not settle it, refuse a model whose queue a trial run proves to grow."""
    if loads_settle(network, traffic) or any(model is each for each in tuple(_PASSED_TRIAL)):
        return
    from regensim.procedures.capacity_trial import growing_backlog  # Late, since it loads the event loop.

    assert not isinstance(model, Chain)
    measures = parse_measures(request.measures, model)
    if backlog := growing_backlog(as_network(model), measures, request.controls == "auto"):
        name = backlog.station
        causes = " or ".join(
            words for behaviour, words in _THIEVES.items() if behaviour in network.behaviours
        )
        subject, where = (f"station {name}", "there") if name else ("a limit", "at its gate")
        reason = f"; the loads leave out the capacity that {causes} takes" if causes else ""
        raise UnstableModelError(
            f"{subject} is overloaded: in a trial run about {100 * backlog.share:.2g}% of all arrivals "
            f"piled up {where}, so the queue grows without end{reason}; {_TO_A_HORIZON}",
            _place(model, name) if name else ("limits",),
        )
    _PASSED_TRIAL.append(model)


def _place(model: Model, name: str, *keys: str) -> tuple[str, ...]:
    return ("stations", name) if isinstance(model, Network) else keys or ("service",)
