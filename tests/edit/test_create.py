import copy
import inspect

import numpy as np
import pandapower as pp
import pandas as pd
import pytest

import hydromarket as hm
from hydromarket.tables.declaration.schema import MARKET_TABLES
from tests.markets import cleared, demand, grid, station


@pytest.mark.parametrize("table", MARKET_TABLES.values(), ids=MARKET_TABLES)
def test_creators_take_and_document_every_declared_column(table):
    for name in (f"create_{table.name}", f"create_{table.plural}"):
        creator = getattr(hm, name)
        assert set(table.names) <= set(inspect.signature(creator).parameters)
        assert all(f"    {name}: " in creator.__doc__ for name in table.names)


def test_a_docstring_has_a_columns_meaning_unit_choices_and_default():
    for creator in (hm.create_power_reserve, hm.create_power_reserves):
        text = " ".join(creator.__doc__.split())
        assert "p_mw: The capacity required [MW]. " in text
        assert 'Choices: "up", "down". ' in text
        assert "any shortfall [per MW and h]. Default: none is allowed. " in text
        assert "in this time [h]. Default: no limit. " in text


def test_indices_and_columns_of_the_users_own():
    net = grid()
    assert hm.create_hydro_reservoir(net, 0, 2, 1, index=7, basin="Tietê") == 7
    assert hm.create_hydro_reservoirs(net, [0, 1], 2, 1, name=["a", "b"]).tolist() == [8, 9]
    assert net.hydro_reservoir.basin[7] == "Tietê"
    assert net.hydro_reservoir.min_volume_hm3.tolist() == [0, 0, 1]
    assert net.hydromarket_format_version == 1


def test_one_block_gives_one_index_and_several_an_array():
    net = grid()
    gen = pp.create_gen(net, 0, 0)
    assert hm.create_offer(net, "gen", gen, 10, 5) == 0
    assert hm.create_offer(net, et="gen", element=gen, p_mw=[1, 2], price_per_mwh=6).tolist() == [
        1,
        2,
    ]


@pytest.mark.parametrize(
    ("call", "said"),
    [
        (lambda net: hm.create_offer(net, "gen", 9, 10, 5), "element = 9: there is no such gen"),
        (lambda net: hm.create_offer(net, "gens", 0, 10, 5), "did you mean 'gen'"),
        (lambda net: hm.create_offer(net, "gen", 0, [1, 2], [1, 2, 3]), "equally long"),
        (lambda net: hm.create_offer(net, "gen", 0, "ten", 5), "must be a number"),
        (lambda net: hm.create_offer(net, "gen", 0, 1, 5, index=0), "index 0 is taken"),
        (
            lambda net: hm.create_offer(net, "gen", 0, p_mw=1, price=5),
            "did you mean 'price_per_mwh'",
        ),
        (
            lambda net: hm.create_commitment(net, "gen", 0, min_uptime_h=3),
            "did you mean 'min_up_h'",
        ),
        (
            lambda net: hm.create_commitments(net, "gen", [0], startup_cost=3),
            "did you mean 'startup_price'",
        ),
        (lambda net: hm.create_commitment(net, "gen", 0, min_up_h=[1, 2]), "create_commitments"),
        (lambda net: hm.create_hydro_reservoir(net, -1, 2, 1), "at least 0"),
        (lambda net: hm.create_forebay_curve(net, 3, polynomial=[1]), "no such row"),
        (
            lambda net: hm.create_market_profile(net, "gen", 0, "maxp_mw", 0, 1),
            "did you mean 'max_p_mw'",
        ),
        (lambda net: hm.create_periods(net, 10**10), "must be from 1 to"),
        (lambda net: hm.clear(net, mipgap=0), "did you mean 'mip_gap'"),
    ],
)
def test_a_refusal_says_why_and_changes_nothing(call, said):
    net = grid()
    station(net, 10, 5)
    before = copy.deepcopy(net)
    with pytest.raises(hm.InputError, match=said):
        call(net)
    assert pp.toolbox.nets_equal(net, before)


@pytest.mark.parametrize(("day", "hours"), [("2026-03-29", 23), ("2026-10-25", 25)])
def test_days_on_which_the_clocks_change(day, hours):
    first = pd.Timestamp(day, tz="Europe/Berlin")
    index = pd.date_range(first, first + pd.DateOffset(days=1), freq="h", inclusive="left")
    net = pp.create_empty_network()
    pp.create_bus(net, 110)
    hm.create_periods(net, index)
    station(net, 10, 5)
    demand(net, 1)
    net = pp.from_json_string(pp.to_json(net))
    assert cleared(net).cost == pytest.approx(5 * hours)
    found = hm.get_result(net, "gen", "p_mw").index
    assert len(found) == hours
    assert (found == index).all()
    assert str(found.tz) == "Europe/Berlin"


def test_unequal_periods_from_their_starts_and_starts_from_their_lengths():
    starts = pd.to_datetime(["2026-01-01 00:00", "2026-01-01 00:15", "2026-01-01 02:15"])
    one, other = pp.create_empty_network(), pp.create_empty_network()
    hm.create_periods(one, starts)
    hm.create_periods(other, duration_h=[0.25, 2, 2], start="2026-01-01")
    assert one.period.duration_h.tolist() == [0.25, 2, 2]
    assert one.period.start.tolist() == other.period.start.tolist()


def test_a_polynomial_survives_json_as_points():
    net = grid()
    quartic = [735.2458, 3.49658e-3, -1.97437e-7, 6.917049e-12, -9.77365e-17]
    hm.create_forebay_curve(
        net, hm.create_hydro_reservoir(net, 5733, 22950, 9000), polynomial=quartic
    )
    curve = pp.from_json_string(pp.to_json(net)).forebay_curve
    assert curve.elevation_m.to_numpy() == pytest.approx(
        np.polyval(quartic[::-1], curve.volume_hm3)
    )
    assert (curve.volume_hm3.min(), curve.volume_hm3.max()) == (5733, 22950)
