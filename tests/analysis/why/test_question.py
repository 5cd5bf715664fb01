"""What `hm.why` accepts, and what holds for all of its answers."""

from itertools import product

import numpy as np
import pandapower as pp
import pytest

import hydromarket as hm
from hydromarket.analysis.why.question import TABLES, Facts, causes_of
from oracle.random_markets import random_market
from tests.analysis.why.answers import at_prices
from tests.extended import extended_market
from tests.markets import cleared

PRICE_PARTS = {
    "reference_price",
    "congestion",
    "n_minus_1",
    "group_congestion",
    "other_congestion",
    "losses",
}


def test_a_saved_net_is_asked_by_name_and_time_and_stays_as_it_is():
    net = at_prices(10, 20)
    net.period["start"] = ["2026-03-01T07:00", "2026-03-01T08:00"]
    cleared(net)
    saved = pp.to_json(net)
    answer = hm.why(pp.from_json_string(saved), "gen", "Backstop", "2026-03-01 08:00")
    assert "in hour 1 (08:00)" in str(answer) and str(answer) == str(hm.why(net, "gen", 0, 1))
    assert list(answer.causes) == ["cause", "per_mwh", "sentence"]
    assert pp.to_json(net) == saved


def test_what_cannot_be_answered_is_refused():
    net = at_prices(10)
    with pytest.raises(hm.InputError, match="no market results"):
        hm.why(net, "gen", 0, 0)
    cleared(net, network=False)
    for question, message in (
        (("shunt", 0, 0), "et = 'shunt'"),
        (("gen", "Backstp", 0), "Backstop"),
        (("gen", [0], 0), "no index"),
        (("gen", 0, 1), "from 0 to 0"),
        (("storage", 0, 0), "has no storage"),
    ):
        with pytest.raises(hm.InputError, match=message):
            hm.why(net, *question)


@pytest.mark.parametrize(
    ("market", "seed", "options"),
    [
        (random_market, 0, {}),
        (random_market, 1, {"pricing": "relaxed", "network": False, "hydraulics": False}),
        (random_market, 2, {"refine": True}),
        (random_market, 3, {"step_h": 2}),
        (lambda seed: extended_market(seed, periods=2), 7, {}),
    ],
)
def test_everything_is_answered_and_the_figures_add_up_to_the_price(market, seed, options):
    net = market(seed)
    clear = hm.clear_rolling if "step_h" in options else hm.clear
    clear(net, mip_gap=0.01, unserved_price_per_mwh=500, **options)
    facts, balanced = Facts(net), 0
    prices = hm.get_result(net, "bus", "price_per_mwh")
    tables = [et for et in TABLES if len(net.get(f"res_market_{et}", ()))]
    for et, period in product(tables, range(len(prices))):
        for element in net[et].index:
            causes = causes_of(facts, et, element, period)
            keys = {each.cause for each in causes}
            assert not any(
                word in each.sentence.split() for each in causes for word in ("nan", "inf")
            )
            assert options or "unexplained" not in keys
            if et in ("gen", "load", "bus"):
                price = prices.iloc[period][element if et == "bus" else net[et].bus[element]]
                for of_price, needs in ((True, {"reference_price"}), (False, {"offer", "bid"})):
                    figures = [c.per_mwh for c in causes if (c.cause in PRICE_PARTS) == of_price]
                    if keys & needs:
                        assert np.nansum(figures) == pytest.approx(price, abs=0.02), causes
                        balanced += 1
    assert balanced >= len(prices)
