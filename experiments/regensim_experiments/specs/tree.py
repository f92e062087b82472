"""The mappings and lists of a spec, which remember where each entry was written."""

import re
import unicodedata
from collections.abc import Mapping
from typing import Any

from regensim.errors import InputError
from regensim_experiments.specs.limits import MAX_DEPTH

KeyPath = tuple[str | int, ...]


class Block(dict[str, Any]):
    """A mapping. `places` holds the origin of each key, like "spec.yaml, line 3"."""

    def __init__(self) -> None:
        super().__init__()
        self.places: dict[str, str] = {}

    def put(self, key: str, value: Any, place: str) -> None:
        self[key] = value
        self.places[key] = place

    def copy(self) -> "Block":
        twin = Block()
        twin.update(self)
        twin.places.update(self.places)
        return twin


class Items(list[Any]):
    """A list. `places` holds the origin of each item."""

    def __init__(self) -> None:
        super().__init__()
        self.places: list[str] = []

    def put(self, value: Any, place: str) -> None:
        self.append(value)
        self.places.append(place)

    def copy(self) -> "Items":
        twin = Items()
        twin.extend(self)
        twin.places.extend(self.places)
        return twin


def fold(word: str) -> str:
    """The standard spelling of a key or keyword: `Waiting room` and `waiting-room` are `waiting_room`."""
    return re.sub(r"[\s-]+", "_", unicodedata.normalize("NFKC", word).strip().lower())


def find_key(block: Mapping[str, Any], key: str) -> str | None:
    """The key as the block spells it: an exact match, or else the only one that folds to the same."""
    if key in block:
        return key
    matches = [other for other in block if fold(other) == fold(key)]
    return matches[0] if len(matches) == 1 else None


def from_python(value: Any, place: str, depth: int = 0) -> Any:
    """The tree that the same values would give if they were written in a spec."""
    if depth > MAX_DEPTH:
        raise InputError(f"{place}: nested more than {MAX_DEPTH} levels deep")
    if hasattr(value, "tolist"):
        value = value.tolist()
    if isinstance(value, Mapping):
        block = Block()
        for key, entry in value.items():
            block.put(str(key), from_python(entry, place, depth + 1), place)
        return block
    if isinstance(value, list | tuple | range):
        items = Items()
        for entry in value:
            items.put(from_python(entry, place, depth + 1), place)
        return items
    return None if value is None else str(value)


def as_text(value: Any) -> str:
    """A value on one line, as it could be typed in a spec."""
    if isinstance(value, dict):
        return "{" + ", ".join(f"{key}: {as_text(entry)}" for key, entry in value.items()) + "}"
    if isinstance(value, list):
        return "[" + ", ".join(map(as_text, value)) + "]"
    return "null" if value is None else str(value)


def excerpt(value: Any) -> str:
    """What was found, short enough for a message."""
    text = "nothing" if value in (None, "") else as_text(value)
    return text if len(text) <= 60 else text[:57] + "..."
