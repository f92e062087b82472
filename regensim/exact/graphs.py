"""Which places lead to which, at a cost in proportion to the links."""

from collections.abc import Iterable, Sequence
from functools import cached_property

import numpy as np

from regensim.basics.arrays import Bools

Marks = Sequence[bool] | Bools


class Graph:
    """Places numbered from 0, and links from one to another. A set of places is a mark for each."""

    def __init__(self, size: int, links: Iterable[tuple[int, int]]) -> None:
        self.links = set(links)
        self.targets: list[list[int]] = [[] for _ in range(size)]
        for origin, target in self.links:
            self.targets[origin].append(target)

    @cached_property
    def reversed(self) -> "Graph":
        return Graph(len(self.targets), ((target, origin) for origin, target in self.links))

    def marks(self, places: Iterable[int]) -> Bools:
        marked = np.zeros(len(self.targets), dtype=bool)
        marked[list(places)] = True
        return marked

    def reach(self, start: Marks) -> Bools:
        """The places in `start`, and all that can be reached from them."""
        pending = np.flatnonzero(start).tolist()
        seen = set(pending)
        while pending:
            found = [target for target in self.targets[pending.pop()] if target not in seen]
            seen.update(found)
            pending += found
        return self.marks(seen)

    def downstream(self, start: Marks) -> Bools:
        """The places one link or more from `start`."""
        return self.reach(self.marks(to for place in np.flatnonzero(start) for to in self.targets[place]))

    def looped(self) -> Bools:
        """The places on a loop, or on the way from one loop to another."""
        return self._behind_loops() & self.reversed._behind_loops()

    def _behind_loops(self) -> Bools:
        """What is left when places that nothing leads to are removed, again and again."""
        inflows = [len(origins) for origins in self.reversed.targets]
        pending = [place for place, count in enumerate(inflows) if not count]
        while pending:
            for target in self.targets[pending.pop()]:
                inflows[target] -= 1
                if not inflows[target]:
                    pending.append(target)
        return np.array(inflows) > 0
