"""What each release offered, and what it saved, still works."""

import inspect
import json
import subprocess
import sys
from pathlib import Path

import pandapower as pp
import pytest

import hydromarket as hm
from tests.markets import cleared, near, prices
from tests.released.interface import flags, signatures

FOLDER = Path(__file__).with_name("0.1.0")
RECORDS = {
    path.parent.name: json.loads(path.read_text())
    for path in sorted(FOLDER.parent.glob("*/interface.json"))
}


def positional(parameters):
    return [each for each in parameters if each.startswith("positional")]


@pytest.mark.parametrize("release", RECORDS)
def test_every_call_still_fits(release):
    present = signatures()
    for name, then in RECORDS[release]["signatures"].items():
        now = present[name]
        assert positional(now)[: len(positional(then))] == positional(then), name
        assert set(then) <= set(now), name
        assert all("=" in each or each.startswith("var_") for each in set(now) - set(then)), name


@pytest.mark.parametrize("release", RECORDS)
def test_every_flag_is_still_there(release):
    for command, then in RECORDS[release]["flags"].items():
        assert set(then) <= set(flags()[command])


def test_this_release_is_recorded():
    assert hm.__version__ in RECORDS


def test_the_names_are_there_whatever_is_imported_first():
    script = (
        "import hydromarket.verify.schedule, hydromarket as hm; from hydromarket import *; "
        "assert callable(hm.verify) and hm.errors.InputError is InputError and 'clear' in dir(hm)"
    )
    subprocess.run([sys.executable, "-c", script], check=True, cwd=FOLDER.parents[2])


def test_signatures_fit_a_few_lines():
    functions = filter(inspect.isfunction, (getattr(hm, name) for name in hm.__all__))
    lengths = {each.__name__: len(str(inspect.signature(each))) for each in functions}
    assert {name: length for name, length in lengths.items() if length > 800} == {}


def assert_clears_as_by_hand(net):
    """The lake holds 60 MWh at no price, the line carries 40 MW, and the other station asks 50."""
    assert cleared(net).cost == pytest.approx((30 + 70 - 60) * 50)
    assert prices(net)[:, 1] == near([50, 50])


def test_a_saved_net_opens_with_its_results():
    net = pp.from_json(str(FOLDER / "cleared.json"))
    assert hm.verify(net).empty
    assert hm.get_result(net, "hydro_plant", "p_mw").sum().item() == pytest.approx(60)
    assert_clears_as_by_hand(net)


def test_a_saved_workbook_opens():
    net = pp.from_json(str(FOLDER / "grid.json"))
    hm.read_tables(net, FOLDER / "tables.xlsx")
    assert_clears_as_by_hand(net)


def test_a_net_saved_as_a_workbook_opens():
    assert_clears_as_by_hand(pp.from_excel(str(FOLDER / "net.xlsx")))


def test_a_whole_market_opens_and_so_does_its_saved_net():
    """The lake holds 90 MWh, a group limit lets coal give 40 MW at 20, and gas asks 80."""
    folder = FOLDER.with_name("0.2.0")
    saved = pp.from_json(str(folder / "cleared.json"))
    assert hm.verify(saved).empty and saved["currency"] == "EUR"
    for net in (saved, hm.from_spreadsheet(folder / "market.xlsx")):
        assert cleared(net).cost == pytest.approx(80 * 20 + (300 - 90 - 80) * 80)


def test_a_net_with_a_daily_limit_opens_with_its_table_of_limits():
    """Two days of 2,400 MWh. Coal at 10 may give 1,000 MWh a day, and gas asks 30."""
    net = pp.from_json(str(FOLDER.with_name("0.2.1") / "cleared.json"))
    assert hm.verify(net).empty
    assert net.res_market_limit.shadow_price.to_numpy() == near([20] * 4)
    assert cleared(net).cost == pytest.approx(2 * (1000 * 10 + 1400 * 30))
