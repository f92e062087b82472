"""A figure as panels that are yet to be drawn, so that describing one needs no matplotlib."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, NamedTuple, TypeVar

import numpy as np

from regensim.basics.arrays import Floats

if TYPE_CHECKING:
    from regensim.display.plotting import Plot

Item = TypeVar("Item")
Key = TypeVar("Key")

_LARGEST_PLOTTED = 1e150
"""Beyond this, working out an axis overflows."""


class Panel(NamedTuple):
    """`height` is in inches, without the title. On a phone it has `narrow_height`, if that is given."""

    title: str
    draw: Callable[["Plot"], None]
    height: float = 2.3
    narrow_height: float | None = None


@dataclass(frozen=True, kw_only=True)
class Chart:
    """A figure. `name` is the stem of its file.

    Where there is room its panels stand `across` to a line: by default two, or all of three.
    """

    name: str
    title: str
    caption: str
    panels: list[Panel]
    label: str = ""
    across: int | None = None
    share_y: bool = False


def plottable(values: Sequence[float]) -> Floats:
    """The values, with NaN for those that no axis can hold."""
    array = np.asarray(values, dtype=float)
    return np.where(np.abs(array) < _LARGEST_PLOTTED, array, np.nan)


def grouped(items: Iterable[Item], key: Callable[[Item], Key]) -> dict[Key, list[Item]]:
    """The groups in the order they first appear."""
    groups: dict[Key, list[Item]] = {}
    for item in items:
        groups.setdefault(key(item), []).append(item)
    return groups
