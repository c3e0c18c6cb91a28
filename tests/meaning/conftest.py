import pytest

from tests.meaning.files import Meaning


@pytest.fixture
def meaning(tmp_path):
    return Meaning(tmp_path)
