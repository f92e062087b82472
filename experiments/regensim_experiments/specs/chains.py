"""The spec of a Markov chain given by its transitions: a matrix, or from-to-weight triples."""

from typing import Literal

from regensim.models.chain import Chain
from regensim_experiments.specs.fields import Name, Number, Share
from regensim_experiments.specs.files import SpecFiles
from regensim_experiments.specs.sections import Description


class ChainSpec(Description[Chain]):
    """A finite Markov chain, with transitions (discrete time) or rates (continuous time)."""

    kind: Literal["chain"]
    states: list[Name] | None = None
    transitions: list[list[Share]] | None = None
    rates: list[list[Share]] | None = None
    reward: list[Number] | None = None

    def make(self, files: SpecFiles) -> Chain:
        return Chain.from_matrix(
            transitions=self.transitions, rates=self.rates, states=self.states, reward=self.reward
        )
