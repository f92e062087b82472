"""Names from a spec or a study, as the headings and labels of tables and figures."""

import re
from collections.abc import Iterable, Sequence


def point_labels(values: Iterable[object]) -> tuple[str, ...]:
    return tuple(f"{value:g}" if isinstance(value, float) else str(value) for value in values)


def sweep_headings(paths: Sequence[str]) -> list[str]:
    """The shortest ends of the swept paths, of two steps at least, that tell them apart."""
    # A position in a list stays with the list's name, since alone it would say nothing.
    steps = [re.split(r"\.(?!\d+\b)", path.removeprefix("model.")) for path in paths]
    for kept in range(2, max(map(len, steps), default=0) + 1):
        if len(set(short := [" ".join(path[-kept:]) for path in steps])) == len(paths):
            return short
    return [" ".join(path) for path in steps]


def spaced(name: str) -> str:
    """The name of a statistic or a label as a heading."""
    return re.sub(r"_pct$", " (%)", name).replace("_", " ")


def equations(labels: Iterable[tuple[str, str]]) -> str:
    return ", ".join(f"{spaced(label)} = {value}" for label, value in labels if value)
