"""The template of a whole market, and its example."""

import openpyxl
import pandas as pd
import pytest

import hydromarket as hm
from hydromarket.io.spreadsheet.template.write import write_whole_template
from tests.io.spreadsheet.samples import named
from tests.markets import cleared, prices, result


@pytest.fixture(scope="module")
def example(tmp_path_factory):
    write_whole_template(path := tmp_path_factory.mktemp("example") / "m.xlsx", is_example=True)
    return path


def test_the_example_clears_with_a_full_line_at_the_peak_and_is_the_same_as_csv(example, tmp_path):
    net = hm.from_spreadsheet(example)
    write_whole_template(tmp_path / "m", is_example=True, decimal=",")
    for name, part in hm.from_spreadsheet(tmp_path / "m").items():
        assert not isinstance(part, pd.DataFrame) or part.equals(net[name]), name
    cleared(net, mip_gap=1e-3)
    loading = result(net, "line", "loading_percent").max(axis=1)
    assert loading[18] == pytest.approx(100) and loading[3] < 90
    assert prices(net)[18, 2] == pytest.approx(78)  # the gas unit's, at its own bus
    hydro_mwh = result(net, "hydro_plant", "p_mw").sum()
    assert 0.3 < hydro_mwh / result(net, "load", "p_mw").sum() < 0.7


def test_the_example_shows_what_is_filled_with_help_and_lists(example):
    book = openpyxl.load_workbook(example)
    assert book.sheetnames[0] == "_start"
    for tab in (tab for tab in book if not tab.title.startswith("_")):
        assert (tab.sheet_state == "visible") == (tab.max_row > 1)
        assert "index" not in [cell.value for cell in tab[1]]
        assert "." in tab.title or all(cell.comment.text for cell in tab[1])
    lists = {str(m.sqref)[0]: m.formula1 for m in book["gen"].data_validations.dataValidation}
    assert "'bus'!$A$1:" in lists["B"] and lists["I"] == '"yes,no"'


def test_the_empty_template_still_takes_tables_for_a_net(tmp_path):
    write_whole_template(path := tmp_path / "day.xlsx", is_example=False)
    book = openpyxl.load_workbook(path)
    book["offer"].append(["gen", "Térmica", None, 500, 7])
    book["hydro_reservoir"].append([4, "Lake", 0, 9, 5])
    book.save(path)
    hm.read_tables(net := named(), path)
    assert (net.offer.element[0], net.offer.p_mw[0], len(net.bus)) == (1, 500, 1)
    assert net.hydro_reservoir.initial_volume_hm3[4] == 5
