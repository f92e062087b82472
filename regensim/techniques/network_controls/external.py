"""The model behind an external control: a twin with a known answer, run on the same random numbers."""

from dataclasses import replace

from regensim.models.network import Network, Station
from regensim.variates.distributions import Distribution, Exponential


def _exponential(law: Distribution | None) -> Distribution | None:
    return Exponential(law.mean) if law and law.mean > 0 else law


def exponential_twin(network: Network) -> Network:
    """The same stations, routing and mean times, made exponential, with no waiting rooms or limits.

    Its streams have the same names, so under common coupling both invert the same uniforms. Its steady
    state has product form. A short run of it has a slightly different mean, which biases the control.
    """
    stations = {
        name: Station(service=_exponential(station.service), servers=station.servers, next=station.next)
        for name, station in network.stations.items()
    }
    arrivals = [replace(each, interarrival=Exponential(each.interarrival.mean)) for each in network.arrivals]
    return Network(stations=stations, arrivals=arrivals, population=network.population)
