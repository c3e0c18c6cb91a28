import pytest

from tests.history.conftest import summed  # noqa: F401
from tests.meaning.files import Meaning


@pytest.fixture
def meaning(tmp_path):
    return Meaning(tmp_path)
