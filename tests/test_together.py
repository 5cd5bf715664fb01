"""Every feature against every use: markets that mix all tables, through all that reads them."""

import copy
import re
from functools import cache

import numpy as np
import pandas as pd
import pytest

import hydromarket as hm
from hydromarket.analysis.why.question import TABLES, Facts, causes_of
from hydromarket.families.every_family import FAMILIES
from hydromarket.model.formulate import formulate
from hydromarket.results.access import cleared_case
from hydromarket.tables.declaration.grid_schema import ALL_TABLES
from hydromarket.tables.declaration.group_schema import QUANTITIES
from hydromarket.tables.declaration.schema import MARKET_TABLES
from hydromarket.tables.keys import frame_of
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
PRICED, SMALL = 0.05, 1e-3  # the least shadow price, and the least amount, that count
FIGURE = r"-?\d+(?:,\d{3})*(?:\.\d+)?"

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


@pytest.mark.parametrize("tight", [True, False])
def test_every_constraint_is_declared_by_one_family(tight):
    declared = [name for family in FAMILIES for name in family.rows]
    cases = (cleared_case(cleared(seed))[0] for seed in SEEDS)
    built = {name for case in cases for name in formulate(case, tight).form.constraints}
    assert len(declared) == len(set(declared))
    assert built <= set(declared)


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


@cache
def answers(seed):
    """By table, element and period: the causes that `why` gives, from one reading of the net."""
    net = cleared(seed)
    facts = Facts(net)
    return {
        (et, element, period): causes_of(facts, et, element, period)
        for et in TABLES
        for element in frame_of(net, et).index.tolist()
        for period in net.period.index
    }


def said(seed, *question):
    return " ".join(cause.sentence for cause in answers(seed)[question])


def quotes(text, value):
    """Whether a figure in the text is this value, rounded as the text rounds it."""
    return any(_rounds_to(value, figure) for figure in re.findall(FIGURE, text))


def _rounds_to(value, figure):
    decimals = len(figure.partition(".")[2]) or (1 if abs(value) >= 100 else 2)
    return abs(abs(value) - abs(number(figure))) <= 0.51 * 10.0**-decimals


def where(flags):
    """The element and the period of each flag that is set."""
    return [(flags.columns[i], period) for period, i in np.argwhere(flags.to_numpy()).tolist()]


def test_why_gives_the_answers_that_are_checked_here():
    answer = hm.why(cleared(0), "gen", "Lignite", 2)
    assert " ".join(answer.causes.sentence) == said(0, "gen", 1, 2)


@pytest.mark.parametrize("seed", SEEDS)
def test_why_leaves_nothing_unexplained(seed):
    unexplained = [
        f"{question}: {cause.sentence}"
        for question, causes in answers(seed).items()
        for cause in causes
        if cause.cause == "unexplained" or "do not name" in cause.sentence
    ]
    assert not unexplained, "\n".join(unexplained)


def binding_group_limits(net):
    """Each of these functions gives questions, each with a name or a figure that answers it."""
    priced = results(net, "group_limit", "shadow_price") > PRICED
    for term in net.group_limit_term.itertuples():
        et, element = term.table, int(term.element)
        if et == "cascade_link":
            et, element = "hydro_reservoir", net.cascade_link.from_reservoir[element]
        elif et == "power_reserve_offer":
            et, element = net.power_reserve_offer.loc[element, ["et", "element"]]
        held = priced[term.group_limit] & _is_held_back(net, et, element, term.column)
        for period in held.index[held]:
            yield (et, element, period), net.group_limit.name[term.group_limit]


def _is_held_back(net, et, element, column):
    """By period. A station that is off is held back only if it would gain by running."""
    if et == "hydro_plant":
        et, element = "gen", net.hydro_plant.gen[element]
    in_service = given(net, et, "in_service")[element] != 0
    if et not in STATIONS:
        return in_service
    on, switching = results(net, et, "on")[element].astype(bool), column in ("on", "startup")
    if not switching:
        return in_service & on
    offers = net.offer[(net.offer.et == et) & (net.offer.element == element)]
    gains = price_at(net, et)[element] > offers.price_per_mwh.max() + 10
    return in_service & ~on & gains & (results(net, et, "p_mw")[element] < SMALL)


def binding_ratings(net):
    for et in ("line", "trafo", "impedance"):
        shadow_price = results(net, et, "shadow_price_per_mwh")
        for element, period in where(shadow_price > PRICED):
            yield (et, element, period), shadow_price.loc[period, element]
    start, end = (price_at(net, "dcline", bus) for bus in ("from_bus", "to_bus"))
    most_mw = given(net, "dcline", "max_p_mw")
    is_full = results(net, "dcline", "p_from_mw") > most_mw - SMALL
    for element, period in where(is_full & (end > 1.1 * start)):
        yield ("dcline", element, period), most_mw.loc[period, element]


def binding_outages(net):
    for row in frame_of(net, "res_market_security").itertuples():
        if row.shadow_price_per_mwh > PRICED:
            question = row.limiting_et, int(row.limiting_element), row.period
            yield question, net[row.et].name[row.element]


def binding_ramps(net):
    """Of a unit that would gain by moving further, and has the room."""
    p_mw, on = results(net, "gen", "p_mw"), results(net, "gen", "on").astype(bool)
    for unit in net.commitment[net.commitment.et == "gen"].itertuples():
        gen = int(unit.element)
        offers = net.offer[(net.offer.et == "gen") & (net.offer.element == gen)]
        price, rise_mw = price_at(net, "gen")[gen], p_mw[gen].diff()
        rise_mw[0] = p_mw[gen][0] - unit.initial_p_mw
        block = np.searchsorted(offers.p_mw.cumsum(), p_mw[gen] - SMALL)
        gain = price - offers.price_per_mwh.to_numpy()[block]
        inside = p_mw[gen].between(net.gen.min_p_mw[gen] + SMALL, offers.p_mw.sum() - SMALL)
        for way, rate in ((1, unit.ramp_up_mw_per_h), (-1, unit.ramp_down_mw_per_h)):
            step_mw = rate * net.period.duration_h
            held = on[gen] & inside & (way * gain > PRICED) & (way * rise_mw > step_mw - SMALL)
            for period in held.index[held]:
                yield ("gen", gen, period), step_mw[period]


def binding_water_limits(net):
    def result(column):
        return results(net, "hydro_reservoir", column)

    # A limit on the volume has a price where the water's value changes across it.
    steps = result("water_value_per_hm3").diff(-1).abs() > 1
    for column, priced in (("volume_hm3", steps), ("release_m3_per_s", True)):
        for side in ("min", "max"):
            limit = given(net, "hydro_reservoir", f"{side}_{column}")
            at_limit = (result(column) - limit).abs() < 1e-6
            for lake, period in where(at_limit & priced):
                yield ("hydro_reservoir", lake, period), limit.loc[period, lake]


def broken_water_limits(net):
    for column in ("volume_excess_hm3", "release_excess_m3_per_s"):
        for lake, period in where(results(net, "hydro_reservoir", column) > SMALL):
            yield ("hydro_reservoir", lake, period), net.hydro_reservoir.penalty_price_per_hm3[lake]


def shortages(net):
    for product, period in where(results(net, "power_reserve", "shortage_mw") > SMALL):
        yield ("power_reserve", product, period), net.power_reserve.shortage_price_per_mwh[product]
    for load, period in where(results(net, "load", "unserved_mw") > SMALL):
        yield ("load", load, period), OPTIONS["unserved_price_per_mwh"]


@pytest.mark.parametrize(
    "binding",
    [
        binding_group_limits,
        binding_ratings,
        binding_outages,
        binding_ramps,
        binding_water_limits,
        broken_water_limits,
        shortages,
    ],
)
def test_why_names_every_binding_limit(binding):
    asked = [(seed, *each) for seed in SEEDS for each in binding(cleared(seed))]
    assert asked
    unnamed = [
        f"seed {seed}, {question} lacks {wanted}: {text}"
        for seed, question, wanted in asked
        for text in [said(seed, *question)]
        if not (wanted in text if isinstance(wanted, str) else quotes(text, wanted))
    ]
    assert not unnamed, "\n".join(unnamed)


def own_figures(net, et):
    """By period and element: the results that an answer about that element opens with."""
    if et in ("line", "trafo", "impedance", "dcline"):
        ends = ("hv", "lv") if et == "trafo" else ("from", "to")
        return [np.maximum(*(results(net, et, f"p_{end}_mw") for end in ends))]
    columns = {
        "bus": ["price_per_mwh"],
        "hydro_reservoir": ["release_m3_per_s", "water_value_per_hm3"],
        "power_reserve": ["p_mw", "price_per_mwh"],
        "block_order": [],
    }
    return [results(net, et, column) for column in columns.get(et, ["p_mw"])]


@pytest.mark.parametrize("seed", SEEDS)
def test_why_opens_with_the_elements_own_results(seed):
    wrong = [
        f"{et, element, period} lacks {values.loc[period, element]}: {sentence}"
        for et in TABLES
        if len(frame_of(cleared(seed), et))
        for values in own_figures(cleared(seed), et)
        for element, period in where(values.abs() > PRICED)
        for sentence in [answers(seed)[et, element, period][0].sentence]
        if not quotes(sentence, values.loc[period, element])
    ]
    assert not wrong, "\n".join(wrong)


def tabled_figures(net):
    """By the words around a figure: the values in the tables that it may be, by period."""

    def joined(*columns):
        return np.hstack([np.asarray(each, float) for each in columns])

    def always(*columns):
        return np.tile(joined(*columns), (len(net.period), 1))

    prices = joined(*(results(net, et, "price_per_mwh") for et in ("bus", "power_reserve")))
    costs = [*net.poly_cost.cp1_eur_per_mw, *(piece[2] for piece in net.pwl_cost.points.iloc[0])]
    orders = always(net.block_order.price_per_mwh)
    limits = [given(net, "group_limit", f"{side}_value") for side in ("min", "max")]
    volumes = [given(net, "hydro_reservoir", f"{side}_volume_hm3") for side in ("min", "max")]
    return {
        r"(?<!going by )[Tt]he price of (#)": prices,
        r"(?:going by the|at a) price of (#)": always(prices.ravel()),
        r"[Tt]he price (?:at \w+ \w+ )?is (#)": prices,
        r"its offer of (#)": joined(given(net, "offer", "price_per_mwh"), always(costs), orders),
        r"its bid of (#)": joined(given(net, "bid", "price_per_mwh"), always([0]), orders),
        r"Rule \w [^.]*?its (?:maximum|minimum) of (#)": joined(*limits),
        r"Rule \w (?:is at|is beyond|holds) its (?:(?!\. )[^:])*?at a shadow price of (#)": results(
            net, "group_limit", "shadow_price"
        ),
        r"(?:MW|hm3|m3/s|an hour), at a shadow price of (#)": always(
            net.res_market_limit.shadow_price
        ),
        r"its water is worth (#)": results(net, "hydro_reservoir", "water_value_per_hm3"),
        r"of the (#) MW that it needs": given(net, "power_reserve", "p_mw"),
        r"(#) MW for power reserve": results(net, "power_reserve_offer", "p_mw"),
        r"(#) hm3 at the end": always(
            results(net, "hydro_reservoir", "volume_hm3").stack(), *(v.stack() for v in volumes)
        ),
    }


def test_the_figures_in_whys_sentences_are_those_of_the_tables():
    wrong, checked = [], set()
    for seed in SEEDS:
        tabled = tabled_figures(cleared(seed))
        for words, values in tabled.items():
            pattern, by_period = re.compile(words.replace("#", FIGURE)), np.asarray(values, float)
            for question in answers(seed):
                for figure in pattern.findall(text := said(seed, *question)):
                    checked.add(words)
                    if not any(_rounds_to(value, figure) for value in by_period[question[2]]):
                        wrong.append(f"seed {seed}, {question}: {figure} in {words!r}: {text}")
    assert not wrong, "\n".join(wrong)
    assert checked == set(tabled)
