"""Remarks, units by name, dashes, gaps, formulas and empty sheets."""

import pytest

import hydromarket as hm
from hydromarket.io.spreadsheet.template.write import write_template
from hydromarket.tables.declaration.schema import MARKET_TABLES
from tests.io.spreadsheet.samples import (
    OFFERED,
    named,
    offers,
    profiles,
    refusal,
    saved,
    series,
    workbook,
    written,
)

both_formats = pytest.mark.parametrize("kind", ["csv", "xlsx"])
OFFER_ROWS = [["Três Irmãos", 1200.5, 10], ["Térmica", 300, 45.25]]


def offered(periods=2):
    """The rows are not in the order of their stations."""
    net = named(periods)
    hm.create_offers(net, "gen", [1, 0], 300, [45, 10])
    return net


@both_formats
def test_remarks_beside_and_below(tmp_path, kind):
    demand = [
        ["period", "Weekday", "Sul (MW)", "Remarks", "_check", "Total"],
        [0, "Friday", 60, "start", 1, 60],
        [1, "Friday", 70, 2025, 1, 70, "* revised"],
        ["Total", None, 130],
        ["Source: the operator"],
    ]
    offer = [["element", "p_mw", "price_per_mwh"], ["# hydro first"], *OFFER_ROWS]
    net = named(2)
    hm.read_tables(net, written(tmp_path, kind, {"load.p_mw": demand, "offer": offer}))
    assert (series(net), offers(net)) == ([60, 70], OFFERED)
    offer[2:] = [[*OFFER_ROWS[0], "ask Maria"], OFFER_ROWS[1], ["All prices are provisional"]]
    with pytest.warns(hm.MarketWarning, match=r"line 3: 'ask Maria' is taken for a .*1 more"):
        hm.read_tables(net, written(tmp_path, kind, {"offer": offer}))
    assert offers(net) == OFFERED


@pytest.mark.parametrize(
    ("name", "column", "said"),
    [
        ("load.p_mw", ["Sull", 5], "did you mean 'Sul'"),
        ("load.p_mw", ["Sull", "5 kW"], "did you mean 'Sul'"),
        ("load.p_mw", ["Sul", "closed"], "must be a number"),
        ("load.p_mw", ["Sul (kW)", 5], "must be in MW"),
        ("load.p_mw", ["Sul", "-"], "is required"),
        ("load.in_service", ["Sull", "no"], "did you mean 'Sul'"),
    ],
)
def test_figures_are_never_taken_for_remarks(tmp_path, name, column, said):
    rows = [["period", "Norte", column[0]], [0, 1, column[1]]]
    assert said in str(refusal(named(), written(tmp_path, "csv", {name: rows})))


@both_formats
def test_rows_go_by_the_name_of_their_unit(tmp_path, kind):
    sheets = {
        "offer.price_per_mwh": [["period", "termica"], [0, 41], [1, 42]],
        "bid.p_mw": [["period", "consumer", "p_mw"], [0, "Sul", 7], [1, "Sul", 8]],
        "commitment.must_run": [["generator", 0, 1], ["Térmica", "yes", None]],
        "bid": [["Load", "p_mw", "price_per_mwh"], ["Norte", 1, 99], ["Sul", 1, 99]],
        "commitment": [["Plant", "Unit", "min_up_h"], ["Térmica", "h", 2]],
        "hydro_reservoir": [
            ["name", "min_volume_hm3", "max_volume_hm3", "initial_volume_hm3"],
            ["Lago", 0, 9, 5],
        ],
        "hydro_plant": [["generator", "lake"], ["Três Irmãos", "Lago"]],
        "forbidden_zone": [["plant", "min_p_mw", "max_p_mw"], ["Três Irmãos", 1, 2]],
    }
    net = offered()
    hm.read_tables(net, written(tmp_path, kind, sheets))
    assert profiles(net) == [
        ("bid", "p_mw", 1, 0, 7),
        ("bid", "p_mw", 1, 1, 8),
        ("commitment", "must_run", 0, 0, 1),
        ("offer", "price_per_mwh", 0, 0, 41),
        ("offer", "price_per_mwh", 0, 1, 42),
    ]
    assert (net.commitment.element[0], net.forbidden_zone.hydro_plant[0]) == (1, 0)


def test_a_name_that_leaves_the_row_open(tmp_path):
    net, path = offered(), saved(tmp_path, "offer.p_mw.csv", "period,Térmica\n0,5\n1,6")
    hm.create_offer(net, "gen", 1, 50, 60, period=1)
    hm.read_tables(net, path)
    assert [row[2:] for row in profiles(net)] == [(0, 0, 5), (2, 1, 6)]
    hm.create_offer(net, "gen", 1, 50, 60)
    assert "has offer 0 and 3; give the index" in str(refusal(net, path))
    text = "plant,unit,min_up_h\nTérmica,Três Irmãos,1"
    assert "in plant and unit" in str(refusal(net, saved(tmp_path, "commitment.csv", text)))


def test_a_number_that_is_an_offer_and_a_unit(tmp_path):
    net, path = offered(1), saved(tmp_path, "offer.p_mw.csv", "period,1\n0,5")
    net.gen["name"] = ["0", "1"]
    with pytest.warns(hm.MarketWarning, match="a unit's name too"):
        hm.read_tables(net, path)
    hm.write_tables(net, tmp_path / "out", wide=True)
    hm.read_tables(net, tmp_path / "out")
    assert net.market_profile.element.tolist() == [1]
    hm.read_tables(net, path, elements="name")
    assert net.market_profile.element.tolist() == [0]


@pytest.mark.parametrize("blank", ["\u2014", "N/A"])
def test_every_optional_cell_may_say_that_it_is_empty(tmp_path, blank):
    def required(column):
        return column.choices[0] if column.choices else 1 if column.above == 0 else 0

    tables = [t for t in MARKET_TABLES.values() if t.name not in ("outage", "market_profile")]
    sheets = {
        t.name: [t.names, [required(c) if c.required else blank for c in t.columns]] for t in tables
    }
    net = named()
    hm.read_tables(net, written(tmp_path, "xlsx", sheets))
    for table in tables:
        optional = [column.name for column in table.columns if not column.required]
        assert net[table.name][optional].isna().all(axis=None), table.name


def test_a_dash_that_may_be_an_accountants_zero(tmp_path):
    net, text = named(2), "element,startup_price,max_startups\nTérmica,-,{}"
    hm.read_tables(net, saved(tmp_path, "commitment.csv", text.format(1)))
    with pytest.warns(hm.MarketWarning, match="max_startups = '-': is read as no limit, not as 0"):
        hm.read_tables(net, saved(tmp_path, "commitment.csv", text.format("-")))
    with pytest.warns(hm.MarketWarning, match="line 2, column Térmica = '-'"):
        hm.read_tables(net, saved(tmp_path, "gen.max_p_mw.csv", "period,Térmica\n0,-\n1,-"))


@pytest.mark.parametrize(
    ("name", "rows", "said"),
    [
        ("load.p_mw", [["period", "Sul"], *([n, 5] for n in range(12))], "Sul in periods 12 to 23"),
        ("load.p_mw", [["hour", "Sul", "Norte"], *([n, 5] for n in range(24))], "Norte in any"),
        ("gen.max_p_mw", [["period", 1], *([n, 5] for n in range(6))], "1 in periods 6 to 23"),
        (
            "offer.price_per_mwh",
            [["hour", "Térmica"], *([n, None if n == 24 else 5] for n in range(1, 25))],
            "Térmica in period 23",
        ),
    ],
)
def test_gaps_in_a_series(tmp_path, name, rows, said):
    with pytest.warns(hm.MarketWarning, match=f"sheet {name}: has no value for {said}"):
        hm.read_tables(offered(24), written(tmp_path, "xlsx", {name: rows}))


def test_an_outage_is_no_series_with_gaps(tmp_path):
    net = named(24)
    hm.read_tables(net, saved(tmp_path, "gen.max_p_mw.csv", "period,Térmica\n7,0\n8,0"))
    assert series(net) == [0, 0]


def test_formulas_with_a_zero_in_place_of_a_result(tmp_path):
    xlsxwriter = pytest.importorskip("xlsxwriter")

    def book(**formulas):
        with xlsxwriter.Workbook(tmp_path / "day.xlsx") as book:
            tab = book.add_worksheet("commitment")
            tab.write_column(0, 1, ["element", "Térmica"])
            for at, (name, (formula, result)) in enumerate(formulas.items(), 2):
                tab.write(0, at, name)
                tab.write_formula(1, at, formula, None, result)
        return tmp_path / "day.xlsx"

    net = named()
    said = str(refusal(net, book(startup_price=("=2*6", 0))))
    assert "column startup_price (cell C2) = '=2*6': is a formula that was never" in said
    hm.read_tables(net, book(check=("=2*6", 0)))
    assert net.commitment.check[0] == "=2*6"
    with pytest.warns(hm.MarketWarning, match="commitment!D2 is read as 0"):
        hm.read_tables(net, book(startup_price=("=2*6", 12), min_up_h=("=1-1", 0)))
    assert (net.commitment.startup_price[0], net.commitment.min_up_h[0]) == (12, 0)


@pytest.mark.parametrize("name", ["day.xlsx", "day"])
def test_the_empty_sheets_of_a_template_leave_the_tables_alone(tmp_path, name):
    net = offered()
    hm.create_market_profile(net, "load", 0, "p_mw", value=[1, 2])
    write_template(named(3), tmp_path / name)
    hm.read_tables(net, tmp_path / name)
    assert (len(net.period), len(net.offer), series(net)) == (3, 2, [1, 2])


def test_a_series_left_empty_leaves_its_profiles_alone(tmp_path):
    net = named(2)
    hm.create_market_profile(net, "load", 0, "p_mw", value=[1, 2])
    sheets = {"load.p_mw": [["date", "hour", "Norte"]], "bid": []}
    with pytest.warns(hm.MarketWarning, match="has no rows in any sheet"):
        hm.read_tables(net, written(tmp_path, "xlsx", sheets))
    assert series(net) == [1, 2]


def test_a_fault_in_a_workbook_names_its_cell(tmp_path):
    rows = [["Demand"], [None, "period", None, "Sul", "Leste"], [None, 0, None, "x", 5, 7]]
    said = str(refusal(named(), workbook(tmp_path / "a.xlsx", **{"load.p_mw": rows})))
    for cell in ("Sul (cell D3) = 'x'", "Leste (cell E2)", "6 (cell F3) = 7"):
        assert f"column {cell}" in said
