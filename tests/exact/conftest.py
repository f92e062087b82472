import pytest
from threadpoolctl import threadpool_limits


@pytest.fixture(autouse=True, scope="module")
def one_blas_thread():
    """With a test on every core, the solvers' threads would spend their time waiting for one another."""
    with threadpool_limits(1):
        yield
