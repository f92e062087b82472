"""Networks in few words. A bare number stands for an exponential time with that mean."""

from regensim.models.network import Arrivals, Breakdowns, CustomerClass, Network, Population, Station, Visit
from regensim.variates.distributions import Distribution, Exponential


def law(time):
    return time if time is None or isinstance(time, Distribution) else Exponential(time)


def station(service=None, patience=None, **keys):
    return Station(service=law(service), patience=law(patience), **keys)


def failing(up, repair, clock="busy"):
    return Breakdowns(up=law(up), repair=law(repair), clock=clock)


def stream(rate, to, **keys):
    return Arrivals(interarrival=Exponential(1 / rate), to=to, **keys)


def fed(rate, *, batch=1, classes=(), limits=(), pools=(), **stations):
    """One Poisson stream, into the first station."""
    arrivals = [stream(rate, next(iter(stations)), batch=batch)]
    return Network(
        arrivals=arrivals, stations=stations, classes=dict(classes), limits=limits, pools=dict(pools)
    )


def visit(service=None, next=None, patience=None):
    return Visit(service=law(service), next=next, patience=law(patience))


def open_class(rate, priority=0, **visits):
    """Its own Poisson stream, into the first station that it overrides."""
    return CustomerClass(arrivals=[stream(rate, next(iter(visits)))], priority=priority, stations=visits)


def closed_class(size, priority=0, **visits):
    population = Population(size=size, at=next(iter(visits)))
    return CustomerClass(population=population, priority=priority, stations=visits)


def one_station(desk, **classes):
    return Network(stations={"desk": desk}, classes=classes)
