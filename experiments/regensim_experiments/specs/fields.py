"""Types for the scalars of a spec, which arrive as text."""

import math
import re
from decimal import Decimal
from typing import Annotated, Any, TypeVar

from pydantic import (
    BeforeValidator,
    Field,
    GetPydanticSchema,
    PlainSerializer,
    PlainValidator,
    WithJsonSchema,
)

from regensim.basics.units import RATE_PATTERN, TIME_PATTERN, has_unit, unit_named
from regensim.errors import InputError, suggest
from regensim_experiments.specs.tree import excerpt, fold

Item = TypeVar("Item")

_DECIMAL = r"[+-]?(?:[0-9]+(?:_[0-9]+)*(?:\.(?:[0-9]+(?:_[0-9]+)*)?)?|\.[0-9]+)(?:[eE][+-]?[0-9]{1,4})?"
_NUMBER = rf"\s*({_DECIMAL})\s*(?:/\s*({_DECIMAL})\s*)?"
_NUMBER_PATTERN = re.compile(_NUMBER)
_INFINITE = ("infinite", "infinity", "inf", ".inf", "unlimited")
_FLAGS = {"true": True, "yes": True, "on": True, "false": False, "no": False, "off": False}


def parse_number(value: Any) -> float:
    """From 2, 0.5, 1e6, 1_000_000 or 1/3."""
    match = None if isinstance(value, list | dict) else _NUMBER_PATTERN.fullmatch(str(value))
    if not match:
        hint = "; use a decimal point, and _ to group digits" if re.match(r"\d+[, ]\d", str(value)) else ""
        raise InputError(f"expected a number like 2, 0.5, 1e6 or 1/3, but found {excerpt(value)}{hint}")
    divisor = float(match[2] or 1)
    if divisor == 0 or not math.isfinite(number := float(match[1]) / divisor):
        raise InputError(f"{excerpt(value)} is not a finite number")
    return number


def _whole(value: Any) -> int:
    number = parse_number(value)
    exact = Decimal(number if "/" in str(value) else str(value).strip())  # A float would round a long seed.
    if exact != int(exact):
        raise InputError(f"expected a whole number, but found {excerpt(value)}")
    return int(exact)


def _seed(value: Any) -> int:
    if (seed := _whole(value)) < 0:
        raise InputError(f"a seed is a whole number from 0 up, not {excerpt(value)}")
    return seed


def _share(value: Any) -> float:
    if isinstance(value, str) and value.rstrip().endswith("%"):
        return parse_number(value.rstrip()[:-1]) / 100
    return parse_number(value)


def parse_time(value: Any) -> float | str:
    """What has a unit stays text, for the model to bring into its own."""
    return value.strip() if has_unit(value) else parse_number(value)


def _half_width(value: Any) -> str | float:
    text = excerpt(value).strip()
    try:
        return f"{parse_number(text[:-1])!r}%" if text.endswith("%") else parse_number(text)
    except InputError:
        raise InputError(f"expected a half-width like 1% (relative) or 0.05 (absolute), not {text}") from None


def written_count(count: float) -> int | str:
    return "infinite" if count == math.inf else int(count)


def _count_or_infinite(value: Any) -> float:
    return math.inf if fold(str(value)) in _INFINITE else _whole(value)


def _name(value: Any) -> str:
    if value is None or isinstance(value, list | dict) or not str(value).strip():
        hint = "; a name spelt null needs quotes" if value is None else ""
        raise InputError(f"expected a name, but found {excerpt(value)}{hint}")
    return str(value)


def _flag(value: Any) -> bool:
    if (flag := _FLAGS.get(fold(str(value)))) is None:
        raise InputError(f"expected true or false, but found {excerpt(value)}")
    return flag


def choose(value: Any, choices: tuple[str, ...]) -> str:
    """The keyword that `value` spells, whatever its letter case."""
    for choice in choices:
        if fold(choice) == fold(str(value)):
            return choice
    raise InputError(f"unknown choice {excerpt(value)}; {suggest(excerpt(value), choices)}")


def spelling_pattern(*words: str) -> str:
    """A JSON Schema pattern for everything that folds to one of the words."""

    def spellings(letter: str) -> str:
        if letter.isalpha():
            return f"[{letter}{letter.upper()}]"
        return r"(?:_|[\s-]+)" if letter == "_" else re.escape(letter)

    return r"^\s*(?:" + "|".join("".join(map(spellings, fold(word))) for word in words) + r")\s*$"


def keyword_schema(*choices: str) -> dict[str, Any]:
    return {"anyOf": [{"enum": list(choices)}, {"type": "string", "pattern": spelling_pattern(*choices)}]}


def keyword(*choices: str) -> GetPydanticSchema:
    """Metadata for a field that holds one of a few words: `Annotated[str, keyword("lose", "block")]`."""
    check = BeforeValidator(lambda value: choose(value, choices))
    return GetPydanticSchema(check.__get_pydantic_core_schema__, lambda *_: keyword_schema(*choices))


def _numeric(kind: str, suffix: str = "") -> dict[str, Any]:
    return {"type": [kind, "string"], "pattern": f"^{_NUMBER}{suffix}$"}


def _with_unit(pattern: str) -> WithJsonSchema:
    return WithJsonSchema({"type": ["number", "string"], "pattern": f"^(?:{_NUMBER}|{pattern})$"})


Number = Annotated[float, BeforeValidator(parse_number), WithJsonSchema(_numeric("number"))]
Whole = Annotated[int, BeforeValidator(_whole), WithJsonSchema(_numeric("integer"))]
Seed = Annotated[int, BeforeValidator(_seed), WithJsonSchema({**_numeric("integer"), "minimum": 0})]
Share = Annotated[float, BeforeValidator(_share), WithJsonSchema(_numeric("number", r"%?\s*"))]
"""A number that may be written as a percentage."""
Time = Annotated[Any, BeforeValidator(parse_time), _with_unit(TIME_PATTERN)]
"""A number, or text like `90 s`."""
Rate = Annotated[Any, BeforeValidator(parse_time), _with_unit(RATE_PATTERN)]
"""A number, or text like `140/h`."""
Weight = Annotated[
    Any,
    BeforeValidator(lambda value: value.strip() if has_unit(value) else _share(value)),
    _with_unit(rf"{RATE_PATTERN}|{_NUMBER}%\s*"),
]
"""A `Share` or a `Rate`."""
HalfWidth = Annotated[Any, PlainValidator(_half_width), WithJsonSchema({"type": ["number", "string"]})]
CountOrInfinite = Annotated[
    float,
    BeforeValidator(_count_or_infinite),
    PlainSerializer(written_count),
    WithJsonSchema({"anyOf": [_numeric("number"), keyword_schema(*_INFINITE)]}),
]
# An editor's YAML parser makes a boolean or a number of names like `on` and `010`.
Name = Annotated[str, BeforeValidator(_name), WithJsonSchema({"type": ["string", "number", "boolean"]})]
Flag = Annotated[bool, BeforeValidator(_flag), WithJsonSchema({"type": ["boolean", "string"]})]


TimeUnit = Annotated[
    Annotated[str, BeforeValidator(unit_named)] | None,
    Field(description="ms, s, min, h or d: the unit of the results, and of times written without one."),
]


def _one_or_many_schema(core: Any, handler: Any) -> dict[str, Any]:
    many = handler(core)
    return {"anyOf": [many, many["items"]]}


LongList = Annotated[list[Item], Field(fail_fast=True)]
"""A list that may have a million items, and so reports only the first wrong one."""

OneOrMany = Annotated[
    list[Item],
    BeforeValidator(lambda value: value if isinstance(value, list | tuple) else [value]),
    GetPydanticSchema(get_pydantic_json_schema=_one_or_many_schema),
]
"""A list, whose brackets may be left off when it has one item."""
