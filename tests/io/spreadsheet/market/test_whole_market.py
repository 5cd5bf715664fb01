"""A whole market from its sheets."""

import pickle
from math import sqrt

import pandapower as pp
import pytest

import hydromarket as hm
from tests.io.spreadsheet.samples import named, saved, workbook
from tests.markets import cleared, near, prices, result

PLANT = (
    "name,rated_p_mw,rated_head_m,rated_discharge_m3_per_s,price_per_mwh,max_volume_hm3,"
    "initial_volume_hm3"
)
EMPTIED = f"{PLANT},min_final_volume_hm3"
ONE_BUS = {
    "hydro": f"{EMPTIED},downstream\nUp,90,100,100,0,5,0.36,0,Down\nDown,45,50,100,0,0,0,,",
    "gen": "name,max_p_mw,price_per_mwh\nGas,300,80",
    "load": "name,p_mw\nTown,200",
}
TWO_BUSES = {
    "bus": "name,vn_kv\n1,100\n0,100",
    "line": "from_bus,to_bus,x_ohm_per_km,max_p_mw\n1,0,10,60",
    "gen": "name,bus,max_p_mw,price_per_mwh\nCoal,1,300,20\nGas,0,300,80",
    "load": "name,bus,p_mw\nTown,0,100",
}
_EMPTY = pickle.dumps(pp.create_empty_network())


@pytest.fixture
def read(tmp_path, monkeypatch):
    monkeypatch.setattr(pp, "create_empty_network", lambda **_: pickle.loads(_EMPTY))  # for speed

    def read(base, **changes):
        for name, text in (base | changes).items():
            if text is not None:
                saved(tmp_path, f"{name}.csv", text)
        return hm.from_spreadsheet(tmp_path)

    return read


def test_a_cascade_on_one_bus(read):
    """The lake's 0.36 hm3 are 100 m3/s for an hour, which give 90 + 45 MW, once in two hours."""
    series = {"load.p_mw": "hour,Old Town Centre\n1,200\n2,150"}
    net = read(ONE_BUS | series, load="name\nOld Town Centre", market="name,currency\nVale,R$")
    assert cleared(net).cost == pytest.approx((350 - 135) * 80)
    assert (net.name, net["currency"], len(net.bus)) == ("Vale", "R$", 1)
    assert net.gen.type.tolist() == [None, "hydro", "hydro"]


def test_a_line_rated_in_mw_between_buses_whose_names_are_numbers(read):
    net = read(TWO_BUSES)
    assert net.line.max_i_ka[0] == pytest.approx(60 / (sqrt(3) * 100))
    assert cleared(net).cost == pytest.approx(60 * 20 + 40 * 80)
    assert prices(net)[0] == near([20, 80])
    assert net.line.name[0] == "1 - 0"


def test_every_grid_sheet_makes_a_net_that_pandapower_solves(read):
    """Imports at 5 fill the trafo's 40 MVA and the link's 10 MW; the battery adds its 5 MWh."""
    net = read(
        TWO_BUSES,
        bus="name,vn_kv\nA,110\nB,110\nC,20",
        line="from_bus,to_bus,length_km,std_type\nA,B,2,149-AL1/24-ST1A 110.0",
        trafo="hv_bus,lv_bus,sn_mva,vk_percent\nB,C,40,10",
        dcline="from_bus,to_bus,max_p_mw\nC,A,10",
        ext_grid="name,bus,max_p_mw,price_per_mwh\nAbroad,A,500,5",
        gen="name,bus,max_p_mw,price_per_mwh,owner,site\nGas,C,300,80,Us,East",
        sgen="name,bus,p_mw\nRoof,C,3",
        storage="name,bus,max_e_mwh,soc_percent\nCell,C,10,50",
        load="name,bus,p_mw,q_mvar\nTown,C,100,4",
    )
    assert cleared(net, losses=False).cost == pytest.approx(50 * 5 + (100 - 50 - 5 - 3) * 80)
    assert (net.line.x_ohm_per_km[0], net.trafo.vn_lv_kv[0], net.load.q_mvar[0]) == (0.41, 20, 4)
    assert (net.gen.owner[0], net.gen.site[0]) == ("Us", "East")
    hm.apply(net, 0)
    pp.rundcpp(net)
    assert net.res_trafo.p_hv_mw[0] == pytest.approx(40)


def test_levels_make_the_head_follow_the_volume(read):
    levels = "min_level_m,max_level_m,tailrace_level_m"
    net = read(ONE_BUS, hydro=f"{EMPTIED},{levels}\nUp,90,100,100,0,5,4,0,590,605,500")
    assert net.forebay_curve[["volume_hm3", "elevation_m"]].to_numpy() == near([[0, 590], [5, 605]])
    assert (net.hydro_curve.head_m.min(), net.hydro_curve.head_m.max()) == near([90, 105])


def test_one_cell_tells_the_decimal_mark_of_all_that_a_plant_stands_for(read):
    net = read(ONE_BUS, hydro=f"{EMPTIED}\nUp,90,100,100,0.5,1.200,4,0".replace(",", ";"))
    assert net.hydro_reservoir.max_volume_hm3[0] == 1.2


@pytest.mark.parametrize(
    ("base", "changes", "said"),
    [
        (TWO_BUSES, {"load": "name,p_mw\nTown,1"}, "load.csv, line 2, column bus: is required"),
        (TWO_BUSES, {"bus": None}, "the sheet bus is missing"),
        (TWO_BUSES, {"bus": "name\n1\n0"}, "bus.csv, line 3, column vn_kv: is required"),
        (TWO_BUSES, {"line": "from_bus,to_bus\n1,0"}, "x_ohm_per_km: is required"),
        (TWO_BUSES, {"line": "from_bus,to_bus,x_ohm_per_km\n1,1,1"}, "is the same as from_bus"),
        (TWO_BUSES, {"line": "from_bus,to_bus,std_type,length_km\n1,0,X,1"}, "no standard type"),
        (TWO_BUSES, {"line": "from_bus,to_bus,max_p_mw,max_i_ka\n1,0,1,1"}, "a second rating"),
        (TWO_BUSES, {"line": "from_bus,to_bus,length_km\n1,0,1\n0,1,"}, "3, column length_km"),
        (ONE_BUS, {"gen": "name,max_p_mv\nGas,300"}, "did you mean 'max_p_mw'"),
        (ONE_BUS, {"gen": "name,price_per_mwh\nGas,3"}, "max_p_mw: is required beside a price"),
        (ONE_BUS, {"gen": "name,p_mw\nUp,3"}, "is also the name in gen.csv, line 2"),
        (ONE_BUS, {"gen": "name,p_mw\n,3"}, "column name: is required"),
        (ONE_BUS, {"offer": "element,p_mw,price_per_mwh\nGas,1,2"}, "a second offer beside"),
        (ONE_BUS, {"offer": "element,p_mw,price_per_mwh\nGass,1,2"}, "did you mean 'Gas'"),
        (ONE_BUS, {"hydro": f"{PLANT}\nUp,90,100,10,0,5,4"}, "rated_p_mw = 90: .* of 917%"),
        (ONE_BUS, {"hydro": f"{PLANT}\nUp,90,100,100,0,full,4"}, "max_volume_hm3 = 'full'"),
        (ONE_BUS, {"hydro": f"{PLANT},delay_h\nUp,90,100,100,0,5,4,1"}, "downstream: is required"),
        (ONE_BUS, {"hydro": f"{PLANT},min_level_m\nUp,90,100,100,0,5,4,1"}, "max_level_m: is req"),
        (ONE_BUS, {"storage": "name,min_p_mw\nCell,5"}, "discharging counts as negative"),
        (ONE_BUS, {"offer": "element,p_mw,price_per_mwh\nTown,1,2"}, "is a load, but only a gen"),
        (ONE_BUS, {"market": "name\nA\nB"}, "line 3: is a second row"),
        (ONE_BUS, {"gen": None, "units": "name,bus,type,max_p_mw\nA,,,1"}, "looks like gen or"),
        ({}, {"offer": "element,p_mw,price_per_mwh\nGas,1,2"}, "is no whole market"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_mistakes(read, base, changes, said):
    with pytest.raises(hm.InputError, match=said):
        read(base, **changes)


@pytest.mark.parametrize(
    ("changes", "said"),
    [
        ({"line": None}, "has no line, trafo or dcline"),
        ({"bus": "name,vn_kv\n1,100\n0,20"}, "is at 20 kV"),
        ({"gen.max_p_mw": "hour,Gas\n0,300\n1,400"}, "line 3, column Gas = 400: is cut to the 300"),
    ],
)
def test_doubts(read, changes, said):
    with pytest.warns(hm.MarketWarning, match=said):
        read(TWO_BUSES, **changes)


@pytest.mark.parametrize(
    ("hydro", "said"),
    [
        (f"{PLANT}\nUp,90,100,100,0,5,4", "hydro.csv: water .* is worth nothing in Up,"),
        (
            f"{PLANT},downstream,delay_h\nUp,90,100,100,0,0,0,Down,1\nDown,45,50,100,0,0,0,,",
            "nothing arrives from Up until its delay_h has passed",
        ),
    ],
)
def test_water_that_nothing_is_said_of_beyond_the_horizon(read, hydro, said):
    with pytest.warns(hm.MarketWarning, match=said):
        read(ONE_BUS, hydro=hydro)


def test_a_price_stays_with_its_row_where_names_look_like_indices(read):
    net = read(ONE_BUS, hydro=None, gen="index,name,max_p_mw,price_per_mwh\n0,1,9,10\n1,0,9,20")
    assert net.offer.set_index("element").price_per_mwh.to_dict() == {0: 10, 1: 20}


def test_a_total_is_no_load(read):
    with pytest.warns(hm.MarketWarning, match="line 4, column name = 'Total': is taken for a row"):
        net = read(ONE_BUS, load="name,p_mw\nTown,20\nMill,10\nTotal,30")
    assert net.load.p_mw.sum() == 30


def test_a_nameplate_on_a_net_replaces_the_curve_unless_the_files_give_one(tmp_path):
    net = named()
    hm.create_hydro_reservoir(net, 0, 9, 9, name="Lake")
    hm.create_offers(net, "gen", [0, 1], 300, [0, 50])
    header = ["name", "gen", "reservoir", "rated_p_mw", "rated_head_m", "rated_discharge_m3_per_s"]
    for p_mw in (80, 90):
        plants = [header, ["P", "Três Irmãos", "Lake", p_mw, 100, 100]]
        hm.read_tables(net, workbook(tmp_path / "a.xlsx", hydro_plant=plants))
    cleared(net)
    assert result(net, "gen", "p_mw")[0] == near([90, 110])
    points = [
        ["hydro_plant", "head_m", "discharge_m3_per_s", "p_mw"],
        ["P", 9, 0, 0],
        ["P", 9, 9, 1],
    ]
    with pytest.warns(hm.MarketWarning, match="its nameplate is not read"):
        hm.read_tables(net, workbook(tmp_path / "a.xlsx", hydro_plant=plants, hydro_curve=points))
    assert net.hydro_curve.p_mw.tolist() == [0, 1]
