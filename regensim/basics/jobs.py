"""The unit of parallel work, and the interface of whatever carries it out."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from typing import Any, Protocol

from numpy.typing import NDArray

JobResult = dict[str, NDArray[Any]]
"""Named numeric arrays, so that a result can be stored without pickle."""


@dataclass(frozen=True)
class Job:
    """A call whose result depends on its arguments alone. `key` names it uniquely within a run.

    Jobs of one batch whose keys differ only in a final number must differ only in their random numbers.
    """

    key: str
    function: Callable[..., JobResult]
    arguments: tuple[Any, ...]

    def __call__(self) -> JobResult:
        return self.function(*self.arguments)


class JobMapper(Protocol):
    """Yields the results of jobs in the order given, wherever they ran.

    `brief` says that the batch is over too soon to repay starting processes, and that its jobs
    release the interpreter lock, so threads serve it best.
    """

    def __call__(self, jobs: Sequence[Job], *, brief: bool = False) -> Iterator[JobResult]: ...


def run_in_order(jobs: Sequence[Job], *, brief: bool = False) -> Iterator[JobResult]:
    """The simplest `JobMapper`: one job after another in this thread."""
    return (job() for job in jobs)
