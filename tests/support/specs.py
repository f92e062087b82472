"""Small specs, and shorthand for reading them."""

import textwrap

import pytest

from regensim.errors import InputError
from regensim_experiments.api.run_spec import open_spec
from regensim_experiments.specs.estimation import EstimationSpec

QUEUE = """\
seed: 7
model:
  kind: queue
  interarrival: {dist: exponential, rate: 0.5}
  service: {dist: exponential, mean: 1}
"""

NETWORK = """\
model:
  kind: network
  arrivals: {to: order, interarrival: {dist: exponential, mean: 20}}
  stations:
    order: {service: &quick {dist: exponential, mean: 5}, next: pay}
    pay: {service: *quick, servers: 2, next: {pickup: 0.9, exit: 0.1}}
    pickup: {service: {dist: deterministic, value: 15}, waiting_room: 2, when_full: block}
"""


def write(folder, text, name="spec.yaml"):
    path = folder / name
    path.write_bytes(text if isinstance(text, bytes) else textwrap.dedent(text).encode())
    return path


def read(folder, text, *settings):
    return open_spec(write(folder, text), settings=settings).validate(EstimationSpec)


def refusal(folder, text, *settings):
    """The message that refuses the spec, with the folder left out of file names."""
    with pytest.raises(InputError) as caught:
        read(folder, text, *settings)
    return str(caught.value).replace(f"{folder}/", "")


EVERY_BEHAVIOUR = """
model:
  kind: network
  pools: {hand: 2}
  stations:
    front:
      service: &unit {dist: exponential, mean: 1}
      copies: 2
      dispatch: best_of_2
      discipline: random
      patience: {dist: normal, mean: 3, sd: 1}
      on_abandon: pause
      waiting_room: 3
      overflow: cpu
      uses: hand
      next: {bench: 0.5, cpu: 0.2, exit: 0.3}
    pause: {servers: infinite, service: *unit, next: {front: 0.5, exit: 0.5}}
    bench:
      service: {dist: exponential, mean: 0.5, shift: 0.1}
      preemption: resume
      breakdowns: {up: {dist: exponential, mean: 20}, repair: *unit}
      uses: hand
    cpu: {service: {dist: exponential, mean: 0.3}, discipline: processor_sharing}
  classes:
    urgent: {arrivals: {to: front, arrival_rate: 0.2}}
    bulk: {priority: 1, arrivals: {to: front, arrival_rate: 0.3, batch: {1: 0.5, 3: 0.5}}}
    users:
      population: {size: 2, at: pause}
      stations: {pause: {next: cpu}, cpu: {next: pause}}
estimate:
  measures: [p90(front.wait), prob(cpu.number == 2), front.service_level(1), bulk.abandonment,
             bench.availability, hand.utilization, users.cpu.sojourn]
  observations: 400_000
compare:
  now: {}
  more_hands: {model.pools.hand: 3}
"""


DAY = """
model:
  kind: queue
  period: 30
  arrival_rate: [1, 5, 2]
  servers: [2, 5, 3]
  service: {dist: exponential, mean: 1}
compare: {now: {}, flat: {model.servers: 4}}
estimate: {measures: [wait, p90(sojourn)], horizon: 30, by: 10, observations: 6e5}
"""
