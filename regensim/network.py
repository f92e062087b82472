"""The parts that a `regensim.Network` is built from. Their fields are named as the keys of a spec."""

from regensim.models.network import Arrivals, CustomerClass, Limit, Population, Station, Step

__all__ = ["Arrivals", "CustomerClass", "Limit", "Population", "Station", "Step"]
