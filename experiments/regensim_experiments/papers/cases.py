"""Expand a study's `cases` into one study for each combination."""

import math
from dataclasses import dataclass, replace
from itertools import product
from typing import NamedTuple

from regensim.errors import InputError
from regensim_experiments.papers.result import row_name
from regensim_experiments.papers.studies import StudySpec
from regensim_experiments.papers.study import Study
from regensim_experiments.specs.document import Document
from regensim_experiments.specs.fields import Name
from regensim_experiments.specs.limits import MAX_SWEEP_POINTS
from regensim_experiments.specs.overrides import Override
from regensim_experiments.specs.sections import Section
from regensim_experiments.specs.tree import Block, find_key


@dataclass(frozen=True, eq=False)
class Case:
    """A study with one combination of its cases applied."""

    name: str
    labels: dict[str, str]
    study: Study

    @property
    def key(self) -> str:
        """What names its jobs and seeds its random numbers: neither its parameters nor its position."""
        return f"{self.name}/{row_name(dict(sorted(self.labels.items())))}"


class _Choice(NamedTuple):
    labels: dict[str, str]
    overrides: list[Override]


class _Studies(Section):
    studies: dict[Name, StudySpec]


def expand(document: Document, name: str, study: Study) -> list[Case]:
    if not study.cases:
        return [Case(name, study.labels, study)]
    written = document.root[find_key(document.root, "studies") or ""]
    cases = written[name][find_key(written[name], "cases")]
    with document.locating("studies", name, "cases"):
        # Sorted, so that which of two overrides of one path wins does not hang on the order of the keys.
        factors = [_choices(name, label, cases[label]) for label in sorted(cases)]
        if math.prod(map(len, factors)) > MAX_SWEEP_POINTS:
            raise InputError(f"a study has at most {MAX_SWEEP_POINTS:,} cases")
        _refuse_lost_settings(document, factors)
    alone = replace(document, root=_only("studies", _only(name, written[name], document), document))
    expanded = []
    for choices in product(*factors):
        changed = alone.overridden(override for choice in choices for override in choice.overrides)
        variant = changed.validate(_Studies).studies[name]
        labels = variant.labels | {label: value for each in choices for label, value in each.labels.items()}
        expanded.append(Case(name, labels, variant))
    return expanded


def _only(key: str, value: Block, document: Document) -> Block:
    block = Block()
    block.put(key, value, document.source)
    return block


def _choices(name: str, label: str, values: Block) -> list[_Choice]:
    """`label` may list several labels with commas, and each of its values then lists as many."""
    labels = [part.strip() for part in label.split(",")]
    if not values:
        raise InputError("list one or more values", (label,))
    choices = []
    for value, settings in values.items():
        parts = [part.strip() for part in value.split(",")] if len(labels) > 1 else [value]
        if len(parts) != len(labels):
            raise InputError(f"give {len(labels)} values, one for each of {label}", (label, value))
        overrides = [
            Override(f"studies.{name}.{path}", setting, settings.places[path])
            for path, setting in (settings or {}).items()
        ]
        choices.append(_Choice(dict(zip(labels, parts, strict=True)), overrides))
    return choices


def _refuse_lost_settings(document: Document, factors: list[list[_Choice]]) -> None:
    for path, choices in product(document.changed, factors):
        if all(any(f"{path}.".startswith(f"{each.path}.") for each in c.overrides) for c in choices):
            raise InputError(
                f"every case sets {path} itself, so setting it changes nothing; set it in a case"
            )
