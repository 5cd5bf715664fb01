"""`read_tables`."""

import sys
from datetime import datetime

import numpy as np
import pandapower as pp
import pytest

import hydromarket as hm
from tests.io.spreadsheet.samples import (
    OFFERED,
    OFFERS,
    named,
    offers,
    profiles,
    refusal,
    saved,
    workbook,
)

BRAZILIAN = "et;element;p_mw;price_per_mwh\r\ngen;Três Irmãos;1.200,5;10\r\ngen;Térmica;300;45,25"
SAVED_AS = {
    "clean": OFFERS,
    "bom": OFFERS.encode("utf-8-sig"),
    "unicode text": OFFERS.replace(",", "\t").encode("utf-16"),
    "utf-16 unmarked": OFFERS.encode("utf-16-be"),
    "brazilian excel": BRAZILIAN.encode("cp1252"),
    "declared separator": "sep=;\r\n" + BRAZILIAN,
    "old mac": OFFERS.replace("\n", "\r"),
    "title and gaps": "Ofertas, em R$;;;\n;;;\n" + BRAZILIAN.replace("\r\n", "\n;;;\n\n"),
    "typed": ' ET , Element ,P (MW),"Price per MWh" \n'
    'Gen, tres  irmaos ,"1,200.5",10\nGEN,1,300,45.25',
    "units": OFFERS.replace("p_mw,price_per_mwh", "p_mw [MW],price_per_mwh (R$/MWh)"),
    "margins": "".join(f",{line},,\n" for line in OFFERS.splitlines()),
    "pasted": OFFERS.replace("gen,Té", "et,element,p_mw,price_per_mwh\ngen,Té"),
    "index of names": OFFERS.replace("et,element", "").replace("gen,", ""),
    "no et": OFFERS.replace("et,", "").replace("gen,", ""),
}
RESERVOIRS = "name,min_volume_hm3,max_volume_hm3,initial_volume_hm3\n"


@pytest.mark.parametrize("way", SAVED_AS)
def test_a_file_as_it_is_saved(tmp_path, way):
    net = named()
    hm.read_tables(net, saved(tmp_path, "Offers.CSV", SAVED_AS[way]))
    assert offers(net) == OFFERED


def test_reading_replaces_its_table_only_and_drops_results(tmp_path):
    net = named()
    hm.create_offer(net, "gen", 1, 500, 99)
    hm.create_commitment(net, "gen", 1, startup_price=7, initial_on=False)
    hm.clear(net)
    assert "line 2" in str(refusal(net, saved(tmp_path, "offer.csv", OFFERS.replace("10", "x"))))
    hm.read_tables(net, saved(tmp_path, "offer.csv", OFFERS))
    assert not [name for name in net if name.startswith("res_market")]
    assert hm.clear(net).cost == pytest.approx(200 * 10)
    assert net.commitment.startup_price.tolist() == [7]


def test_every_fault_at_once_by_file_and_line(tmp_path):
    offer = "Title\n\net;element;p_mw;price_per_mwh\ngen;Termca;1.234;10\ngenn;0;-5;\ngen;0;1;2;3"
    saved(tmp_path, "offer.csv", offer)
    saved(tmp_path, "commitment.csv", "et,element,must_run,min_up\ngen,0,talvez,1\ngen,0,,")
    error = refusal(named(), tmp_path)
    assert set(zip(error.faults.table, error.faults.row, error.faults.column, strict=True)) == {
        ("offer.csv", 4, "element"),
        ("offer.csv", 4, "p_mw"),
        ("offer.csv", 5, "et"),
        ("offer.csv", 5, "p_mw"),
        ("offer.csv", 5, "price_per_mwh"),
        ("offer.csv", 6, "5"),
        ("commitment.csv", 1, "min_up"),
        ("commitment.csv", 2, "must_run"),
        ("commitment.csv", 3, None),
    }
    assert "offer.csv, line 4, column p_mw = '1.234': is ambiguous; pass decimal=" in str(error)
    assert "did you mean 'Térmica'" in str(error)


@pytest.mark.parametrize(
    ("name", "content", "said"),
    [
        ("offer.csv", "", "is empty"),
        ("offer.csv", "gen,0,1,2", "has no header"),
        ("offer.csv", OFFERS.replace("Térmica", '"Térmica'), "line 3: has a stray"),
        ("offer.csv", OFFERS.replace("p_mw", "p_mw (kW)"), "must be in MW"),
        ("offer.csv", OFFERS.replace("et,", "P_MW,"), "appears twice"),
        ("offer.csv", OFFERS + "Total,,1500.5,", "line 4"),
        ("offer.csv", "index," + OFFERS.replace("gen", "4,gen"), "also the index of line 2"),
        ("offer.csv", b"\x89PNG\r\n\x1a\n\0" + bytes(range(1, 99)), "not a text file"),
        ("offer.csv", "date,hour," + OFFERS.replace("gen", "1,2,gen"), "time in date and hour"),
        ("load.p_mw.csv", "Start;Hora;Sul\n13:00;14:00;5", "time in Start and Hora"),
        ("load.p_mw.csv", "period,Norte,Sul\n0,n/a,5", "line 2, column Norte = 'n/a': is required"),
        ("load.p_mw.csv", ",period,Sul\n0,0,5", "no header above its first column"),
        ("day.csv", "element,p_mw,price_per_mwh\n0,1,2", "looks like offer or bid"),
        ("day.xlsx", OFFERS, "is no xlsx workbook"),
        ("day.xls", OFFERS, "must be an xlsx workbook"),
    ],
)
def test_what_is_refused(tmp_path, name, content, said):
    assert said in str(refusal(named(), saved(tmp_path, name, content)))


def test_bad_paths_and_options(tmp_path):
    assert "cannot be read" in str(refusal(named(), tmp_path / "none.csv"))
    assert "holds none of" in str(refusal(named(), tmp_path))
    for option in ("table", "encoding", "decimal", "date_order", "elements"):
        assert f"{option} = 'x' must be" in str(refusal(named(), tmp_path, **{option: "x"}))


def test_a_single_file_goes_by_its_header_or_by_the_option(tmp_path):
    net = named()
    hm.read_tables(net, saved(tmp_path, "ofertas.csv", OFFERS))
    by_unit = OFFERS.replace("et,element", "generator").replace("gen,", "")
    hm.read_tables(net, saved(tmp_path, "prices.csv", by_unit))
    hm.read_tables(net, saved(tmp_path, "x.csv", "element,p_mw,price_per_mwh\n1,5,9"), table="bid")
    assert offers(net) == OFFERED
    assert net.bid[["et", "element", "p_mw"]].to_numpy().tolist() == [["load", 1, 5]]


def test_nothing_in_a_folder_is_passed_over_in_silence(tmp_path):
    net = named()
    saved(tmp_path, "offer.csv", OFFERS)
    saved(tmp_path, "_old.csv", OFFERS)
    saved(tmp_path, "notes.csv", "call,Maria")
    with pytest.warns(hm.MarketWarning, match="notes.csv is no market table"):
        hm.read_tables(net, tmp_path)
    saved(tmp_path, "notes.csv", OFFERS)
    assert "looks like offer" in str(refusal(net, tmp_path))
    with pytest.warns(hm.MarketWarning, match="the net's 2 are dropped"):
        hm.read_tables(net, saved(tmp_path, "offer.csv", OFFERS.splitlines()[0]))
    assert net.offer.empty


def test_a_number_that_is_an_index_and_a_name(tmp_path):
    net = named()
    net.gen["name"] = ["1", "2"]
    path = saved(tmp_path, "offer.csv", "et,element,p_mw,price_per_mwh\ngen,1,5,5\ngen,#0,5,5")
    assert 'elements="index"' in str(refusal(net, path))
    for by, found in (("index", [1, 0]), ("name", [0, 0])):
        hm.read_tables(net, path, elements=by)
        assert net.offer.element.tolist() == found
    net.gen["name"] = "Térmica"
    assert "name of gen 0 and 1" in str(refusal(net, saved(tmp_path, "offer.csv", OFFERS)))


def test_rows_that_were_read_notice_a_renumbering(tmp_path):
    net = named()
    hm.read_tables(net, saved(tmp_path, "offer.csv", OFFERS))
    pp.toolbox.reindex_elements(net, "gen", [1, 0])
    with pytest.raises(hm.InputError, match="relink"):
        hm.write_tables(net, tmp_path / "out")
    hm.relink(net)
    assert net.offer.element.tolist() == [1, 0]


def test_rows_that_stay_follow_their_reservoir(tmp_path):
    net = named()
    hm.create_hydro_reservoirs(net, 0, 9, 5, name=["Alto", "Baixo"])
    hm.create_hydro_plant(net, 0, 1)
    hm.create_hydro_curve(net, 0, 100, [0, 10], [0, 10])
    path = saved(tmp_path, "hydro_reservoir.csv", RESERVOIRS + "Outro,0,9,1\nAlto,0,9,2")
    assert "no row for hydro_reservoir 1 'Baixo'" in str(refusal(net, path))
    hm.read_tables(net, saved(tmp_path, path.name, RESERVOIRS + "Baixo,0,9,1\nAlto,0,9,2"))
    hm.relink(net)
    assert net.hydro_plant.reservoir.tolist() == [0]


SHAPES = {
    "market_profile.csv": "table,element,column,period,value\nLoad,Norte,P_MW,0,10\n"
    "load,0,p_mw,2026-02-13 01:00,20\nload,Sul,p_mw,01:00,30",
    "Market Profile.csv": "table,element,column,0,1\nload,Norte,p_mw,10,20\nload,1,p_mw,,30",
    "load.p_mw.csv": "Date:,13/02/2026\n\nperiod,Norte,1\n0,10,\n1,20,30",
    "load p_mw.csv": "Hora;Norte;Sul\n13/02/2026 01:00;20,0;30\n13/02/2026 00:00;10;",
    "load_p_mw.csv": ",Norte,Sul\n2026-02-13T03:00Z,10,\n2026-02-13T04:00Z,20,30",
    "Load p_mw.txt": "Sul,Norte,period\n,10,0\n30,20,1",
    "load-p_mw.csv": "name,00:00,01:00\nNorte,10,20\nSul,,30",
    "Load.P_MW.tsv": "period\tload\tp_mw\n0\tNorte\t10\n1\tNorte\t20\n1\tSul\t30",
}


@pytest.mark.parametrize("name", SHAPES)
def test_profiles_long_or_wide(tmp_path, name):
    net = named(2, start="2026-02-13T00:00-03:00")
    with pytest.warns(hm.MarketWarning, match="no value for .* in period 0"):
        hm.read_tables(net, saved(tmp_path, name, SHAPES[name]))
    assert [row[2:] for row in profiles(net)] == [(0, 0, 10), (0, 1, 20), (1, 1, 30)]
    assert {row[:2] for row in profiles(net)} == {("load", "p_mw")}


def test_a_wide_sheet_replaces_its_own_profiles_only(tmp_path):
    net = named(2)
    hm.create_market_profile(net, "load", 0, "p_mw", 0, 1)
    hm.create_market_profile(net, "gen", 1, "in_service", 0, 1)
    hm.read_tables(net, saved(tmp_path, "gen.in_service.csv", "period,Térmica\n1,não"))
    assert profiles(net) == [("gen", "in_service", 1, 1, 0), ("load", "p_mw", 0, 0, 1)]
    error = refusal(net, saved(tmp_path, "load.p_mw.csv", "period,Leste,Sul\n0,5,5\n2,5,5"))
    assert error.faults[["row", "value"]].to_numpy().tolist() == [[1, "Leste"], [3, "2"]]


def test_an_hour_column_is_the_period_where_periods_are_hours(tmp_path):
    path = saved(tmp_path, "offer.csv", "Hour," + OFFERS.replace("gen", "1,gen"))
    net = named(2)
    with pytest.warns(hm.MarketWarning, match="Hour may count from 0 or from 1"):
        hm.read_tables(net, path)
    assert net.offer.period.tolist() == [1, 1]
    assert "not hours" in str(refusal(named(4, duration_h=0.5), path))
    assert "from midnight" in str(refusal(named(4, start="2026-02-13T01:00"), path))


def test_periods_from_their_starts(tmp_path):
    net = named()
    path = saved(tmp_path, "period.csv", "start\n01/02/2026 00:00\n01/02/2026 00:30")
    assert "line 2, column start = '01/02/2026 00:00': is ambiguous" in str(refusal(net, path))
    hm.read_tables(net, path, date_order="dmy")
    assert net.period.start.tolist() == ["2026-02-01T00:00:00", "2026-02-01T00:30:00"]
    assert net.period.duration_h.tolist() == [0.5, 0.5]
    path = saved(tmp_path, "period.csv", "start,duration_h\n2026-02-01,1\n2026-02-02,1")
    assert "line 3, column start" in str(refusal(net, path))
    hm.read_tables(net, saved(tmp_path, "period.csv", "duration_h\n0,5\n1,5"))
    assert net.period.duration_h.tolist() == [0.5, 1.5]


def test_a_net_without_periods_takes_those_of_a_profile(tmp_path):
    net, text = named(), "time,Sul\n2026-02-01 00:00,1\n2026-02-01 02:00,\n2026-02-01 04:00,3"
    path = saved(tmp_path, "load.p_mw.csv", text.replace("04:00", "05:00"))
    assert "unevenly spaced" in str(refusal(net, path))
    with pytest.warns(hm.MarketWarning, match="no value for Sul in period 1"):
        hm.read_tables(net, saved(tmp_path, "load.p_mw.csv", text))
    assert net.period.duration_h.tolist() == [2, 2, 2]
    assert net.market_profile.period.tolist() == [0, 2]


def test_the_hour_that_comes_twice(tmp_path):
    net = named(3, start="2026-10-25T01:00", time_zone="Europe/Berlin")
    text = "time;Sul\n25.10.2026 01:00;1\n25.10.2026 02:00;2\n25.10.2026 02:00;3"
    hm.read_tables(net, saved(tmp_path, "load.p_mw.csv", text))
    assert [row[3:] for row in profiles(net)] == [(0, 1), (1, 2), (2, 3)]
    path = saved(tmp_path, "load.p_mw.csv", text.rpartition("\n")[0])
    assert "start of periods 1 and 2" in str(refusal(net, path))


def test_a_workbook_as_people_keep_it(tmp_path):
    def dress(book):
        book["Offers"].merge_cells("A1:D1")
        book["Offers"].merge_cells("A4:A5")
        book["Offers"]["XFD1048576"].number_format = "0.0"
        book["hydro_plant"]["C2"].number_format = "0.0%"

    net = named()
    path = workbook(
        tmp_path / "day.xlsx",
        dress,
        Offers=[
            ["Ofertas"],
            [],
            ["et", "element", "p_mw", "price_per_mwh", "code"],
            ["gen", "Três Irmãos", "1.200,5", 10, "007"],
            [None, 1, 300, 45.25, "12"],
        ],
        hydro_plant=[["gen", "reservoir", "head_loss_percent"], [0, 101, 0.025]],
        hydro_reservoir=[RESERVOIRS.strip().split(","), [101, 0, 9, 5]],
        period=[["start"], [datetime(2026, 2, 1)], [datetime(2026, 2, 1, 0, 59, 59, 995_000)]],
        Sheet3=[],
    )
    hm.read_tables(net, path)
    assert offers(net) == OFFERED
    assert net.offer.code.tolist() == ["007", "12"]
    assert (net.hydro_plant.reservoir[0], net.hydro_plant.head_loss_percent[0]) == (0, 2.5)
    assert net.period.start[1] == "2026-02-01T01:00:00"
    assert np.isnan(net.hydro_reservoir.max_spill_m3_per_s[0])


def test_cells_that_a_spreadsheet_has_spoilt(tmp_path):
    for cell, said in (("=1+1", "never calculated"), (datetime(2026, 5, 1), "made a date")):
        path = workbook(tmp_path / "a.xlsx", commitment=[["element", "startup_price"], [0, cell]])
        error = str(refusal(named(), path))
        assert said in error and "a.xlsx, sheet commitment, line 2" in error


def test_without_openpyxl_the_error_names_the_extra(tmp_path, monkeypatch):
    monkeypatch.setitem(sys.modules, "openpyxl", None)
    with pytest.raises(ImportError, match=r"\[excel\]"):
        hm.read_tables(named(), saved(tmp_path, "day.xlsx", "x"))
