import pytest
from hypothesis import settings

settings.register_profile("seeded", derandomize=True, deadline=None, max_examples=30, database=None)
settings.load_profile("seeded")


@pytest.fixture(autouse=True, scope="session")
def one_loop_for_every_model():
    """Each mix of behaviours would compile a loop of its own. Tests that start a process still get those."""
    from regensim.kernels.network import path, switches

    path.ALWAYS_ON = switches.EVERYTHING
