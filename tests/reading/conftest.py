import pytest

from tests.history.conftest import summed  # noqa: F401
from tests.reading.files import Reader


@pytest.fixture
def reader(tmp_path):
    return Reader(tmp_path)
