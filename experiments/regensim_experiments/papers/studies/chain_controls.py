"""Internal controls for the long-run reward of a finite chain: their exact worth, and a simulation of it."""

from collections.abc import Iterator
from itertools import product
from typing import Annotated, Literal, Self, cast

from pydantic import AfterValidator, Field, model_validator

from regensim.basics.jobs import JobResult
from regensim.errors import InputError
from regensim.exact.chain_controls import ChainCycles
from regensim.models.chain import Chain
from regensim_experiments.papers.studies.controlled_cycles import (
    ControlledCyclesStudy,
    estimate_replications,
    join_batches,
)
from regensim_experiments.papers.studies.parameters import Distinct, require_rewarded_chain
from regensim_experiments.papers.study import Cell, Rerun, Study
from regensim_experiments.specs.fields import Name, Number, Whole
from regensim_experiments.specs.models import ModelSpec

_LONGEST_CYCLE = 1e6
"""Mean steps. An unfinished cycle is held in memory, and a rarer return state would take hours."""

Steps = Annotated[Whole, Field(ge=0, le=10_000)]


class _ChainStudy(Study):
    model: Annotated[ModelSpec, AfterValidator(require_rewarded_chain)]

    @property
    def chain(self) -> Chain:
        return cast(Chain, self.model.build())

    def _check_chain(self, key: str, states: list[str]) -> None:
        try:
            for state in states:
                self.chain.index(state)
        except InputError as error:
            raise InputError(str(error), (key,)) from None


class ChainControlTheoryStudy(_ChainStudy):
    """The exact variance ratio and correlation of the control that sums a cycle's first states."""

    statistics = ("true_mean", "mean_cycle_length", "mean_control", "variance_ratio", "correlation")
    simulated = False

    kind: Literal["chain_control_theory"]
    guesses: Distinct[Number] = Field(description="Guesses r0 at the long-run mean.")
    steps: Distinct[Steps] = Field(description="Numbers n0 of steps that the control follows a cycle for.")
    return_states: Distinct[Name] | None = Field(None, description="Default: every state.")

    @model_validator(mode="after")
    def _check(self) -> Self:
        self._check_chain("return_states", self.return_states or [])
        return self

    def cells(self, results: JobResult) -> Iterator[Cell]:
        cycles = ChainCycles(self.chain)
        yield Cell("true_mean", cycles.mean)
        for guess, name in product(self.guesses, self.return_states or self.chain.states):
            state, labels = self.chain.index(name), {"r0": guess, "state": name}
            yield Cell("mean_cycle_length", cycles.mean_steps(state), labels)
            for steps in self.steps:
                theory, each = cycles.control(state, guess, steps), labels | {"n0": steps}
                yield Cell("mean_control", theory.mean, each)
                yield Cell("variance_ratio", theory.variance_ratio, each)
                yield Cell("correlation", theory.correlation, each)


class ChainControlsStudy(_ChainStudy, ControlledCyclesStudy):
    """The classical estimate of the long-run reward, against the same with that control."""

    statistics = (*ControlledCyclesStudy.statistics, "exact_corr_c_z", "exact_sd_ratio_pct")

    kind: Literal["chain_controls"]
    return_state: Name
    guess: Number
    steps: Steps

    @model_validator(mode="after")
    def _check(self) -> Self:
        self._check_chain("return_state", [self.return_state])
        if (
            steps := ChainCycles(self.chain).mean_steps(self.chain.index(self.return_state))
        ) > _LONGEST_CYCLE:
            message = f"the chain takes {steps:.2g} steps to come back here; choose a likelier state"
            raise InputError(message, ("return_state",))
        return self

    def rerun(self, rerun: Rerun) -> JobResult:
        from regensim.kernels.returns import chain_cycles

        state, streams, batches = self.chain.index(self.return_state), rerun.streams(), []
        mean = ChainCycles(self.chain).control(state, self.guess, self.steps).mean
        for size in self.batches():
            cycles = chain_cycles(self.chain, state, streams, size * self.cycles, steps=self.steps)
            sums, lengths, early_sums, early_lengths = (column.reshape(size, -1) for column in cycles)
            control = early_sums - self.guess * early_lengths - mean
            batches.append(estimate_replications(sums, lengths, control[None]))
        return join_batches(batches)

    def cells(self, results: JobResult) -> Iterator[Cell]:
        cycles = ChainCycles(self.chain)
        theory = cycles.control(self.chain.index(self.return_state), self.guess, self.steps)
        yield from self.crude_cells(results, {}, cycles.mean)
        yield from self.controlled_cells(results, 0, {}, cycles.mean)
        yield Cell("exact_corr_c_z", theory.correlation)
        for name in ("top", "bottom"):
            yield Cell("exact_sd_ratio_pct", 100 * theory.variance_ratio**0.5, {"estimator": name})
