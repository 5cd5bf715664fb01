import runpy
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from numpy.polynomial.polynomial import polyval

import hydromarket as hm
from tests.io.dessem.decks import edit, read, series

EXAMPLE = Path(__file__).parents[3] / "examples/brazil_basin.py"


def test_periods_and_flows_cross_the_end_of_the_month(deck):
    net, _ = read(deck)
    assert net.period.duration_h.tolist() == [0.5, 1.5, 2]
    assert net.period.start[2] == "2022-09-01T00:00:00"
    lakes = net.hydro_reservoir
    assert lakes.initial_volume_hm3.to_dict() == {1: 600, 3: 30, 4: 10}
    assert series(net, "hydro_reservoir", 1, "inflow_m3_per_s") == [40, (40 + 2 * 70) / 3, 70]
    assert series(net, "hydro_reservoir", 3, "inflow_m3_per_s") == [5, 5, 9]
    assert lakes.withdrawal_m3_per_s.tolist() == [2.5, 0, 0]
    # 100 mm off 26.784 km2, in 2,678,400 s
    assert lakes.evaporation_m3_per_s.tolist() == pytest.approx([1, 0, 0])


def test_limits(deck):
    net, _ = read(deck)
    assert series(net, "hydro_reservoir", 1, "min_release_m3_per_s") == [20, 20, 30]
    assert series(net, "hydro_reservoir", 4, "max_volume_hm3") == [40, 40, 20]
    assert series(net, "gen", 1, "max_p_mw") == [132, 88, 132]
    assert series(net, "gen", 3, "min_p_mw") == [0, 0, 15]
    assert series(net, "gen", 3, "max_p_mw") == [40, 40, 30]
    assert series(net, "commitment", 0, "must_run") == [0, 0, 1]
    alto = net.hydro_reservoir.loc[1]
    assert [alto.release_ramp_m3_per_s_per_h, alto.initial_release_m3_per_s] == [50, 80]
    assert alto.min_volume_hm3 == pytest.approx(599.5)  # at 205.995 m
    # The reach: three turbines of 50, and four hours of 70 less withdrawal and evaporation.
    assert alto.max_release_m3_per_s == 150
    assert alto.max_volume_hm3 == pytest.approx(600 + 66.5 * 4 * 0.0036)


def test_rivers_diversions_and_pumps(deck):
    net, _ = read(deck)
    links = net.cascade_link.fillna(0)
    columns = ["from_reservoir", "to_reservoir", "carries", "delay_h"]
    assert links[[*columns, "min_flow_m3_per_s", "max_flow_m3_per_s"]].to_numpy().tolist() == [
        [1, 3, "discharge", 3, 10, 0],
        [1, 3, "spill", 3, 0, 0],
        [4, 3, "diversion", 0, 0, 7],
    ]
    transit = net.transit_flow[["start_h", "duration_h", "flow_m3_per_s"]]
    assert transit.to_numpy().tolist() == [[-3, 1.5, 60], [-1.5, 1.5, 80]]
    columns = ["from_reservoir", "to_reservoir", "max_p_mw", "flow_m3_per_s_per_mw"]
    assert net.hydro_pump[columns].to_numpy().tolist() == [[3, 4, 5, 2]]


def test_what_is_not_used_is_counted(deck):
    (deck / "termdat.dat").touch()
    assert read(deck)[1] == (
        "from_dessem does not use these records: AC NUMPOS (1), OPERUH on a weighted sum (4), "
        "TVIAG off the imported rivers (1), UT (2), other files in the folder (1)"
    )


def test_what_is_assumed_is_named(deck):
    (deck / "deflant.dat").write_text("& none\n")
    edit(deck, "operuh", "205.995", "207.000")
    edit(deck, "operuh", "50        50", "50          ")
    net, said = read(deck)
    assert "breaks it: ALTO; and a steady release before the start" in said
    assert "one-way or in percent (3)" in said
    alto = net.hydro_reservoir.loc[1]
    assert alto.min_volume_hm3 == 600
    assert np.isnan(alto.release_ramp_m3_per_s_per_h)
    assert net.transit_flow.flow_m3_per_s.tolist() == pytest.approx([40 - 2.5 - 1])


def test_a_basin_is_all_that_can_reach_its_last_plant(deck):
    net, said = read(deck, upstream_of="Alto")
    assert net.hydro_reservoir.index.tolist() == net.gen.index.tolist() == [1]
    assert "the discharge of a river's last plant (3)" in said
    # 2 UH, 2 inflows, and TVIAG, AC, DA, VE, USIE and the three lines of a restriction
    assert "plants that are not imported (12)" in said
    assert read(deck, upstream_of=3)[0].hydro_reservoir.index.tolist() == [1, 3, 4]
    with pytest.raises(hm.InputError, match="did you mean 'baixo'"):
        hm.from_dessem(deck, upstream_of="baxo")


def test_a_basin_keeps_the_outlets_that_lead_out_of_it(deck):
    edit(deck, "entdados", "AC    4  DESVIO        3", "AC    1  DESVIO        4")
    net, _ = read(deck, upstream_of=1)
    assert net.hydro_reservoir.name.tolist() == ["ALTO", "to LAGO SÃO"]
    assert net.hydro_reservoir.max_volume_hm3[4] == 0
    columns = ["from_reservoir", "to_reservoir", "carries", "max_flow_m3_per_s"]
    assert net.cascade_link[columns].to_numpy().tolist() == [[1, 4, "diversion", 7]]


def test_nothing_from_upstream_is_added_to_a_total_inflow(deck):
    edit(deck, "dadvaz", "BAIXO          1", "BAIXO          3")
    net, _ = read(deck)
    assert series(net, "hydro_reservoir", 3, "inflow_m3_per_s") == [5, 5, 9]
    assert net.cascade_link.query("from_reservoir == 1").delay_h.tolist() == [4, 4]
    assert "transit_flow" not in net


@pytest.mark.parametrize(("flag", "least", "shares"), [("D", 40, [1, 1, 0]), ("S", 80, [1, 1, 1])])
def test_a_limit_on_the_mean_of_a_day_or_a_week(deck, flag, least, shares):
    edit(deck, "operuh", "00001  L  ", f"00001  L {flag}")
    net, _ = read(deck)
    assert series(net, "hydro_reservoir", 1, "min_release_m3_per_s") == [0, 0, 30]
    assert net.group_limit.loc[0, ["over", "min_value"]].tolist() == ["horizon", least]
    assert series(net, "group_limit_term", 0, "factor") == shares


def test_polinjus_replaces_the_registry_s_tailrace(deck):
    """BAIXO's lake, at 100 m, lies a quarter of the way between the two curves' levels."""
    curve = "HIDRELETRICA-CURVAJUSANTE"
    (deck / "polinjus.csv").write_text(f"""\
 & Curvas de jusante
 {curve}  ;0001;001;  99.0
 {curve}  ;0001;002; 103.0
{curve}-POLINOMIOPORPARTES-SEGMENTO;0001;001; 1;  0.0; 100.0;0.99E+02;0.01;0;0;0
{curve}-POLINOMIOPORPARTES-SEGMENTO;0001;001; 2;100.0; 900.0;0.96E+02;0.04;0;0;0
{curve}-POLINOMIOPORPARTES-SEGMENTO;0001;002; 1;  0.0; 900.0;103;0;0;0;0
""")
    points = read(deck)[0].tailrace_curve.query("hydro_plant == 1").iloc[[0, -1]]
    assert points.release_m3_per_s.tolist() == [20, 150]
    levels_m = [0.75 * 99.2 + 0.25 * 103, 0.75 * 102 + 0.25 * 103]
    assert points.elevation_m.tolist() == pytest.approx(levels_m)


def test_the_example_clears_the_deck(deck, monkeypatch, capsys):
    monkeypatch.setattr("sys.argv", ["", str(deck), "3"])
    with pytest.warns(hm.MarketWarning) as caught:
        runpy.run_path(str(EXAMPLE), run_name="__main__")
    assert [each.category for each in caught].count(hm.MarketWarning) == 1
    printed = capsys.readouterr().out
    assert "optimal" in printed
    assert "\n0 violations" in printed


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp1252"])
def test_files_from_windows(deck, encoding):
    path = deck / "entdados.dat"
    path.write_text(path.read_text(encoding="utf-8"), encoding=encoding, newline="\r\n")
    assert read(deck)[0].hydro_reservoir.initial_volume_hm3.tolist() == [600, 30, 10]


@pytest.mark.parametrize(
    ("file", "old", "new", "message"),
    [
        ("entdados", "50.00", "50,00", r"line 5: UH has '50,00' in columns 30 to 39"),
        ("entdados", "    50.00", " 50.00   ", "runs out of columns 30 to 39"),
        ("entdados", "50.00", "150.0", "from 0 to 100%"),
        ("entdados", "ALTO  ", "ALTO\t", "has a tab"),
        ("entdados", "UH    4", "UH    9", "hidr.dat does not have"),
        ("entdados", "UH    4", "UH    3", "repeats plant 3"),
        ("entdados", "UH    4", " UH   4", "is no record"),
        ("entdados", "      1.5", "      1.0", "line 4: TM must begin at 2022-08-31 23:30"),
        ("entdados", "1100.", "  10.", "from 100 to 10 hm3"),
        ("entdados", "NUMMAQ        1", "NUMMAQ        0", "run from 1 to 5"),
        ("entdados", "NUMPOS      300", "NUMJUS        1", "runs in a circle"),
        ("entdados", "DA    1 26", "DA    1 32", "day 32"),
        ("entdados", "DA    1 26     ", "DA    1 26 1h 0", "no valid value"),
        ("dadvaz", "FIM", "", "cut short"),
        ("dadvaz", "22  31  08", "22  31  09", "line 10"),
        ("dadvaz", "2022", "9022", "line 10"),
        ("dadvaz", "1    31", "2    31", "type 1, incremental"),
        ("deflant", "  80\n", "  8", "cut short"),
        ("deflant", "  80", " nan", "no valid value"),
        ("operuh", "00002  1 00 0  F     ", "00002  1 00 0 31 00 0", "ends before it begins"),
    ],
)
def test_a_wrong_record_is_refused(deck, file, old, new, message):
    edit(deck, file, old, new)
    with pytest.raises(hm.InputError, match=message):
        hm.from_dessem(deck)


def test_a_wrong_folder_is_refused(deck):
    with pytest.raises(hm.InputError, match="not a folder"):
        hm.from_dessem(deck / "operuh.dat")
    (deck / "operuh.dat").write_bytes((deck / "deflant.dat").read_bytes())
    with pytest.raises(hm.InputError, match="another file"):
        hm.from_dessem(deck)
    (deck / "operuh.dat").unlink()
    with pytest.raises(hm.InputError, match=r"lacks operuh\.dat"):
        hm.from_dessem(deck)


def test_the_real_deck(shared):
    pytest.importorskip("idessem")
    net, _ = read(shared / "data/dessem_deck")
    known = pd.read_csv(shared / "data/brazil_hydro_plants.csv", index_col="code")
    lakes, useful_hm3 = net.hydro_reservoir, known.max_volume_hm3 - known.min_volume_hm3
    assert lakes.name.to_dict() == known.name.to_dict()
    initial_hm3 = known.min_volume_hm3 + useful_hm3 * known.day_initial_useful_volume_percent / 100
    np.testing.assert_allclose(lakes.initial_volume_hm3, initial_hm3, rtol=1e-6)
    returning = {107: 23, 130: 88.7, 230: 10.5}  # the largest negative withdrawals
    extra = lakes.inflow_m3_per_s - known.day_inflow_m3_per_s
    assert extra[list(returning)].to_dict() == pytest.approx(returning)
    assert (extra[lakes.withdrawal_m3_per_s > 0] == 0).all()

    rivers = net.cascade_link[~net.cascade_link.carries.isin(["spill", "diversion"])]
    above = known.dropna(subset="downstream_code")
    by_source = rivers.set_index("from_reservoir")
    assert by_source.to_reservoir.to_dict() == above.downstream_code.to_dict()
    assert by_source.delay_h.to_dict() == above.delay_h.to_dict()
    last = net.transit_flow.groupby("cascade_link").flow_m3_per_s.last()
    last = last.set_axis(rivers.from_reservoir[last.index])
    released = known.day_before_release_m3_per_s.dropna()
    assert last[released.index].to_dict() == released.to_dict()

    plants = known[known.units > 0]
    for column in ("efficiency_percent", "head_loss_percent"):
        np.testing.assert_allclose(net.hydro_plant[column], plants[column], rtol=1e-6)
    assert (net.hydro_curve.groupby("hydro_plant").p_mw.max() <= plants.rated_p_mw + 1e-2).all()
    curve = net.forebay_curve
    polynomials = known.filter(like="forebay_c").loc[curve.reservoir].to_numpy().T
    levels_m = polyval(curve.volume_hm3.to_numpy(), polynomials, tensor=False)
    np.testing.assert_allclose(curve.elevation_m, levels_m, atol=1e-3)


def test_a_limit_that_ends_before_the_horizon_has_no_effect(deck):
    edit(deck, "operuh", "00002  1 00 0  F     ", "00002  I      30 17 0")
    expired = read(deck)[0]
    edit(deck, "operuh", "OPERUH LIM    00002", "&PERUH LIM    00002")
    absent = read(deck)[0]
    for table in ("hydro_reservoir", "market_profile"):
        assert expired[table].equals(absent[table])
