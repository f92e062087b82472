"""The parts that a `regensim.Network` is built from. Their fields are named as the keys of a spec."""

from regensim.models.network import (
    Arrivals,
    Breakdowns,
    CustomerClass,
    Limit,
    Population,
    Station,
    Step,
    Visit,
)

__all__ = ["Arrivals", "Breakdowns", "CustomerClass", "Limit", "Population", "Station", "Step", "Visit"]
