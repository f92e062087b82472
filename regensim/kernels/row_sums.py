"""What the paths that work through blocks of variates have in common."""

import numpy as np

from regensim.basics.arrays import Floats


class RowSums:
    """A path that adds to one row of sums at a time."""

    def __init__(self, width: int) -> None:
        self._sums = np.zeros(width)
        self.observations = 0

    def take(self) -> Floats:
        """The sums since they were last taken."""
        row, self._sums = self._sums, np.zeros(len(self._sums))
        return row

    @property
    def spent(self) -> int:
        return self.observations

    def present(self) -> float:
        """Nothing is booked late, so the sums show the state already."""
        return 0.0

    def check(self) -> None:
        """Unlike a network, such a path cannot deadlock."""
