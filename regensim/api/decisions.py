"""The function that `import regensim` offers for choosing a design."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, fields, is_dataclass, replace
from itertools import islice, product
from typing import TYPE_CHECKING, Any, Literal, cast

from regensim.api.models import Estimates, as_names, checked, checked_request, presented
from regensim.basics.jobs import thread_mapper
from regensim.basics.validation import whole
from regensim.errors import InputError, UnstableModelError, suggest
from regensim.models.kinds import Model
from regensim.models.time_units import in_unit
from regensim.procedures.request import Method, Request, Unfinished
from regensim.procedures.selection.decision import check_designs, choose_design, require_few_designs
from regensim.procedures.selection.goal import DEFAULT_TOLERANCE, parse_goal
from regensim.procedures.selection.roster import plan_roster
from regensim.procedures.selection.search import MOST_DESIGNS, Candidate
from regensim.procedures.selection.staffing_answer import choose_schedule

if TYPE_CHECKING:
    import pandas as pd


@dataclass(frozen=True, repr=False)
class Decision:
    """The design that was chosen, as its varied `values` and its `model`, which is None if there is none.

    `summary` says it in words, and `rows` has one for each design, or each slot of a schedule. `estimates`
    are the winner's, from fresh random numbers. `trusted` is False if nothing won, the budget ran out, or an
    estimate is in doubt.
    """

    summary: str
    values: Mapping[str, Any]
    model: Model | None
    estimates: Estimates
    rows: list[dict[str, Any]]
    trusted: bool

    def to_frame(self) -> "pd.DataFrame":
        import pandas as pd

        return pd.DataFrame(self.rows)

    def __repr__(self) -> str:
        return self.summary

    def _repr_html_(self) -> str:
        return self.estimates._shown._replace(opening=[self.summary]).html()


def optimize_model(
    model: Model | Callable[..., Model],
    measures: str | Sequence[str] = (),
    *,
    vary: Mapping[str, Iterable[Any]] | None = None,
    staff: Mapping[str, Any] | None = None,
    minimize: str | None = None,
    maximize: str | None = None,
    subject_to: str | Sequence[str] = (),
    tolerance: str | float = DEFAULT_TOLERANCE,
    seed: int = 1,
    confidence: float = 0.95,
    precision: str | float | None = None,
    observations: int | None = None,
    max_observations: int = Request.max_observations,
    method: Method = "auto",
    controls: Literal["auto", "none"] = "auto",
    jobs: int = 1,
    horizon: float | str | None = None,
    warmup: float | str = 0,
    unfinished: Unfinished = "follow",
    by: float | str | None = None,
) -> Decision:
    """Find the best design that meets the constraints, to within `tolerance`, with probability `confidence`.

    The keys of `vary` are a model's fields, like "servers" or "stations.desk.servers", or the keywords of a
    function that builds a model. The formulas use them as names. `staff={"every": "30 min"}` finds instead
    the fewest servers in each slot of a day. The arguments are the keys of a spec's `optimize` and `estimate`
    blocks, and give the same numbers.

    Raises:
        InputError: A design, a formula or an argument is wrong.
    """
    request = checked_request(
        measures,
        precision,
        observations,
        max_observations,
        confidence=confidence,
        method=method,
        controls=controls,
        horizon=horizon,
        warmup=warmup,
        unfinished=unfinished,
        by=by,
    )
    whole("seed", seed, 0, 2.0**64)
    if vary and staff:
        raise InputError("give vary or staff, not both")
    candidates = [Candidate({}, checked(cast(Model, model)))] if staff else _candidates(model, vary)
    built = next((each.model for each in candidates if each.model is not None), None)
    if built is None:
        raise UnstableModelError(candidates[0].reason)
    request = in_unit(request, built.time_unit)
    goal = parse_goal(
        built,
        list(candidates[0].values),
        minimize=minimize,
        maximize=maximize,
        subject_to=as_names(subject_to),
        tolerance=tolerance,
    )
    if staff:
        roster = plan_roster(built, goal, request, **_staff_keys(staff))
        found = choose_schedule(roster, goal, request, seed=seed, mapper=thread_mapper(jobs))
    else:
        check_designs(candidates, goal, request)
        found = choose_design(candidates, goal, request, seed=seed, mapper=thread_mapper(jobs))
    estimates = presented(found.outcome, {"": found.model} if found.model else {})
    return Decision(
        " ".join(found.sentences), found.values, found.model, estimates, found.rows, found.trusted
    )


def _staff_keys(staff: Mapping[str, Any]) -> dict[str, Any]:
    if not isinstance(staff, Mapping) or "every" not in staff or staff.keys() - {"every", "station"}:
        raise InputError('staff has every, and for a network station, like {"every": 30, "station": "desk"}')
    return {"station": None, **staff}


def _candidates(
    model: Model | Callable[..., Model], vary: Mapping[str, Iterable[Any]] | None
) -> list[Candidate]:
    if not vary or not isinstance(vary, Mapping):
        raise InputError('say what to vary, like vary={"servers": range(10, 41)}')
    axes = {str(path): _values(path, values) for path, values in vary.items()}
    require_few_designs([len(values) for values in axes.values()])
    candidates = []
    for values in (dict(zip(axes, each, strict=True)) for each in product(*axes.values())):
        try:
            built = model(**values) if callable(model) else _changed(checked(model), values)
        except UnstableModelError as refusal:
            candidates.append(Candidate(values, None, str(refusal)))
        else:
            candidates.append(Candidate(values, checked(built)))
    return candidates


def _values(path: str, values: Iterable[Any]) -> Sequence[Any]:
    listed = isinstance(values, Iterable) and not isinstance(values, str | Mapping)
    kept = values if isinstance(values, range) else list(islice(values, MOST_DESIGNS + 1)) if listed else []
    if not kept:
        raise InputError(f"{path} needs a list or a range of values, not {values!r:.60}")
    return kept


def _changed(part: Any, values: Mapping[str, Any]) -> Any:
    """A copy with new values at dotted paths. All change at once, since a part checks itself as a whole."""
    if isinstance(part, Mapping):
        known = dict(part)
    else:
        known = {each.name: getattr(part, each.name) for each in fields(part)} if is_dataclass(part) else {}
    changes, inner = {}, dict[str, dict[str, Any]]()
    for path, value in values.items():
        key, _, rest = (path, "", "") if path in known else path.partition(".")
        if key not in known:
            hint = suggest(key, known) if known else "give a function that builds the model in its place"
            raise InputError(f"there is no {key!r} to vary; {hint}")
        if rest:
            inner.setdefault(key, {})[rest] = value
        else:
            changes[key] = value
    changes |= {key: _changed(known[key], paths) for key, paths in inner.items()}
    return known | changes if isinstance(part, Mapping) else replace(part, **changes)
