"""Every feature against every use: markets that mix all tables, through all that reads them."""

import copy
import re
from functools import cache

import numpy as np
import pandas as pd
import pytest

import hydromarket as hm
from hydromarket.tables.declaration.grid_schema import ALL_TABLES
from hydromarket.tables.declaration.group_schema import QUANTITIES
from hydromarket.tables.declaration.schema import MARKET_TABLES
from tests.markets import hours_of, near
from tests.mixed import OPTIONS, SEEDS, mixed_market
from tests.reporting.page import Page

pytestmark = pytest.mark.filterwarnings("ignore:limits are broken at penalty_price_per_hm3")

FEW = SEEDS[:2]  # for the slower uses; together they still have every table
STATIONS = ("gen", "sgen", "ext_grid")
PARTICIPANTS = (*STATIONS, "storage", "load")
MONEY = ["revenue", "cost", "worth", "profit", "make_whole"]
BOTH_WAYS = [*((seed, "clear") for seed in SEEDS), *((seed, "rolling") for seed in FEW)]
ONE_OF_EACH = [(0, "clear"), (1, "rolling")]

market = cache(mixed_market)


@cache
def cleared(seed, way="clear"):
    net = copy.deepcopy(market(seed))
    if way == "rolling":
        hm.clear_rolling(net, step_h=2, lookahead_h=1, mip_gap=0, **OPTIONS)
    else:
        assert hm.clear(net, mip_gap=0, **OPTIONS).status == "optimal"
    return net


def results(net, table, column):
    """By period number and element."""
    return net[f"res_market_{table}"].pivot(index="period", columns="element", values=column)


def given(net, table, column):
    """By period and element: an input with its profile, read without the package."""
    cells = net[table].get(column, pd.Series(np.nan, net[table].index)).astype(float)
    values = pd.DataFrame([cells] * len(net.period), net.period.index)
    rows = net.market_profile
    for row in rows[(rows.table == table) & (rows["column"] == column)].itertuples():
        values.loc[row.period, row.element] = row.value
    return values


def total(net, rates):
    return net.period.duration_h @ rates


def sold_mwh(net, table):
    return total(net, results(net, table, "p_mw")) * (1 if table in STATIONS else -1)


def price_at(net, table, bus="bus"):
    """By period and element."""
    prices = results(net, "bus", "price_per_mwh")
    return prices[net[table][bus]].set_axis(net[table].index, axis=1)


def test_every_declared_table_is_in_the_markets():
    filled = {name for seed in FEW for name in ALL_TABLES if len(market(seed).get(name, ()))}
    assert filled == set(ALL_TABLES)


def test_every_column_of_the_markets_own_tables_is_filled():
    def is_filled(table, column):
        frames = (market(seed).get(table, pd.DataFrame()) for seed in SEEDS)
        return any(column in frame and frame[column].notna().any() for frame in frames)

    columns = [(name, column) for name, table in MARKET_TABLES.items() for column in table.names]
    assert [each for each in columns if not is_filled(*each)] == []


def test_every_quantity_has_a_group_limit_and_most_limits_bind():
    terms = pd.concat(market(seed).group_limit_term for seed in SEEDS)
    declared = {(table, column) for table, columns in QUANTITIES.items() for column in columns}
    assert set(zip(terms.table, terms["column"], strict=True)) == declared
    highest = pd.concat(results(cleared(s), "group_limit", "shadow_price").max() for s in SEEDS)
    assert (highest > 0).mean() > 0.5


@pytest.mark.parametrize(("seed", "way"), BOTH_WAYS)
def test_the_schedule_holds_and_the_books_balance(seed, way):
    net = cleared(seed, way)
    assert hm.verify(net).empty
    books, summary = net.res_market_settlement, net.res_market.iloc[0]
    assert books[["energy_mwh", "revenue"]].sum().to_numpy() == near([0, 0], 1e-3)
    assert books[["cost", "profit"]].sum().to_numpy() == near([summary.cost, summary.welfare], 1e-3)


@pytest.mark.parametrize("seed", FEW)
def test_rolling_is_no_better_than_the_optimum(seed):
    rolled, whole = (cleared(seed, way).res_market.iloc[0] for way in ("rolling", "clear"))
    assert rolled.status == "complete"
    assert rolled.welfare <= whole.bound + 1e-3


@pytest.mark.parametrize(("seed", "way"), [*ONE_OF_EACH, (2, "clear")])
def test_statistics_agree_with_the_settlement_and_the_schedule(seed, way):
    net = cleared(seed, way)
    books = net.res_market_settlement
    sums = books[books.et.isin([*PARTICIPANTS, "block_order"])][["energy_mwh", *MONEY]].sum()
    tables = {by: hm.statistics(net, by) for by in ("owner", "name", "et")}
    for table in tables.values():
        assert table[sums.index].sum().to_numpy() == near(sums, 1e-3)
        assert (table.sold_mwh - table.bought_mwh).to_numpy() == near(table.energy_mwh, 1e-4)
        assert table.capacity_factor.dropna().between(0, 1 + 1e-6).all()
    energies_mwh = pd.concat({et: sold_mwh(net, et) for et in PARTICIPANTS})
    assert np.sort(tables["name"].energy_mwh) == near(np.sort(energies_mwh), 1e-4)
    for et in PARTICIPANTS:
        row = tables["et"].loc[et].fillna(0)
        at_prices = total(net, results(net, et, "p_mw") * price_at(net, et)).sum()
        received = row.sold_mwh * row.captured_price_per_mwh
        paid = row.bought_mwh * row.paid_price_per_mwh
        assert received - paid == near(at_prices * (1 if et in STATIONS else -1), 1e-2)


@pytest.mark.parametrize(("seed", "way"), ONE_OF_EACH)
def test_the_owners_of_the_water_are_those_of_the_statistics(seed, way):
    net = cleared(seed, way)
    water = hm.water_by_owner(net)
    assert set(water.index) == set(hm.statistics(net, ["type", "owner"]).loc["hydro"].index)
    assert water.received_hm3.sum() == near(water.passed_on_hm3.sum())
    spill = total(net, results(net, "hydro_reservoir", "spill_m3_per_s")).sum()
    assert water.spill_hm3.sum() == near(hours_of(spill))


def congestion_surplus(net):
    """The AC branches' account, and what the DC lines buy at one end and sell at the other."""
    books = net.res_market_settlement
    taken = (
        total(net, results(net, "dcline", f"p_{end}_mw") * price_at(net, "dcline", f"{end}_bus"))
        for end in ("from", "to")
    )
    return books.revenue[books.et == "congestion_surplus"].sum() - sum(taken).sum()


@pytest.mark.filterwarnings("ignore:the cases differ in length")
@pytest.mark.parametrize("cases", [((0, "clear"), (0, "rolling")), ((1, "clear"), (2, "clear"))])
def test_a_comparison_has_the_figures_of_the_tables(cases):
    nets = dict(zip("ab", (cleared(*case) for case in cases), strict=True))
    comparison = hm.compare(nets)
    for name, net in nets.items():
        prices, books = results(net, "bus", "price_per_mwh"), net.res_market_settlement
        expected = {
            "welfare": books.profit.sum(),
            "cost": books.cost.sum(),
            "unserved_mwh": total(net, results(net, "load", "unserved_mw")).sum(),
            "losses_mwh": -books.energy_mwh[books.et.isin(["dcline", "loss_surplus"])].sum(),
            "highest_price_per_mwh": prices.max().max(),
            "congestion_surplus": congestion_surplus(net),
            "starts": sum(net[f"res_market_{et}"].startup.sum() for et in STATIONS),
        }
        summary = comparison.summary[name]
        assert summary[[*expected]].to_dict() == pytest.approx(expected, abs=1e-2)
        supplied_mwh = summary.served_mwh + summary.losses_mwh
        assert comparison.dispatch[name].sum() == near(supplied_mwh, 1e-3)
        for et in (*STATIONS, "storage"):
            energies_mwh = sold_mwh(net, et).rename(net[et].name)
            assert comparison.stations[name][energies_mwh.index].to_numpy() == near(energies_mwh)
        own = books.et.isin([*PARTICIPANTS, "block_order"])
        assert comparison.earnings[name][:, "profit"].sum() == near(books.profit[own].sum(), 1e-3)
        final_hm3 = results(net, "hydro_reservoir", "volume_hm3").iloc[-1]
        assert comparison.water[name][:, "final_volume_hm3"].to_dict() == pytest.approx(
            final_hm3.rename(net.hydro_reservoir.name).to_dict()
        )
        for et in ("line", "trafo", "impedance"):
            mean = total(net, results(net, et, "shadow_price_per_mwh")) / sum(net.period.duration_h)
            mean = mean[mean > 1e-6].rename(net[et].name)
            shown = comparison.congestion[name][:, "shadow_price_per_mwh"]
            assert shown.reindex(mean.index).to_numpy() == near(mean), mean
    _assert_printed_as_tabled(comparison)


def _assert_printed_as_tabled(comparison):
    by_figure = (
        comparison.earnings.xs("profit", level="figure"),
        comparison.water.xs("release_hm3", level="figure"),
        comparison.congestion.xs("at_limit_h", level="figure"),
    )
    tables = (comparison.prices, comparison.dispatch, comparison.stations, *by_figure)
    summary, *parts = str(comparison).split("\n\n")
    for table, part in zip(tables, parts, strict=True):
        rows = [re.split(r"\s{2,}", line.strip()) for line in part.splitlines()[1:]]
        rows = [row for row in rows if len(row) == 4]
        assert rows
        for label, *cells in rows:
            a, b = table.loc[label]
            assert [*map(number, cells)] == near([a, b, b - a], 0.00501)
    costs = next(line for line in summary.splitlines() if line.startswith("Cost")).split()[1:3]
    assert [*map(number, costs)] == near(comparison.summary.loc["cost"], 0.00501)


def number(text):
    return float(text.replace(",", "").replace("\N{MINUS SIGN}", "-"))


@pytest.mark.parametrize(("seed", "way"), ONE_OF_EACH)
def test_the_report_has_the_figures_of_the_settlement(seed, way, tmp_path):
    net = cleared(seed, way)
    page, books = Page(hm.report(net, tmp_path / "report.html")), net.res_market_settlement
    orders = net.block_order.index[net.block_order.et == "load"]
    of_loads = (books.et == "load") | ((books.et == "block_order") & books.element.isin(orders))
    expected = {
        "Welfare": books.profit.sum(),
        "Cost": books.cost.sum(),
        "Violations": 0,
        "Paid by loads": -books.revenue[of_loads].sum(),
        "Congestion surplus": congestion_surplus(net),
        "Make-whole payments": books.make_whole.sum(),
    }
    shown = {card: number(page.cards[card]) for card in expected}
    assert shown == pytest.approx(expected, abs=0.011)
    assert len(page.tables["Accounts"]) == len(books)  # so no two have one name
    assert set(page.tables["Water by owner"]) == {"Ash", "Birch", "Cedar"}
    assert all(name in page.source for name in net.group_limit.name)


@pytest.mark.parametrize("seed", FEW)
def test_a_market_read_back_from_its_workbook_clears_to_the_same_welfare(seed, tmp_path):
    layout = {"wide": True} if seed else {"elements": "index"}
    hm.write_tables(market(seed), tmp_path / "market.xlsx", **layout)
    net = copy.deepcopy(market(seed))
    for table in MARKET_TABLES:
        net.pop(table, None)
    hm.read_tables(net, tmp_path / "market.xlsx")
    welfare = cleared(seed).res_market.welfare.iloc[0]
    assert hm.clear(net, mip_gap=0, **OPTIONS).welfare == near(welfare, 1e-3)


def test_the_workbook_of_results_has_a_row_for_each_participant(tmp_path):
    net = cleared(1)
    hm.write_tables(net, tmp_path / "results.xlsx", results=True)
    earnings = pd.read_excel(tmp_path / "results.xlsx", "Earnings")
    energies_mwh = pd.concat(sold_mwh(net, et) for et in PARTICIPANTS)
    assert np.sort(earnings.energy_mwh) == near(np.sort(energies_mwh), 0.00501)
