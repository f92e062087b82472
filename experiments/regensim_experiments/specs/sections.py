"""Base classes for the mappings of a spec, and unions of them that give one clear error."""

from collections.abc import Callable
from functools import cache
from pathlib import Path
from typing import Any, Generic, Self, TypeVar, get_args

from pydantic import (
    BaseModel,
    ConfigDict,
    PrivateAttr,
    TypeAdapter,
    ValidationInfo,
    WrapValidator,
    model_validator,
)

from regensim.errors import InputError, suggest
from regensim_experiments.specs.fields import choose
from regensim_experiments.specs.files import SpecFiles
from regensim_experiments.specs.guesses import advice_on
from regensim_experiments.specs.tree import excerpt, find_key, fold

Built = TypeVar("Built")

OUT_OF_RANGE = "these numbers are too large or too small to compute with"


class Section(BaseModel):
    """A mapping with fixed keys. Letter case in a key is free, and a key left empty takes its default."""

    model_config = ConfigDict(extra="forbid", frozen=True, defer_build=True)

    @classmethod
    def _keys(cls) -> list[str]:
        return [field.alias or name for name, field in cls.model_fields.items()]

    @classmethod
    def expected(cls) -> str:
        """What to write here, for a user who gave something other than a mapping."""
        return f"key: value pairs ({', '.join(cls._keys())})"

    @model_validator(mode="before")
    @classmethod
    def _standard_keys(cls, given: Any) -> dict[str, Any]:
        if not isinstance(given := {} if given is None else given, dict):
            raise InputError(f"expected {cls.expected()}, but found {excerpt(given)}")
        known = {fold(key): key for key in cls._keys()}
        spelt: dict[str, str] = {}
        for key in given:
            if (standard := known.get(fold(key))) is None:
                raise InputError(_unknown_key(key, given[key], list(known.values())), (key,))
            if standard in spelt:
                first = getattr(given, "places", {}).get(spelt[standard], "the same mapping")
                raise InputError(f"{standard} is given twice, here and in {first}", (key,))
            spelt[standard] = key
        return {standard: given[key] for standard, key in spelt.items() if given[key] is not None}

    def resolved(self) -> dict[str, Any]:
        """The values as JSON, with numbers parsed and defaults filled in. It is itself a valid spec."""
        return self.model_dump(mode="json", by_alias=True, exclude_none=True)


def _unknown_key(key: str, value: Any, known: list[str]) -> str:
    if value is None and key[:1].isdigit():
        return "a comma has split a number; use a decimal point, and _ to group digits"
    if value is None and (":" in key or "=" in key):
        return "write key: value, with a colon and then a space"
    if advice := advice_on(key):
        return f"unknown key; {advice}"
    return f"unknown key; {suggest(excerpt(key), known)}"


class Description(Section, Generic[Built]):
    """A section that stands for an object of the library.

    The object is made during validation, so that what the library refuses is reported with its line.
    """

    _built: Built = PrivateAttr()

    def make(self, files: SpecFiles) -> Built:
        """Subclasses make the object here. An `InputError`'s path starts at this section."""
        raise NotImplementedError

    def build(self) -> Built:
        return self._built

    @model_validator(mode="after")
    def _make_once(self, info: ValidationInfo) -> Self:
        try:
            self._built = self.make(info.context or SpecFiles(Path()))
        except ArithmeticError:
            raise InputError(OUT_OF_RANGE) from None
        return self


@cache
def _adapter(kind: Any) -> TypeAdapter[Any]:
    return TypeAdapter(kind)


def dispatch(pick: Callable[[Any], Any]) -> WrapValidator:
    """Metadata for a union, whose member `pick` chooses from the value given."""
    # Pydantic's own unions report a failure against every member; only the one meant is of interest.
    return WrapValidator(
        lambda value, _, info: _adapter(pick(value)).validate_python(value, context=info.context)
    )


def by_shape(*, mapping: Any, otherwise: Any) -> WrapValidator:
    """Metadata for a union of a type written as a mapping and a type written some other way."""
    return dispatch(lambda value: mapping if isinstance(value, dict) else otherwise)


def by_tag(key: str, union: Any) -> WrapValidator:
    """Metadata for a union of sections, told apart by a field like `kind: Literal["queue"]`."""
    members = get_args(union) or (union,)
    kinds = {tag: member for member in members for tag in get_args(member.model_fields[key].annotation)}

    def validate(value: Any, _: Any, info: ValidationInfo) -> Any:
        if not isinstance(value, dict) or (spelt := find_key(value, key)) is None or not value[spelt]:
            raise InputError(f"needs a `{key}`: {', '.join(kinds)}")
        try:
            tag = choose(value[spelt], tuple(kinds))
        except InputError as error:
            raise InputError(str(error), (key,)) from None
        tagged = value.copy()
        tagged[spelt] = tag
        return kinds[tag].model_validate(tagged, context=info.context)

    return WrapValidator(validate)
