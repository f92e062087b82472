"""The layout of a row of sums."""

from typing import NamedTuple

import numpy as np

from regensim.basics.arrays import Floats
from regensim.kernels.network import records
from regensim.kernels.network.records import Records
from regensim.kernels.network.wiring import Wiring


class Sums(NamedTuple):
    """Named views of a row of sums, or of many rows along leading axes. Parts that stay 0 may be empty."""

    run: Records
    nodes: Records
    classes: Records
    branch_counts: Floats
    node_setbacks: Records
    class_setbacks: Records
    downtime: Floats
    """By site."""
    timely: Floats
    """By deadline."""
    metered: Floats
    begun: Records
    unfinished: Floats
    controls: Floats


def _parts(wiring: Wiring) -> list[tuple[np.dtype[np.generic], int]]:
    nodes, classes, number = len(wiring.nodes), len(wiring.class_names), np.dtype(float)
    timed = int(wiring.window is not None)
    return [
        (records.RUN_SUMS, 1),
        (records.NODE_SUMS, nodes),
        (records.CLASS_SUMS, classes),
        (number, len(wiring.branches)),
        (records.NODE_SETBACKS, nodes * wiring.has_setbacks),
        (records.CLASS_SETBACKS, classes * wiring.has_setbacks),
        (number, len(wiring.sites) * wiring.has_setbacks),
        (number, len(wiring.deadlines)),
        (number, wiring.meter_count),
        (records.BEGUN_SUMS, nodes * timed),
        (number, timed),
    ]


def sum_widths(wiring: Wiring, pages: int = 1) -> list[int]:
    """How many numbers of a row belong to each part before the controls. A part has its pages in turn."""
    return [dtype.itemsize // 8 * count * pages for dtype, count in _parts(wiring)]


def name_sums(rows: Floats, wiring: Wiring, pages: int = 1) -> Sums:
    *pieces, controls = np.split(rows, np.cumsum(sum_widths(wiring, pages)), axis=-1)
    views = [piece.view(dtype) for piece, (dtype, _) in zip(pieces, _parts(wiring), strict=True)]
    return Sums._make([*views, controls])
