import gc
import logging
from pathlib import Path

import pytest
from hypothesis import HealthCheck, Phase, settings

settings.register_profile(
    "seeded",
    derandomize=True,
    deadline=None,
    database=None,
    phases=[Phase.generate],  # the examples are seeds, which do not shrink
    max_examples=6,
    suppress_health_check=list(HealthCheck),
)
settings.load_profile("seeded")
logging.getLogger("pandapower").setLevel(logging.ERROR)


def pytest_collection_finish():
    gc.freeze()  # spares every later collection the libraries' million objects


@pytest.fixture
def shared():
    """The folder of reference cases beside the repository, if there is one."""
    folder = Path(__file__).parents[2] / "shared"
    if not folder.is_dir():
        pytest.skip("the reference cases are not beside the repository")
    return folder
