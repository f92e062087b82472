"""The part of a study's spec that says how a network is replicated, and what is measured."""

from typing import TYPE_CHECKING, Annotated, Literal, Self

from pydantic import Field, model_validator

from regensim.errors import InputError, suggest
from regensim.models.measures import PER_CUSTOMER, Measure, parse_measures
from regensim.techniques.network_controls.analytical import require_analytical
from regensim.techniques.network_controls.inputs import InputLayout
from regensim.techniques.network_controls.internal import InternalControls
from regensim_experiments.papers.studies.parameters import Distinct, PlainNetwork, Replications, RunLength
from regensim_experiments.papers.study import Rerun, Study
from regensim_experiments.specs.fields import Name, Whole, keyword
from regensim_experiments.specs.sections import Section

if TYPE_CHECKING:
    from regensim.techniques.network_controls.experiment import Experiment


class ScatterSpec(Section):
    """Each customer starts at a station picked in proportion to its product-form mean number."""

    instead: dict[Name, Name] = Field({}, description="Who picks the one station starts at the other.")
    wait_for: Name | None = Field(None, description="Where those who find its limit reached go first.")


class ReplicatedNetwork(Study):
    model: PlainNetwork
    measures: Distinct[Name]
    warm_up: Whole = Field(ge=0, le=10**7, description="Arrivals, or a closed network's completions.")
    counted: RunLength = Field(description="How many more of them a replication counts.")
    replications: Replications
    scatter: ScatterSpec | None = Field(None, description="Default: a closed network starts at home.")
    draw_service: Annotated[Literal["on_start", "on_joining"], keyword("on_start", "on_joining")] = "on_start"
    count_routing: Annotated[Literal["decisions", "completions"], keyword("decisions", "completions")] = (
        "decisions"
    )

    @model_validator(mode="after")
    def _check_replications(self) -> Self:
        network = self.model.build()
        for measure in self._measures():
            require_analytical(measure)
            if network.arrivals and measure.quantity not in PER_CUSTOMER:
                message = "an open network's replications count customers, so measure wait or sojourn"
                raise InputError(message, ("measures",))
        if float("inf") in self._layout().variances:
            raise InputError("these controls need times with finite variances", ("model",))
        if (scatter := self.scatter) is not None:
            if network.arrivals:
                raise InputError("an open network starts empty, so there is nobody to scatter", ("scatter",))
            for name in (*scatter.instead, *scatter.instead.values(), scatter.wait_for):
                if name is not None and name not in network.stations:
                    message = f"there is no station {name}; {suggest(name, network.stations)}"
                    raise InputError(message, ("scatter",))
        return self

    def _layout(self) -> InputLayout:
        return InputLayout(self.model.build())

    def _measures(self) -> tuple[Measure, ...]:
        return parse_measures(self.measures, self.model.build())

    def _internal(self) -> InternalControls:
        return InternalControls(self._layout(), self.count_routing)

    def _experiment(self, rerun: Rerun) -> "Experiment":
        from regensim.techniques.network_controls.experiment import Experiment
        from regensim.techniques.network_controls.replications import Design, Scatter

        design = Design(
            warm_up=self.warm_up,
            counted=self.counted,
            scatter=None if self.scatter is None else Scatter(**dict(self.scatter)),
            draw_on_joining=self.draw_service == "on_joining",
        )
        return Experiment(
            self._layout(),
            self._measures(),
            self._internal(),
            design,
            lambda: rerun.streams(coupling="common"),
            self.replications,
        )
