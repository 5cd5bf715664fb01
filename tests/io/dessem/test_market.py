import numpy as np
import pandapower as pp
import pytest

import hydromarket as hm
from hydromarket.command.main import main
from tests.io.dessem.decks import edit, read, series
from tests.io.dessem.market_deck import MW_PER_M3_PER_S, write_cuts, write_map

WATER_PRICE = 100_000 * 0.0036 / MW_PER_M3_PER_S  # ALTO's, by the first week's higher cut


def add(day, file, text):
    with (day / f"{file}.dat").open("a") as stream:
        stream.write(text)


def named(frame, name):
    (index,) = frame.index[frame.name == name]
    return index


def limit(net, name):
    """Its index, and its terms' factors in the first period."""
    index = named(net.group_limit, name)
    terms = net.group_limit_term.query("group_limit == @index")
    return index, terms.set_index(["table", "element", "column"]).factor.to_dict()


def cleared(day):
    net, _ = read(day, market=True)
    hm.clear(net, mip_gap=1e-9)
    assert hm.verify(net).empty
    return net


def test_the_day_clears_as_by_hand(day):
    """With ANDE the demand is 210 MW. Itaipu gives 70, renewables 30, GAS 100 and ALTO the rest.

    At 260 MW, S may send out only 30 - 5, so ALTO gives 45, and OLEO's larger configuration 15.
    """
    net = cleared(day)
    assert net.bus.name.tolist() == ["SE", "S", "IV"]
    p_mw = hm.get_result(net, "gen", "p_mw")
    expected = {1: [10, 10, 45], 66: [70] * 3, 7001: [100] * 3, 8001: [0] * 3, 8002: [0, 0, 15]}
    assert p_mw.round(4).to_dict("list") == expected
    prices = hm.get_result(net, "bus", "price_per_mwh")
    # In the first periods S takes 10 MW from IV, so no toll of 0.001 lies between it and SE.
    assert prices[0].tolist() == pytest.approx([WATER_PRICE, WATER_PRICE, 900])
    assert prices[1].tolist() == pytest.approx([WATER_PRICE] * 3)
    summary = net.res_market.iloc[0]
    tolls = 0.001 * (2 * (10 + 20) + 2 * (25 + 55))
    assert summary.cost - summary.future_cost == pytest.approx(
        400 * 200 + 30 * 900 + tolls, abs=1e-4
    )


def test_the_command_clears_a_folder(day, tmp_path_factory, capsys):
    saved = tmp_path_factory.mktemp("out") / "day.json"
    assert main(["clear", str(day), "--mip-gap", "0", "--output", str(saved)]) == 0
    assert "Prices: 416.07 to 900.00 BRL per MWh" in capsys.readouterr().out
    assert hm.verify(pp.from_json(saved)).empty


def test_a_deck_without_the_optional_files_runs_a_deficit(day):
    for name in ("termdat.dat", "renovaveis.dat", "cortdeco.rv3", "polinjus.csv"):
        (day / name).unlink()
    said = read(day, market=True)[1]
    assert "no termdat.dat: there are no thermal plants" in said
    assert "no renovaveis.dat: there is no wind" in said
    assert "no cortdeco: the water left at the end has no worth" in said
    assert "no polinjus.csv: the tailrace levels are those of hidr.dat" in said
    assert "UT (2)" in said
    # The first step of SE's deficit is 10% of its demand.
    net = cleared(day)
    short_mw = 210 - 70 - 96 * MW_PER_M3_PER_S
    assert hm.get_result(net, "sgen", "p_mw").iloc[0].sum() == pytest.approx(short_mw)
    assert hm.get_result(net, "offer", "p_mw")[0].tolist() == pytest.approx([15, 15, 20])


def test_a_unit_is_off_in_the_tables_during_its_trajectories(day):
    net, _ = read(day, market=True)
    steps = net.trajectory[["kind", "duration_h", "p_mw"]].to_numpy().tolist()
    rising = [["startup", 1, 5], ["startup", 0.5, 10], ["startup", 0.5, 15]]
    assert steps == [*rising, ["shutdown", 0.5, 8]]
    expected = {
        "startup_price": 300,
        "ramp_up_mw_per_h": 90,
        "ramp_down_mw_per_h": 80,
        "startup_ramp_mw": 20,
        "shutdown_ramp_mw": 20,
        "min_up_h": 10 - 2.5,
        "min_down_h": 4 + 2.5,
        "initial_duration_h": 3.5 - 2,
        "initial_p_mw": 60,
    }
    assert net.commitment.loc[0, list(expected)].to_dict() == expected


@pytest.mark.parametrize(
    ("state", "first_mw"),
    [("1        5.000      1  0  1", 10), ("1        8.000     30  0  2", 0)],
    ids=["starting", "stopping"],
)
def test_a_trajectory_under_way_goes_on(day, state, first_mw):
    edit(day, "operut", "1       60.000      3  1  0", state)
    assert hm.get_result(cleared(day), "gen", "p_mw")[7001].iloc[0] == pytest.approx(first_mw)


def test_a_plant_s_limits(day):
    add(day, "ptoper", "PTOPER USIT     7 GERA    1  0 0 F              70.\n")
    add(day, "entdados", "UT    8  OLEO          1 2  1  0 0  F                 3.0      11.0\n")
    net, _ = read(day, market=True)
    assert series(net, "gen", 7001, "max_p_mw") == [100, 100, 70]
    gas, _ = limit(net, "GAS, output")
    assert series(net, "group_limit", gas, "min_value") == [np.nan, np.nan, 70]
    assert net.group_limit.penalty_price[gas] == 80_000
    assert series(net, "gen", 8002, "in_service") == [1, 1, 0]
    index, terms = limit(net, "OLEO, configurations")
    assert terms == {("gen", 8001, "on"): 1, ("gen", 8002, "on"): 1}
    assert net.group_limit.max_value[index] == 1


def test_renewables_are_joined_unless_a_limit_tells_them_apart(day):
    net, _ = read(day, market=True)
    renewables = net.sgen.query("type == 'renewable'")
    assert renewables.p_mw.tolist() == [0, 4]
    assert net.offer.query("et == 'sgen' & element in @renewables.index").p_mw.tolist() == [26]
    add(day, "entdados", "FR  901    I       F          2            2\n")
    assert hm.get_result(cleared(day), "gen", "p_mw")[1].iloc[2] == pytest.approx(55 - 10 + 10)
    (day / "renovaveis.dat").write_text("\n")
    assert "RE on plants of a missing file (1)" in read(day, market=True)[1]


def test_contracts_at_buses_of_the_grid_lie_with_the_plants_of_their_limits(day):
    add(
        day,
        "entdados",
        """\
CE 601 LINK-E      81002  I       F               1.0       8.0      0.00
CI 611 LINK-I      96052  I       F               0.0       8.0      0.00
CI  12 VIZINHO        21  I       F               0.0       3.0    100.00
RE  801   I       F
LU  801  I       F             0.0       0.0
FE  801  I       F      601              1.0
FE  801  I       F      611             -1.0
RE  902   I       F
FH  902  I       F        1                1
FE  902  I       F      601               -1
""",
    )
    assert (
        "submarket S for the contracts at these buses of the grid: 8100"
        in read(day, market=True)[1]
    )
    # The link takes 8 MW past the limit on S, which leaves 7 to OLEO; the neighbour spares water.
    p_mw = hm.get_result(cleared(day), "gen", "p_mw").iloc[2]
    assert [p_mw[1], p_mw[8001]] == pytest.approx([45 + 8 - 3, 7])


def test_piecewise_limits_follow_the_load(day):
    add(day, "entdados", "RE  902   I       F\nFT  902  I       F        7                1\n")
    add(
        day,
        "rstlpp",
        """\
RSTSEG EXPORT     11 901 RELE    902
ADICRS EXPORT     11 901 CARGA     S
PARAM    1 CARGA   SIN
VPARM    1  1          0
VPARM    1  2        240
RESLPP    1 1 1      0.000          1
RESLPP    1 2 1     -0.100         23      0.200
RSTSEG GRID       2 9007 DREF   9042
""",
    )
    assert "RSTSEG on flows of the grid (1)" in read(day, market=True)[1]
    # The export plus 5 is at most 23 - 0.1 * 100 + 0.2 * 50, so ALTO gives 18 + 50 - 30.
    assert hm.get_result(cleared(day), "gen", "p_mw")[1].tolist() == pytest.approx([10, 10, 38])


def test_limits_on_several_plants_are_soft(day):
    add(
        day,
        "operuh",
        """\
OPERUH REST   00001  L     RHQ
OPERUH ELEM   00001   1  ALTO            3   1.0
OPERUH ELEM   00001  66  ITAIPU          6   0.5
OPERUH LIM    00001  I       F                20       900
""",
    )
    net, _ = read(day, market=True)
    index, terms = limit(net, "OPERUH 1")
    assert terms == {
        ("hydro_plant", 1, "discharge_m3_per_s"): 1,
        ("hydro_reservoir", 66, "release_m3_per_s"): 0.5,
    }
    columns = ["min_value", "max_value", "penalty_price"]
    assert net.group_limit.loc[index, columns].tolist() == [20, 900, 80_000]


def test_planes_follow_the_production_function(day):
    """The lake rises 1 m with 100 hm3, and the tailrace 1 m with 20 m3/s."""
    add(day, "entdados", "AC    1  COTVOL        1           0.01\n")
    add(day, "entdados", "AC    1  COTVAZ        1           0.05\n")
    net, _ = read(day, market=True)
    planes = net.hydro_plane.query("hydro_plant == 1")
    for discharge, spill in ((0, 0), (30, 0), (60, 0), (90, 0), (90, 40)):
        heights_mw = (
            planes.p_mw
            + planes.mw_per_m3_per_s * discharge
            + planes.mw_per_hm3 * 500
            + planes.mw_per_spill_m3_per_s * spill
        )
        true_mw = 0.008829 * discharge * (205 - 100 - 0.05 * (discharge + spill) - 2)
        assert heights_mw.min() == pytest.approx(true_mw, rel=0.004, abs=1e-6)


def test_cuts_are_those_of_the_week_in_whole_volumes(day):
    add(day, "entdados", "TX   12.0\n")
    net, said = read(day, market=True)
    assert "no mapcut" in said
    scale = 1000 / 1.12 ** (4 / 8760)
    costs = [scale * (2e5 + 100 * 112), scale * (1e4 + 100 * 2)]
    assert net.future_cost_cut.cost.tolist() == pytest.approx(costs, rel=1e-12)
    edit(day, "dadvaz", "5 1 1 0", "5 2 1 0")
    values = read(day, market=True)[0].future_cost_term.water_value_per_hm3
    assert (values / scale).tolist() == pytest.approx([7, 7, 8, 8])


def test_the_map_says_which_plant_a_slope_is_for(day):
    pytest.importorskip("idecomp")
    write_cuts(day / "cortdeco.rv3", 400)
    with pytest.raises(hm.InputError, match="needs the mapcut"):
        hm.from_dessem(day, market=True)
    write_map(day / "MAPCUT.RV3", 400, (66, 1))
    net, said = read(day, market=True)
    assert "the deck has no" not in said
    terms = net.future_cost_term.query("future_cost_cut == 0")
    assert terms.set_index("reservoir").water_value_per_hm3.to_dict() == {66: 100_000, 1: 12_000}
    (day / "MAPCUT.RV3").write_bytes(b"short")
    with pytest.raises(hm.InputError, match="damaged"):
        hm.from_dessem(day, market=True)


def test_of_several_revisions_the_index_names_one(day):
    (day / "cortdeco.rv2").write_bytes(b"older")
    with pytest.raises(hm.InputError, match="keep one"):
        hm.from_dessem(day, market=True)
    (day / "dessem.arq").write_text("CORTFCF   CORTES DO DECOMP   (NF)      cortdeco.rv3\n")
    assert len(read(day, market=True)[0].future_cost_cut) == 2


@pytest.mark.parametrize(
    ("file", "old", "new", "message"),
    [
        ("entdados", "DP   2", "DP   3", "line 10: DP names submarket 3"),
        ("entdados", "DP   1  31 22 0", "DP   1  31 23 0", "part of the horizon has none"),
        ("entdados", "UT    8", "UT    9", "termdat.dat has no unit"),
        ("termdat", "100.000", " 10.000", "least output of 20 MW and a most of 10"),
        ("termdat", "CADUNIDT   8  2", "CADUNIDT   8  1", "repeats unit 1"),
        ("operut", "900.00\nFIM", "900.00", "cut short"),
        ("operut", "200.00", "200,00", "no valid value"),
        ("rampas", "RAMP\n", "", "in no block"),
        ("renovaveis", "12.5", "12,5", "line 8: EOLICA-GERACAO has '12,5' in field 9"),
        ("renovaveis", "EOLICASUBM ;    3", "EOLICASUBM ;    4", "no EOLICASUBM"),
        ("dadvaz", "5 1 1 0", "5 3 1 0", "no cuts for week 3"),
    ],
)
def test_a_wrong_record_is_refused(day, file, old, new, message):
    edit(day, file, old, new)
    with pytest.raises(hm.InputError, match=message):
        hm.from_dessem(day, market=True)


def test_a_market_is_the_whole_system(day):
    with pytest.raises(hm.InputError, match="either"):
        hm.from_dessem(day, market=True, upstream_of=1)


def test_a_zero_that_runs_over_into_the_price_changes_neither_field(day):
    edit(day, "operut", "F" + 31 * " " + "200.00", "F" + 22 * " " + "100.00   300.00")
    net, _ = read(day, market=True)
    assert 300 in net.offer.price_per_mwh.tolist()
