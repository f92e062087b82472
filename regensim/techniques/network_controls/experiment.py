"""Replications of a network, with their responses and their controls."""

from collections.abc import Callable, Sequence
from functools import cached_property

import numpy as np

from regensim.basics.arrays import Floats
from regensim.errors import NoAnswerError
from regensim.kernels.network.sums import name_sums
from regensim.models.measures import Measure
from regensim.procedures.simulators.network import NetworkSimulator
from regensim.techniques.network_controls.analytical import analytical_values, jensen_gap
from regensim.techniques.network_controls.external import exponential_twin
from regensim.techniques.network_controls.inputs import InputLayout
from regensim.techniques.network_controls.internal import InternalControls
from regensim.techniques.network_controls.replications import Design, replicate
from regensim.variates.streams import Streams

_GAP_DRAWS = 10_000
"""These find the gap to within 2% of itself."""


class Experiment:
    """`responses` and each control have the shape (measures, replications). A control is made when needed.

    `streams` gives the same, commonly coupled, random numbers afresh each time it is called.
    """

    def __init__(
        self,
        layout: InputLayout,
        measures: Sequence[Measure],
        internal: InternalControls,
        design: Design,
        streams: Callable[[], Streams],
        replications: int,
    ) -> None:
        self._layout, self._measures, self._design = layout, measures, design
        self._streams, self._replications = streams, replications
        rows, self.responses = self._run(layout)
        sums = name_sums(rows, layout.wiring)
        self._means = layout.sample_means(sums)
        self.internal = dict(
            zip(internal.names, internal.values(layout.counts(sums), self._means), strict=True)
        )

    def controls(self, names: Sequence[str]) -> Floats:
        """As (measures, controls, replications). A name is an internal control's, or that of a property."""
        stacked = np.empty((len(self._measures), len(names), self._replications))
        for index, name in enumerate(names):
            stacked[:, index] = self.internal[name] if name in self.internal else getattr(self, name)
        return stacked

    @cached_property
    def reference(self) -> Floats:
        """The product-form answer at the true inputs, as a column."""
        return analytical_values(self._layout, self._layout.true, self._measures)[:, None]

    @cached_property
    def analytical(self) -> Floats:
        return analytical_values(self._layout, self._means, self._measures) - self.reference

    @cached_property
    def gap(self) -> Floats:
        counts, rng = self._design.expected_counts(self._layout), self._streams().generator("gap")
        return jensen_gap(self._layout, self._measures, counts, rng, _GAP_DRAWS)

    @cached_property
    def corrected(self) -> Floats:
        return self.analytical - self.gap[:, None]

    @cached_property
    def external(self) -> Floats:
        return self._run(InputLayout(exponential_twin(self._layout.network)))[1] - self.reference

    def _run(self, layout: InputLayout) -> tuple[Floats, Floats]:
        rows = replicate(layout, self._design, self._streams(), self._replications)
        sums, lengths = NetworkSimulator(layout.network, self._measures, False).sums_and_lengths(rows)
        for measure, own in zip(self._measures, lengths, strict=True):
            if not own.all():
                raise NoAnswerError(
                    f"some replication never observed {measure.name}; lengthen the replications"
                )
        return rows, sums / lengths
