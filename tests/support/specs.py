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
