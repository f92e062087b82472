"""Linear equations of a large sparse chain that is stopped on reaching one state, the anchor.

Stopping makes I - P invertible, periodic or not. The row sums of the inverse are the mean times to reach
the anchor, which turn a residual into a bound on the error.
"""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np

from regensim.basics.arrays import Floats
from regensim.errors import NoAnswerError

_TOLERANCE = 1e-5
"""The largest bound on the error, summed over the states, at which a stationary law is given out."""
_ROUNDING = 2.0**-52
_FACTORED_STATES = 2000
_FACTORED_BANDWIDTH = 700
_ITERATIONS = 600
_RARE_MOVE = 0.02

Solver = Callable[[Floats, str], Floats]
"""Solves A x = b when given "N", and x A = b when given "T"."""


@dataclass(frozen=True)
class AnchoredSystem:
    """`visits` is a multiple of the stationary law."""

    anchor: int
    visits: Floats
    solver: Solver

    def total_until_anchor(self, per_step: Floats) -> Floats:
        """From each state, the expected sum of `per_step` over the steps before the anchor is reached."""
        per_step = per_step.copy()
        per_step[self.anchor] = 0
        return self.solver(per_step, "N")


def solve_anchored(moves: Any, anchor: int | None = None) -> AnchoredSystem:
    """Solve the irreducible chain whose CSR transition matrix, with an empty diagonal, is `moves`.

    A rarely visited anchor makes the equations ill-conditioned, but their solution then points to a
    better one, so a failure is followed by another try from the most visited state.
    """
    anchor = _likely_state(moves) if anchor is None else anchor
    for method in _methods(moves):
        for _ in range(3):
            matrix, entry = _stopped(moves, anchor), moves[[anchor]].toarray()[0]
            with np.errstate(all="ignore"):
                solver = method(matrix)
                visits = np.nan_to_num(np.abs(solver(entry, "T")))
                if _error_bound(matrix, entry, visits, solver) < _TOLERANCE:
                    return AnchoredSystem(anchor, visits, solver)
            if visits.max() < 10 or np.abs(entry - visits @ matrix).sum() > 1e-6 * visits.sum():
                break
            anchor = int(np.argmax(visits))
    raise NoAnswerError("the chain mixes too slowly for its equations to be solved accurately")


def _likely_state(moves: Any) -> int:
    law, backward = np.ones(moves.shape[0]), moves.T
    for _ in range(50):
        law = (law + backward @ law) / 2
    return int(np.argmax(law))


def _stopped(moves: Any, anchor: int) -> Any:
    """I - P without the moves out of the anchor. The slight excess on the diagonal rules out a zero pivot."""
    from scipy.sparse import diags_array, eye_array

    size = moves.shape[0]
    moving = diags_array((np.arange(size) != anchor).astype(float))
    return ((1 + _ROUNDING) * eye_array(size) - moving @ moves).tocsc()


def _error_bound(matrix: Any, entry: Floats, visits: Floats, solver: Solver) -> float:
    steps = solver(np.ones(len(entry)), "N")
    if not (steps.min() > 0 and (matrix @ steps).min() > 0.5):
        return np.inf
    # The test above shows that the true mean times are at most twice `steps`.
    residual = np.abs(entry - visits @ matrix) + _ROUNDING * visits
    return float(2 * residual @ steps / visits.sum())


def _methods(moves: Any) -> Iterator[Callable[[Any], Solver]]:
    """Lines and planes mix slowly but factor cheaply; richly wired chains do the opposite."""
    if moves.shape[0] <= _FACTORED_STATES or _bandwidth(moves) <= _FACTORED_BANDWIDTH:
        yield _factored
        return
    if (common := _common_moves(moves)).nnz and _bandwidth(common) <= _FACTORED_BANDWIDTH:
        yield lambda matrix: _iterated(matrix, _factored(_common_moves(matrix)))
    yield _iterated
    yield lambda matrix: _iterated(matrix, _sweeps(matrix))


def _common_moves(matrix: Any) -> Any:
    """Without its rare moves, a line with many shortcuts is a line again."""
    common = matrix.multiply(abs(matrix) > _RARE_MOVE)
    common.eliminate_zeros()
    return common


def _bandwidth(moves: Any) -> int:
    """The bandwidth after reordering. A few hubs, like a state that all others reset to, do not count."""
    from scipy.sparse.csgraph import reverse_cuthill_mckee

    links = (moves + moves.T).tocsr()
    degrees = np.diff(links.indptr)
    ordinary = np.flatnonzero(degrees <= 10 * degrees.mean() + 100)
    links = links[ordinary][:, ordinary]
    position = np.argsort(reverse_cuthill_mckee(links, symmetric_mode=True))
    rows, columns = links.nonzero()
    return int(np.abs(position[rows] - position[columns]).max(initial=0))


def _factored(matrix: Any) -> Solver:
    from scipy.sparse.linalg import splu

    return splu(matrix, diag_pivot_thresh=0).solve


def _iterated(matrix: Any, approximate: Solver | None = None) -> Solver:
    from scipy.sparse.linalg import LinearOperator, bicgstab

    def solve(right: Floats, side: str) -> Floats:
        operator = matrix.T if side == "T" else matrix
        preconditioner = approximate and LinearOperator(matrix.shape, lambda x: approximate(x, side))
        # A start with no structure keeps the method from breaking down on a right side with few entries.
        scale = np.abs(right).max() or 1.0
        solution = np.random.default_rng(0).random(len(right)) * right.any()
        for _ in range(2):  # The second pass removes the drift between the tracked and the true residual.
            residual = right / scale - operator @ solution
            norm = np.linalg.norm(residual) or 1.0
            steps = _ITERATIONS // 3 if approximate else _ITERATIONS
            change, _ = bicgstab(operator, residual / norm, rtol=1e-8, maxiter=steps, M=preconditioner)
            solution += norm * change
        return solution * scale

    return solve


def _sweeps(matrix: Any) -> Solver:
    """A Gauss-Seidel sweep each way, which carries a value along a whole path of states."""
    from scipy.sparse import tril, triu
    from scipy.sparse.linalg import splu

    lower, upper = (
        splu(part(matrix, format="csc"), permc_spec="NATURAL", diag_pivot_thresh=0) for part in (tril, triu)
    )

    def sweep(right: Floats, side: str) -> Floats:
        first, second = (upper, lower) if side == "T" else (lower, upper)
        return second.solve(first.solve(right, side), side)

    return sweep
