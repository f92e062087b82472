"""Against Ciw: customer for customer where it can take our variates, and in the mean elsewhere."""

import math

import ciw
import numpy as np
import pytest

from regensim import Queue
from regensim.estimators.ratio import ratio
from regensim.kernels.network.path import Watch
from regensim.kernels.network.records import SOJOURN
from regensim.models.network import Arrivals, CustomerClass, Network, Station, as_network
from regensim.variates.distributions import Deterministic, Exponential, Uniform
from regensim.variates.streams import Streams
from support.networks import ERRORS, batch_means, open_network, started

UNIT, WORK, SLOW = Exponential(1), Uniform(0.2, 1.4), Exponential(2.2)
HORIZON = 500


def replayed(stream, law):
    """One of our streams, as a law that stays one sequence however often Ciw copies it."""
    times = iter(Streams(1).draw(stream, law, 30 * HORIZON).tolist())

    class Replay(ciw.dists.Distribution):
        def sample(self, t=None, ind=None):
            return next(times)

    return Replay()


def stays_in_ciw(horizon=HORIZON, node_class=None, **network):
    """When each customer who was served left, and its stay. A stop of no time, at a balancer, is none."""
    ciw.seed(1)
    simulation = ciw.Simulation(ciw.create_network(**network), node_class=node_class)
    simulation.simulate_until_max_time(horizon)
    records = [each for each in simulation.get_all_records(only=["service"]) if each.service_time]
    return np.array(sorted((each.exit_date, each.exit_date - each.arrival_date) for each in records))


def stays(network, horizon=HORIZON):
    path, _ = started(network, watches=[Watch(SOJOURN)])
    path.advance(10**9, until_time=horizon)
    return np.array(path.take_log()[["time", "value"]].tolist())


def one_node(**keys):
    return {
        "arrival_distributions": [replayed("arrivals", UNIT)],
        "service_distributions": [replayed("service/queue", WORK)],
        "number_of_servers": [1],
    } | keys


def balanced(router):
    """Ciw's balancer is a node before the three copies."""
    routers = [router([2, 3, 4]), *(ciw.routing.Leave() for _ in range(3))]
    return {
        "arrival_distributions": [replayed("arrivals", UNIT), None, None, None],
        "service_distributions": [ciw.dists.Deterministic(0.0), *[replayed("service/queue", SLOW)] * 3],
        "number_of_servers": [math.inf, 1, 1, 1],
        "routing": ciw.routing.NetworkRouting(routers),
    }


def queue(service=WORK, **keys):
    return as_network(Queue(interarrival=UNIT, service=service, **keys))


def assert_same(ours, theirs):
    assert len(ours) > HORIZON / 2
    np.testing.assert_allclose(ours, theirs, atol=1e-8)


def test_patience():
    """The service time is fixed, since one who abandons uses up one of ours and none of Ciw's."""
    theirs = one_node(
        service_distributions=[ciw.dists.Deterministic(2.5)],
        reneging_time_distributions=[replayed("patience/queue", UNIT)],
        number_of_servers=[2],
    )
    assert_same(stays(queue(Deterministic(2.5), servers=2, patience=UNIT)), stays_in_ciw(**theirs))


def test_last_come_first_served():
    theirs = one_node(service_disciplines=[ciw.disciplines.LIFO])
    assert_same(stays(queue(discipline="lcfs")), stays_in_ciw(**theirs))


def test_batches():
    theirs = one_node(batching_distributions=[ciw.dists.Deterministic(3)], number_of_servers=[3])
    assert_same(stays(queue(batch=3, servers=3)), stays_in_ciw(**theirs))


@pytest.mark.parametrize("servers", [1, 2])
def test_processor_sharing(servers):
    theirs = one_node(node_class=ciw.PSNode, number_of_servers=[math.inf], ps_thresholds=[servers])
    assert_same(stays(queue(discipline="processor_sharing", servers=servers)), stays_in_ciw(**theirs))


@pytest.mark.parametrize("preemption", ["resume", "restart"])
def test_preemption(preemption):
    ranks = {"high": 0, "low": 1}
    sources = [Arrivals(interarrival=Exponential(1.5), to="a")]
    network = Network(
        stations={"a": Station(service=WORK, servers=2, preemption=preemption)},
        classes={name: CustomerClass(arrivals=sources, priority=rank) for name, rank in ranks.items()},
    )
    services = replayed("service/a", WORK)
    theirs = stays_in_ciw(
        arrival_distributions={name: [replayed(f"arrivals/{name}", Exponential(1.5))] for name in ranks},
        service_distributions={name: [services] for name in ranks},
        number_of_servers=[2],
        priority_classes=(ranks, [preemption]),
    )
    assert_same(stays(network), theirs)


def test_round_robin():
    ours = queue(SLOW, copies=3, dispatch="round_robin")
    assert_same(stays(ours), stays_in_ciw(**balanced(ciw.routing.Cycle)))


def test_shortest_queue_and_random_order_in_the_mean():
    """Ciw breaks ties with numbers of its own. The order shows in the spread of the stays alone."""
    horizon = 20 * HORIZON
    in_any_order = one_node(service_disciplines=[ciw.disciplines.SIRO])
    for ours, theirs, statistic in [
        (queue(SLOW, copies=3, dispatch="shortest_queue"), balanced(ciw.routing.LoadBalancing), abs),
        (queue(discipline="random"), in_any_order, np.sqrt),
    ]:
        totals = [
            np.bincount((left * 40 / horizon).astype(int), statistic(stay))
            for left, stay in (stays(ours, horizon).T, stays_in_ciw(horizon, **theirs).T)
        ]
        difference, error = ratio(totals[0] - totals[1], totals[1])
        assert abs(difference) <= ERRORS * error < 0.15


def ciw_estimates(network, horizon):
    """Batch means of each station's wait and stay, from Ciw's records of the same network."""

    def law(ours):
        if isinstance(ours, Uniform):
            return ciw.dists.Uniform(ours.low, ours.high)
        return ciw.dists.Exponential(1 / ours.mean)

    names, stations = list(network.stations), list(network.stations.values())
    ciw.seed(1)
    simulation = ciw.Simulation(
        ciw.create_network(
            arrival_distributions=[law(network.arrivals[0].interarrival)] + [None] * (len(names) - 1),
            service_distributions=[law(station.service) for station in stations],
            number_of_servers=[station.servers for station in stations],
            queue_capacities=[station.capacity - station.servers for station in stations],
            routing=[[float((station.next or {}).get(name, 0)) for name in names] for station in stations],
        )
    )
    simulation.simulate_until_max_time(horizon)
    records = simulation.get_all_records(only=["service"])
    node, left, wait, stay = np.array(
        [
            (each.node, each.exit_date, each.waiting_time, each.exit_date - each.arrival_date)
            for each in records
        ]
    ).T
    batch, found = (left * 41 / horizon).astype(int), {}
    for number, name in enumerate(names, 1):
        here = node == number
        visits, *totals = (np.bincount(batch[here], each, 41)[1:] for each in (None, wait[here], stay[here]))
        found |= {f"{name}.wait": ratio(totals[0], visits), f"{name}.sojourn": ratio(totals[1], visits)}
        found[f"{name}.throughput"] = ratio(visits, horizon / 41)
    return found


def blocks(service, room, **options):
    return Station(service=service, waiting_room=room, when_full="block", **options)


BLOCKING = {
    "line": open_network(
        UNIT,
        a=blocks(Uniform(0.2, 1), 4, next={"b": 1}),
        b=blocks(Exponential(1.4), 1, servers=2, next={"c": 1}),
        c=blocks(Uniform(0.1, 1.5), 0),
    ),
    "split and merge": open_network(
        Exponential(0.8),
        a=blocks(Exponential(0.9), 2, servers=2, next={"b": 0.5, "c": 0.3, "exit": 0.2}),
        b=blocks(Uniform(0.5, 1.5), 1, next={"d": 1}),
        c=blocks(Exponential(1.5), 1, next={"d": 1}),
        d=blocks(Exponential(0.8), 0),
    ),
}


@pytest.mark.parametrize("name", BLOCKING)
def test_blocking_networks_against_ciw(name):
    theirs = ciw_estimates(BLOCKING[name], 10_000)
    values, errors = batch_means(BLOCKING[name], list(theirs))
    for (measure, other), value, error in zip(theirs.items(), values, errors, strict=True):
        assert abs(value - other.value) <= ERRORS * math.hypot(error, other.std_error) + 1e-9, measure
        assert other.std_error <= 0.05 * value + 1e-9, measure
