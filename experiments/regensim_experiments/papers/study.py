"""What a study is: one kind of question, asked of a model, rerun many times and answered in cells."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from typing import Annotated, Any, ClassVar, NamedTuple

from numpy.typing import ArrayLike
from pydantic import Field

from regensim.basics.arrays import Floats
from regensim.basics.jobs import Job, JobResult
from regensim.variates.streams import Coupling, Streams
from regensim_experiments.papers.shapes import MEAN, Shape
from regensim_experiments.specs.fields import Name, Whole
from regensim_experiments.specs.sections import Section

MAX_RERUNS = 10_000

Reruns = Annotated[Whole, Field(ge=1, le=MAX_RERUNS)]


def label_text(value: object) -> str:
    """A label's value as it stands in a row's name: 3 for 3.0, and no exponent below 1e15."""
    return f"{value:.15g}" if isinstance(value, float) else str(value)


@dataclass(frozen=True)
class Cell:
    """One statistic. `values` is a number if it is exact, and else an array with one entry per rerun.

    `labels` tell it from the study's other cells of that statistic. `shape` gives its prediction band.
    """

    statistic: str
    values: float | Floats
    labels: Mapping[str, object] = field(default_factory=dict)
    shape: Shape = MEAN


class Figure(NamedTuple):
    """Data for a plot, as columns of one length. It is written to figure_<name>.csv.

    Only a case that has the labels in `where` writes it.
    """

    name: str
    columns: Mapping[str, ArrayLike]
    where: Mapping[str, str] = {}


@dataclass(frozen=True)
class Rerun:
    """One repeat of one case of a study."""

    seed: int
    case: str
    index: int

    def streams(self, *part: str | int, coupling: Coupling = "none") -> Streams:
        """Random numbers of this rerun alone. Each `part` has its own."""
        return Streams(self.seed, self.case, self.index, *part, coupling=coupling)


class Study(Section):
    """A subclass adds `kind: Literal[...]` and its parameters, and joins `StudyKinds`.

    A simulated study defines `rerun` and `cells`. An exact one sets `simulated = False` and defines `cells`.
    """

    statistics: ClassVar[tuple[str, ...]]
    """Every statistic that `cells` can give, so that a misspelt column is refused before anything runs."""
    simulated: ClassVar[bool] = True

    kind: str
    labels: dict[Name, Name] = Field({}, description="Labels put on every cell, like {rho: 0.5}.")
    cases: dict[Name, dict[Name, dict[str, Any] | None]] = Field(
        {}, description="For each label, its values and what each overrides. Every combination is run."
    )
    reruns: Reruns | None = Field(None, description="Default: the spec's.")

    def jobs(self, reruns: list[Rerun]) -> list[Job]:
        """One job per rerun. A subclass may add jobs for work that they share, under fixed keys."""
        return [Job(f"{rerun.case}/{rerun.index}", self.rerun, (rerun,)) for rerun in reruns]

    def rerun(self, rerun: Rerun) -> JobResult:
        """The whole experiment once, reduced to small arrays."""
        raise NotImplementedError

    def cells(self, results: JobResult) -> Iterable[Cell]:
        """Each array of `results` stacks, along a new first axis, the jobs that gave its name."""
        raise NotImplementedError

    def figures(self, results: JobResult) -> Iterable[Figure]:
        return ()
