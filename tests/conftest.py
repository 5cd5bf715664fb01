import gc
import logging
import signal
from dataclasses import replace
from pathlib import Path

import pytest
from hypothesis import HealthCheck, Phase, settings
from pandapower import pandapowerNet

from hydromarket.solve import plan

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


@pytest.fixture(autouse=True, scope="session")
def _quick_empty_nets():
    """pandapower builds its empty tables anew for each net, and copying them is far faster."""
    build, built = pandapowerNet.create_dataframes, {}

    def copied(data):
        for name, columns in data.items():
            if isinstance(columns, dict):
                if (key := repr(columns)) not in built:
                    built[key] = build({name: columns})[name]
                data[name] = built[key].copy()
        return data

    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(pandapowerNet, "create_dataframes", staticmethod(copied))
        yield


def pytest_collection_finish():
    gc.freeze()  # spares every later collection the libraries' million objects


@pytest.fixture
def thresholds(monkeypatch):
    """A function that changes the plan's thresholds, so that a small market counts as large."""
    return lambda **changes: monkeypatch.setattr(
        plan, "THRESHOLDS", replace(plan.THRESHOLDS, **changes)
    )


@pytest.fixture
def shared():
    """The folder of reference cases beside the repository, if there is one."""
    folder = Path(__file__).parents[2] / "shared"
    if not folder.is_dir():
        pytest.skip("the reference cases are not beside the repository")
    return folder


@pytest.fixture
def heeding_ctrl_c():
    """A shell makes the jobs that it starts in the background ignore it."""
    before = signal.signal(signal.SIGINT, signal.default_int_handler)
    yield
    signal.signal(signal.SIGINT, before)
