import pytest

from regensim import InputError
from regensim_experiments import run_spec
from support.papers import queue_spec


@pytest.mark.parametrize(
    ("block", "key", "ours"),
    [
        ("model", "timeout", "`patience`"),
        ("model", "MTBF", "`breakdowns`"),
        ("model", "schedule", "`servers` or `arrival_rate`"),
        ("model", "capacity", "`waiting_room`"),
        ("estimate", "replications", "`precision`"),
        ("estimate", "run-length", "`observations`"),
        ("model", "horizon", "under estimate"),
        ("estimate", "time_unit", "under model"),
    ],
)
def test_a_guessed_key_points_to_ours(block, key, ours):
    spec = {"model": queue_spec(2, 1), "estimate": {}}
    spec[block][key] = 5
    with pytest.raises(InputError, match=f"{block}.{key}: unknown key; .*{ours}"):
        run_spec(spec)
