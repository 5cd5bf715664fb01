import pytest

from tests.io.dessem.decks import write_deck
from tests.io.dessem.market_deck import write_market_deck


@pytest.fixture
def deck(tmp_path):
    return write_deck(tmp_path)


@pytest.fixture
def day(tmp_path):
    return write_market_deck(tmp_path)
