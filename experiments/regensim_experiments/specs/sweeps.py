"""Expand a spec's `sweep` into points, and its `compare` into variants."""

import math
import re
from collections.abc import Iterable, Iterator
from itertools import product
from typing import Any

from regensim.errors import InputError
from regensim_experiments.specs.document import Document
from regensim_experiments.specs.estimation import SweepOnly
from regensim_experiments.specs.fields import parse_number
from regensim_experiments.specs.limits import MAX_SWEEP_POINTS
from regensim_experiments.specs.overrides import Override
from regensim_experiments.specs.tree import as_text, find_key


def sweep_points(document: Document) -> Iterator[tuple[dict[str, Any], Document]]:
    """Each combination of swept values with the spec that has them."""
    sweep = document.only("sweep").validate(SweepOnly).sweep
    if (count := math.prod(map(len, sweep.values()))) > MAX_SWEEP_POINTS:
        size = f"{count:,}" if count < 10**18 else "more than 1e18"
        message = f"{size} combinations, but a sweep has at most {MAX_SWEEP_POINTS:,}"
        raise InputError(document.describe(InputError(message, ("sweep",))))
    axes = [
        [Override(path, value, place) for value, place in zip(values, values.places, strict=True)]
        for path, values in sweep.items()
    ]
    return combinations(document, axes)


def combinations(document: Document, axes: list[list[Override]]) -> Iterator[tuple[dict[str, Any], Document]]:
    """The spec with one override from each axis, and their values. The last axis varies fastest."""
    for overrides in product(*axes):
        values = {override.path: _cell(override.value) for override in overrides}
        yield values, _with_all(document, overrides)


def variants(document: Document) -> dict[str, Document]:
    """The spec of each variant in a `compare` that has been validated."""
    compare = document.root[find_key(document.root, "compare") or ""]
    return {
        name: _with_all(document, (Override(path, block[path], block.places[path]) for path in block or ()))
        for name, block in compare.items()
    }


def _with_all(document: Document, overrides: Iterable[Override]) -> Document:
    # A whole goes in before its parts, whichever was written first.
    return document.overridden(sorted(overrides, key=lambda override: len(override.steps)))


def _cell(value: Any) -> float | str:
    """A swept value for a result table: a number if it is one, and not a name like 010."""
    text = as_text(value)
    try:
        number = parse_number(text)
    except InputError:
        return text
    if re.match(r"0\d", text):
        return text
    return int(text) if text.isdecimal() else number
