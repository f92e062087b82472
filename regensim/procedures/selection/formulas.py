"""Sums like `25 * model.servers + 3000 * abandonment`. They are parsed, and never run as code."""

import math
import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from difflib import get_close_matches
from typing import Any, NamedTuple

from regensim.basics.units import as_rate, as_time, has_unit
from regensim.errors import InputError, suggest
from regensim.models.kinds import Model
from regensim.models.measures import Measure, parse_measures

_NUMBER = r"(?:\d+(?:_\d+)*\.?\d*|\.\d+)(?:[eE][+-]?\d+)?"
# A hyphen inside a name like check-in or desk-2 is no minus, and nor is the sign of an exponent.
_SIGN = re.compile(
    rf"(?<!\d[eE])\+|(?<![\w.])-|-(?=\s)|(?<!\d[eE])-(?={_NUMBER}\s*(?:[*/+-]|$))",
)
_BRACKETED = re.compile(r"\([^()]*\)")
_FORM = "write a sum of numbers times varied paths and measures, like 25 * model.servers + 300 * wait"
_LONGEST = 2000


class Term(NamedTuple):
    """A number, times any varied values, times one measure at most."""

    factor: float
    paths: tuple[str, ...]
    measure: Measure | None


class Linear(NamedTuple):
    """A formula at one design: a known part, and a weight for each measure."""

    constant: float
    weights: dict[Measure, float]

    @property
    def limits(self) -> tuple[float, float]:
        """The least and the most that it could be, whatever a run may show."""
        ends = [sorted(weight * end for end in _range(measure)) for measure, weight in self.weights.items()]
        return self.constant + sum(low for low, _ in ends), self.constant + sum(high for _, high in ends)


def _range(measure: Measure) -> tuple[float, float]:
    if measure.is_share:
        return 0.0, 1.0
    return -math.inf if measure.quantity == "reward" else 0.0, math.inf


@dataclass(frozen=True)
class Formula:
    text: str
    terms: tuple[Term, ...]
    unit: str | None

    @property
    def measures(self) -> list[Measure]:
        return [term.measure for term in self.terms if term.measure]

    @property
    def lone_measure(self) -> Measure | None:
        """The measure, if the formula is nothing more."""
        (factor, paths, measure), *others = self.terms
        return measure if factor == 1 and not paths and not others else None

    def at(self, values: Mapping[str, Any]) -> Linear:
        sums: dict[Measure | None, float] = {}
        for factor, paths, measure in self.terms:
            product = factor * math.prod(self._value(path, values[path]) for path in paths)
            sums[measure] = sums.get(measure, 0.0) + product
        if not all(map(math.isfinite, sums.values())):
            raise InputError(f"{self.text} is too large to compute with")
        return Linear(sums.get(None, 0.0), {key: sum_ for key, sum_ in sums.items() if key and sum_})

    def _value(self, path: str, value: Any) -> float:
        if (number := as_number(str(value), self.unit)) is None:
            raise InputError(f"{path} takes the value {value!s:.40}, which is no number to compute with")
        return number


def as_number(text: str, unit: str | None) -> float | None:
    """From 25, -1e3, 80%, 20 s or 140/h. None for any other text."""
    if match := re.fullmatch(rf"\s*([+-]?{_NUMBER})\s*(%?)\s*", text):
        return float(match[1]) / (100 if match[2] else 1)
    if not has_unit(text):
        return None
    return float(as_rate(text, unit) if re.search(r"/|per\s", text) else as_time(text, unit))


def split_outside_brackets(text: str, separator: re.Pattern[str]) -> Iterator[tuple[str, str]]:
    """Each part with the separator before it. What a measure holds in brackets is its own."""
    masked, count = text, 1
    while count:
        masked, count = _BRACKETED.subn(lambda match: "~" * len(match[0]), masked)
    if "(" in masked or ")" in masked:
        raise InputError("its brackets do not pair up")
    before, start = "", 0
    for match in separator.finditer(masked):
        yield before, text[start : match.start()].strip()
        before, start = match[0], match.end()
    yield before, text[start:].strip()


def parse_formula(text: str, paths: Sequence[str], model: Model) -> Formula:
    """`paths` are those that are varied. Any other name must be a measure of the model."""
    if len(text) > _LONGEST:
        raise InputError(f"a formula has at most {_LONGEST:,} characters")
    parts = list(split_outside_brackets(text, _SIGN))
    terms, sign, term = [], 1.0, ""
    for position, (before, part) in enumerate(parts, start=1):
        sign, term = -sign if before == "-" else sign, term + part
        if position == len(parts) or (term and term[-1] not in "*/"):
            terms.append(_term(term, sign, paths, model))
            sign, term = 1.0, ""
    return Formula(text.strip(), tuple(terms), model.time_unit)


def _term(text: str, factor: float, paths: Sequence[str], model: Model) -> Term:
    named, measures = [], []
    for operator, part in _factors(text):
        if (number := as_number(part, model.time_unit)) is not None and (number or operator != "/"):
            factor = factor / number if operator == "/" else factor * number
        elif operator == "/":
            raise InputError(f"cannot divide by {part or 'nothing'}; divide only by a number other than 0")
        elif isinstance(name := _name(part, paths, model), str):
            named.append(name)
        else:
            measures.append(name)
    if len(measures) > 1:
        raise InputError(f"{text} multiplies two measures; {_FORM}")
    return Term(factor, tuple(named), measures[0] if measures else None)


def _factors(text: str) -> Iterator[tuple[str, str]]:
    for _, product in split_outside_brackets(text, re.compile(r"\*")):
        yield from [("", product)] if _is_rate(product) else split_outside_brackets(product, re.compile("/"))


def _is_rate(text: str) -> bool:
    """140/h is one number, and 1/wait is not."""
    try:
        as_rate(text, "s")
    except InputError:
        return False
    return has_unit(text)


def _name(text: str, paths: Sequence[str], model: Model) -> str | Measure:
    for path in paths:
        if path.casefold() == text.casefold():
            return path
    try:
        return parse_measures([text], model)[0]
    except InputError as error:
        if not text or text[0] == "(" or re.match(rf"{_NUMBER}(\s|$)", text):
            raise InputError(f"cannot read {text or 'an empty term'}; {_FORM}") from None
        bare = {path.removeprefix("model."): path for path in paths}
        if near := get_close_matches(text.removeprefix("model."), bare, n=1, cutoff=0.8):
            raise InputError(f"{text} is not a varied path; did you mean {bare[near[0]]}?") from None
        if text.startswith("model.") and paths:
            raise InputError(f"{text} is not varied, so write its value, or {suggest('', paths)}") from None
        raise InputError(str(error)) from None
