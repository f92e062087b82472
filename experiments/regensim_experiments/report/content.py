"""What a report holds, whichever format it is written in. All text here is plain and not yet escaped."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, NamedTuple, TypeVar

from regensim_experiments.papers.tally import Tally
from regensim_experiments.sheets.sheet import Sheet

if TYPE_CHECKING:
    from regensim_experiments.report.plotting import Plot

Item = TypeVar("Item")
Key = TypeVar("Key")


class Panel(NamedTuple):
    """`height` is in inches, without the title."""

    title: str
    draw: Callable[["Plot"], None]
    height: float = 2.3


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


@dataclass(frozen=True, kw_only=True)
class Section:
    """One result folder. `findings` go above the tables and figures, and `notes` below them.

    `tally` counts a paper's printed cells.
    """

    title: str
    kind: str
    blocks: Sequence[Sheet | Chart]
    findings: Sequence[str] = ()
    warnings: Sequence[str] = ()
    notes: Sequence[str] = ()
    introduction: str = ""
    tally: Tally | None = None


def grouped(items: Iterable[Item], key: Callable[[Item], Key]) -> dict[Key, list[Item]]:
    """The groups in the order they first appear."""
    groups: dict[Key, list[Item]] = {}
    for item in items:
        groups.setdefault(key(item), []).append(item)
    return groups
