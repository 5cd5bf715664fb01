"""A market to ask `hm.why` about, and the check of its answers."""

from functools import partial

import numpy as np
import pytest

import hydromarket as hm
from hydromarket.analysis.why.question import Facts, causes_of
from tests.markets import demand, grid, station


def answers(net, **options):
    """Clear the net, and return the check of its answers."""
    hm.clear(net, mip_gap=0, **options)
    return partial(assert_answer, Facts(net))


def assert_answer(facts, et, element, period, words="", **figures):
    """The first figure's cause is the main one. None is a cause without a figure."""
    causes = causes_of(facts, et, element, period)
    found = {each.cause: each.per_mwh for each in reversed(causes)}
    wanted = {cause: np.nan if figure is None else figure for cause, figure in figures.items()}
    assert causes[0].cause == next(iter(figures)), causes
    assert {cause: found.get(cause) for cause in wanted} == pytest.approx(
        wanted, abs=1e-4, nan_ok=True
    ), causes
    assert words in " ".join(each.sentence for each in causes)
    assert "unexplained" in figures or "unexplained" not in found
    return causes


def at_prices(*prices):
    """A market whose large gen 0 sets these prices."""
    net = grid(periods=len(prices))
    station(net, 1000, prices[0], name="Backstop")
    hm.create_market_profile(net, "offer", 0, "price_per_mwh", value=prices)
    demand(net, 500)
    return net
