"""Bounds at negative prices."""

import numpy as np
import pandapower as pp
import pandapower.networks
import pytest

import hydromarket as hm
from hydromarket.solve.search import tighten
from tests.markets import cleared


def windy(build, seed):
    net, random = build(), np.random.default_rng(seed)
    for bus in random.choice(net.bus.index, 3):
        size_mw = net.load.p_mw.sum() * random.uniform(0.3, 0.6)
        hm.create_offer(net, "sgen", pp.create_sgen(net, bus, 0), size_mw, -random.uniform(0, 80))
    return net


@pytest.mark.parametrize("seed", range(3))
def test_narrowing_cuts_off_no_better_schedule(monkeypatch, seed):
    net = windy(pandapower.networks.case9, seed)
    narrow = cleared(net, loss_segments=4)
    assert net.res_market_bus.price_per_mwh.min() < 0
    monkeypatch.setattr(tighten, "narrowed", lambda relaxation, root, *_: (relaxation, root))
    assert narrow.welfare == pytest.approx(cleared(net, loss_segments=4).welfare, rel=1e-7)


def test_narrowing_alone_closes_the_gap_on_a_meshed_grid(monkeypatch):
    monkeypatch.setattr(tighten, "close_gap", None)
    cleared(windy(pandapower.networks.case24_ieee_rts, 2), mip_gap=1e-3)
