import pytest

from regensim.kernels.network import path
from regensim.kernels.network.switches import EVERYTHING


@pytest.fixture(autouse=True, scope="module")
def one_loop_for_every_model():
    """Random models would each compile a loop of their own."""
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(path, "ALWAYS_ON", EVERYTHING)
        yield
