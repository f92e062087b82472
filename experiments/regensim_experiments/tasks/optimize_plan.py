"""Everything that can be known about a spec with `optimize` before simulating: its designs and its goal."""

from dataclasses import dataclass
from typing import Any

from regensim.errors import InputError, UnstableModelError
from regensim.models.measures import parse_measures
from regensim.procedures.selection.decision import check_designs, require_few_designs
from regensim.procedures.selection.goal import Goal, parse_goal
from regensim.procedures.selection.roster import Roster, plan_roster
from regensim.procedures.selection.search import Candidate
from regensim_experiments.specs.document import Document
from regensim_experiments.specs.estimation import EstimationSpec
from regensim_experiments.specs.optimization import OptimizeOnly, OptimizeSpec, RangeSpec
from regensim_experiments.specs.overrides import Override
from regensim_experiments.specs.sweeps import combinations
from regensim_experiments.specs.tree import find_key


@dataclass(frozen=True)
class Search:
    """`spec` is that of the first design that could be built. Staffing has one design, and a `roster`."""

    document: Document
    spec: EstimationSpec
    goal: Goal
    candidates: list[Candidate]
    roster: Roster | None = None

    @property
    def paths(self) -> list[str]:
        return list(self.candidates[0].values)

    @property
    def time_unit(self) -> str | None:
        return self.spec.model.build().time_unit


def plan_search(document: Document) -> Search:
    """Build every design now, so that no typo waits behind a search."""
    for rival in ("sweep", "compare"):
        if document.root.get(find_key(document.root, rival) or ""):
            message = f"a spec has {rival} or optimize, not both; list the alternatives under optimize.vary"
            raise InputError(document.describe(InputError(message, (rival,))))
    block = document.only("optimize").validate(OptimizeOnly).optimize
    candidates, first = [], None
    for values, design in combinations(document, _axes(document, block)):
        try:
            spec = design.validate(EstimationSpec)
        except UnstableModelError as refusal:
            candidates.append(Candidate(values, None, str(refusal.__cause__ or refusal)))
        except InputError as error:
            raise InputError(f"{error} (where {_equations(values)})" if values else str(error)) from None
        else:
            candidates.append(Candidate(values, spec.model.build()))
            first = first or spec
    if first is None:
        raise UnstableModelError(document.describe(InputError(candidates[0].reason, ("model",))))
    model, request = first.model.build(), first.estimate.build()
    with document.locating("estimate"):
        parse_measures(request.measures, model)
    with document.locating("optimize"):
        goal = parse_goal(model, list(block.vary or ()), **block.model_dump(exclude={"vary", "staff"}))
        if block.staff:
            roster = plan_roster(model, goal, request, **block.staff.model_dump())
            return Search(document, first, goal, candidates, roster)
        check_designs(candidates, goal, request)
    return Search(document, first, goal, candidates)


def _axes(document: Document, block: OptimizeSpec) -> list[list[Override]]:
    vary = block.vary or {}
    with document.locating("optimize"):
        require_few_designs(
            [each.count if isinstance(each, RangeSpec) else len(each) for each in vary.values()]
        )
    written = document.root[find_key(document.root, "optimize") or ""]
    places = written[find_key(written, "vary") or ""].places if vary else {}
    return [
        [
            Override(path, value, places[path])
            for value in (each.values() if isinstance(each, RangeSpec) else each)
        ]
        for path, each in vary.items()
    ]


def _equations(values: dict[str, Any]) -> str:
    return ", ".join(f"{path} = {value}" for path, value in values.items())
