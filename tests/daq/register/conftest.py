import pytest

from daq.store.database import Store


@pytest.fixture
def store():
    """The one that the `tripoint` fixture uses."""
    with Store() as opened:
        yield opened
