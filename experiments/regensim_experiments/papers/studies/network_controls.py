"""Internal, external and analytical controls for a network, each fitted on small groups of replications."""

from collections.abc import Iterator
from typing import TYPE_CHECKING, Annotated, Any, Literal, Self

import numpy as np
from pydantic import Field, model_validator

from regensim.basics.arrays import Floats
from regensim.basics.jobs import JobResult
from regensim.errors import InputError, suggest
from regensim.techniques.network_controls.analytical import analytical_values
from regensim.techniques.regression import controlled_mean, narrowest_subset, split_mean
from regensim_experiments.papers import shapes
from regensim_experiments.papers.studies.interval_quality import INTERVAL_QUALITY, LongRun, interval_quality
from regensim_experiments.papers.studies.parameters import Confidence, Distinct
from regensim_experiments.papers.studies.replicated_network import ReplicatedNetwork
from regensim_experiments.papers.study import Cell, Figure, Rerun
from regensim_experiments.specs.fields import Name, Whole, keyword
from regensim_experiments.specs.sections import Section

if TYPE_CHECKING:
    from regensim.techniques.network_controls.experiment import Experiment

_SINGLE = ("analytical", "corrected", "external")
_CONTROLS = (*_SINGLE, "split", "internal")
_MOST_SEARCHED = 16
_DENSITY_POINTS = 80


class PlotSpec(Section):
    """One panel of a figure, from the first rerun of each case that has the labels in `where`."""

    show: Annotated[str, keyword("intervals", "histogram", "densities")]
    figure: Name | None = Field(None, description="Its number in the paper.")
    where: dict[Name, Name] = Field({})
    measure: Name | None = Field(None, description="Default: the first.")
    control: Annotated[str, keyword("none", *_CONTROLS)] = Field("none", description="Whose intervals.")


class NetworkControlsStudy(ReplicatedNetwork):
    """The replications are cut into consecutive groups of each size, and every group gives an interval."""

    statistics = (*INTERVAL_QUALITY, "controls_used", "long_run_mean", "product_form", "gap", "measured_gap")

    kind: Literal["network_controls"]
    group_sizes: Distinct[Annotated[Whole, Field(ge=4, le=200)]]
    controls: Distinct[Annotated[str, keyword(*_CONTROLS)]] = Field(list(_CONTROLS))
    subsets: list[Name] = Field([], description="Controls to fit together, like W2+A or corrected+external.")
    confidence: Confidence = 0.9
    long_run: Whole = Field(1, ge=1, description="The paper's true mean is that of this many experiments.")
    printed_digits: Whole | None = Field(None, ge=1, le=15, description="Of the means that it subtracts.")
    plots: list[PlotSpec] = Field([])

    @model_validator(mode="after")
    def _check_controls(self) -> Self:
        internal = self._internal().names
        if self.replications < max(self.group_sizes):
            raise InputError("a group cannot be larger than the number of replications", ("group_sizes",))
        if "internal" in self.controls and not 0 < len(internal) <= _MOST_SEARCHED:
            raise InputError(
                f"internal searches the subsets of 1 to {_MOST_SEARCHED} controls, and this network has "
                f"{len(internal)}; leave it out, and name some subsets",
                ("controls",),
            )
        for index, subset in enumerate(self.subsets):
            names, known = _names(subset), [*internal, *_SINGLE]
            for name in (name for name in names if name not in known):
                raise InputError(f"there is no control {name}; {suggest(name, known)}", ("subsets", index))
            if len(names) > min(self.group_sizes) - 2:
                raise InputError(f"{len(names)} controls need groups of {len(names) + 2}", ("subsets", index))
        for index, plot in enumerate(self.plots):
            if plot.measure not in (None, *self.measures) or plot.control not in ("none", *self.controls):
                raise InputError("plot one of the study's own measures and controls", ("plots", index))
        return self

    def _estimators(self) -> list[dict[str, str]]:
        """The labels of each. The first has no control."""
        named = [{"control": "subset", "controls": subset} for subset in dict.fromkeys(self.subsets)]
        return [{"control": control} for control in ("none", *self.controls)] + named

    def rerun(self, rerun: Rerun) -> JobResult:
        experiment = self._experiment(rerun)
        result = {"means": experiment.responses.mean(axis=1)}
        for size in self.group_sizes:
            fits = [
                [self._fit(experiment, labels, measure, size) for labels in self._estimators()]
                for measure in range(len(self.measures))
            ]
            result[f"intervals {size}"] = np.array([[intervals for intervals, _ in row] for row in fits])
            result[f"used {size}"] = np.array([[used for _, used in row] for row in fits], dtype=float)
        if "corrected" in self.controls:
            result |= {"gap": experiment.gap, "measured_gap": experiment.analytical.mean(axis=1)}
        if rerun.index == 0 and any(plot.show == "histogram" for plot in self.plots):
            result["analytical"] = experiment.analytical + experiment.reference
        return result

    def _fit(
        self, experiment: "Experiment", labels: dict[str, str], measure: int, size: int
    ) -> tuple[Floats, int]:
        """Each group's value and half-width, and the number of controls behind them."""
        control, groups = labels["control"], self.replications // size
        names = {"none": [], "split": ["analytical"], "internal": list(experiment.internal)}.get(
            control, _names(labels.get("controls", control))
        )
        responses = experiment.responses[measure, : groups * size].reshape(groups, size)
        controls = experiment.controls(names)[measure, :, : groups * size]
        controls = controls.reshape(len(names), groups, size).swapaxes(0, 1)
        if control == "internal":
            controls = controls[:, narrowest_subset(responses, controls, self.confidence)]
        fit = (split_mean if control == "split" else controlled_mean)(responses, controls)
        return np.stack([fit.value, fit.half_width(self.confidence)], axis=-1), controls.shape[1]

    def cells(self, results: JobResult) -> Iterator[Cell]:
        layout = self._layout()
        references = analytical_values(layout, layout.true, self._measures())
        for measure, name in enumerate(self.measures):
            truth = LongRun(results["means"][:, measure], self.long_run, self.printed_digits)
            yield Cell("long_run_mean", truth.means, {"measure": name}, shapes.Normal(self.long_run))
            yield Cell("product_form", float(references[measure]), {"measure": name})
            for statistic in sorted(results.keys() & {"gap", "measured_gap"}):
                yield Cell(statistic, results[statistic][:, measure], {"measure": name})
            for size in self.group_sizes:
                intervals, used = (results[f"{part} {size}"][:, measure] for part in ("intervals", "used"))
                for index, estimator in enumerate(self._estimators()):
                    labels = {"measure": name, "n": size, **estimator}
                    yield from interval_quality(intervals[:, index], intervals[:, 0], truth, labels)
                    yield Cell("controls_used", used[:, index], labels)

    def figures(self, results: JobResult) -> Iterator[Figure]:
        for plot in self.plots:
            name = plot.measure or self.measures[0]
            measure = self.measures.index(name)
            if plot.show == "densities":
                parts = self._densities()
            elif plot.show == "histogram":
                parts = [{"quantity": f"analytical {name}", "value": results["analytical"][0, measure]}]
            else:
                parts = [{"measure": name, **self._intervals(results, measure, plot.control)}]
            yield from (
                Figure(plot.show, {"figure": plot.figure or "", **part}, plot.where) for part in parts
            )

    def _intervals(self, results: JobResult, measure: int, control: str) -> dict[str, Any]:
        estimator = self._estimators().index({"control": control})
        value, reach = results[f"intervals {max(self.group_sizes)}"][0, measure, estimator].T
        return {
            "estimator": "uncontrolled" if control == "none" else control,
            "confidence": f"{100 * self.confidence:g}%",
            "experiment": 1 + np.arange(len(value)),
            "estimate": value,
            "lower": value - reach,
            "upper": value + reach,
            "truth": results["means"][:, measure].mean(),
        }

    def _densities(self) -> list[dict[str, Any]]:
        """Each time's density, as the probability between two quantiles over their distance."""
        layout, parts = self._layout(), []
        curves = [*(f"station {name}" for name in layout.wiring.station_names), "arrivals"]
        levels = 0.99 * np.sin(np.linspace(0, np.pi / 2, _DENSITY_POINTS + 1)) ** 2
        for curve, law in zip(curves, layout.laws, strict=False):
            times = law.quantile(levels)
            if (np.diff(times) > 0).all():
                middles, density = (times[1:] + times[:-1]) / 2, np.diff(levels) / np.diff(times)
                parts.append({"curve": curve, "x": middles, "density": density})
        return parts


def _names(subset: str) -> list[str]:
    return [name.strip() for name in subset.split("+")]
