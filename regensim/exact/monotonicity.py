"""Whether common random numbers are sure to help, known before anything is simulated.

If each system's estimate is a monotone function of every random number, and both move the same way, the two
cannot be negatively correlated. Stochastically monotone chains with monotone rewards are such systems
(Heidelberger and Iglehart, 1978, section 3). The condition is sufficient, and far from necessary.
"""

from collections.abc import Mapping
from typing import Literal, NamedTuple

import numpy as np

from regensim.basics.arrays import Floats, Ints
from regensim.errors import RegensimError
from regensim.exact.coupling import intervals, overlaps, step_errors
from regensim.exact.scope import is_understood, keys_given
from regensim.models.chain import Chain
from regensim.models.kinds import Model
from regensim.models.queue import Queue

_ROUNDING = 1e-9


class Guarantee(NamedTuple):
    """The coupling, if any, that cannot raise the variance of the difference, and a sentence on why."""

    coupling: Literal["common", "antithetic"] | None
    explanation: str


class _Response(NamedTuple):
    """Whether the estimate rises (1) or falls (-1) with every random number; if neither is sure, why not."""

    direction: int
    obstacle: str = ""


def reduction_guarantee(
    first: Model, second: Model, names: tuple[str, str] = ("first", "second")
) -> Guarantee:
    """For the mean wait of two queues, or the mean reward of two irreducible chains."""
    if type(first) is not type(second):
        return Guarantee(None, "no variance reduction is guaranteed: the models are of different kinds")
    responses = _response(first), _response(second)
    for name, response in zip(names, responses, strict=True):
        if not response.direction:
            return Guarantee(None, f"no variance reduction is guaranteed: in {name}, {response.obstacle}")
    subject = f"the variance of the difference in mean {'wait' if isinstance(first, Queue) else 'reward'}"
    basis = f"{names[0]} and {names[1]} are stochastically monotone"
    if responses[0].direction == responses[1].direction:
        return Guarantee("common", f"common random numbers cannot raise {subject}: {basis}")
    return Guarantee(
        "antithetic",
        f"common random numbers cannot lower {subject}, but antithetic ones may: {basis} in opposite "
        "directions; listing the states of one in reverse turns the first coupling into the second",
    )


def guarantee_notes(variants: Mapping[str, Model]) -> list[str]:
    """What is sure of each variant against the first, for the kinds of model that have the test."""
    (baseline, first), *others = variants.items()
    return [
        reduction_guarantee(first, model, (baseline, name)).explanation
        for name, model in others
        if isinstance(model, Queue) or (isinstance(model, Chain) and model.reward is not None)
    ]


def _response(model: Model) -> _Response:
    if isinstance(model, Chain):
        try:
            return _chain_response(model)
        except RegensimError as error:
            return _Response(0, str(error))
    if not isinstance(model, Queue):
        return _Response(0, "customers pass through a network, for which there is no such test")
    if model.waiting_room is not None:
        return _Response(0, "a longer service can shorten later waits, by causing a loss")
    if others := keys_given(model) - {"interarrival", "service", "servers"}:
        return _Response(0, f"the test does not cover a queue with {min(others)}")
    if not is_understood(model):
        return _Response(0, "the test covers only a fixed number of servers")
    return _Response(1)


def _chain_response(chain: Chain) -> _Response:
    """States are ordered as listed. Only those that can be occupied at the same step need comparing."""
    lower, upper = _neighbours_in_phase(chain)
    matrix = chain.matrix.sorted_indices()
    by_state = intervals(matrix.indptr, matrix.data, matrix.indices)
    moves = overlaps(by_state, by_state, lower, upper)
    for pair in moves.pair[moves.first > moves.second][:1]:
        before, after = chain.states[lower[pair]], chain.states[upper[pair]]
        return _Response(
            0,
            f"the chain is not stochastically monotone: state {before} is listed before state {after}, "
            "yet is likelier to move far down the list",
        )
    listing = _direction(np.delete(np.diff(chain.targets), chain.offsets[1:-1] - 1))
    if not listing:
        return _Response(0, "a random number does not select the next state in the order of the states")
    errors = step_errors(chain)[1]
    if not (slope := _direction(errors[upper] - errors[lower], _ROUNDING * np.abs(errors).max())):
        return _Response(0, "the reward earned per step neither rises nor falls along the list of states")
    return _Response(listing * slope)


def _direction(changes: Floats | Ints, tolerance: float = 0.0) -> int:
    return 1 if (changes >= -tolerance).all() else -1 if (changes <= tolerance).all() else 0


def _neighbours_in_phase(chain: Chain) -> tuple[Ints, Ints]:
    """Each state with the next one of its cyclic class: in an aperiodic chain, simply the next one."""
    from scipy.sparse.csgraph import dijkstra

    chain.require_irreducible()
    depths = dijkstra(chain.matrix, indices=0, unweighted=True).astype(np.int64)
    period = np.gcd.reduce(np.repeat(depths, np.diff(chain.offsets)) + 1 - depths[chain.targets])
    order = np.argsort(depths % period, kind="stable")
    same = np.diff(depths[order] % period) == 0
    return order[:-1][same], order[1:][same]
