"""The search goes on while it has time, and says why it stopped."""

import pytest

import hydromarket as hm
from hydromarket.solve.search import relax
from hydromarket.solve.search.mip import backends
from tests.markets import cleared, demand, grid, station


def lumpy():
    """Each unit gives 40 MW or nothing. The relaxation runs one and a half, for a cost of 800."""
    net = grid()
    for price in (10, 20):
        station(net, 40, price, min_p_mw=40, initial_on=False)
    station(net, 100, 50)
    demand(net, 60)
    return net


@pytest.fixture(autouse=True)
def without_cuts(monkeypatch):
    monkeypatch.setattr(relax, "strengthened", lambda relaxation, root, *_: root)


def test_highs_goes_on_where_another_solver_proves_nothing(monkeypatch):
    monkeypatch.setattr(backends, "_run_other", lambda *_: None)
    assert cleared(lumpy(), solver="SCIPY").cost == pytest.approx(40 * 10 + 20 * 50)


def test_a_search_that_ends_early_does_not_blame_the_time(monkeypatch):
    monkeypatch.setattr(backends, "_run_highs", lambda *_: None)
    with pytest.warns(hm.MarketWarning, match="solver's accuracy"):
        assert hm.clear(lumpy()).status == "stalled"
