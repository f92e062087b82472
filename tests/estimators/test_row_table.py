import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from regensim.estimators.row_table import RowTable


@given(st.lists(st.integers(1, 5000), min_size=1, max_size=30))
def test_merging_bounds_the_rows_and_keeps_their_order_and_total(lengths):
    table, total = RowTable(16), 0
    for length in lengths:
        size = table.row_size_after(length)
        counts = np.diff([*range(0, length, size), length]).astype(float)
        positions = total + np.cumsum(counts)
        table.add(
            {"counts": counts[None], "sums": (counts * positions)[None], "spent": np.array(length)}, size
        )
        total += length
    assert table["counts"].shape[1] <= 16
    assert table["counts"].sum() == pytest.approx(total) == table.spent
    assert (np.diff(table["sums"][0] / table["counts"][0]) > 0).all()
