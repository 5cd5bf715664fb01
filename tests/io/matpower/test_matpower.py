"""MATPOWER cases as the command reads them."""

from math import degrees

import numpy as np
import pytest
from scipy.io import savemat

import hydromarket as hm
from hydromarket.command.nets import load_net


def branch(rating_mw=60, tap=0, shift_degree=0, status=1):
    return [1, 2, 0, 0.1, 0, rating_mw, 0, 0, tap, shift_degree, status, -360, 360]


def case(vn_kv=(100, 100), **changes):
    """90 MW of load at bus 2. The branch brings 60 of them at 10, and the rest costs 30."""
    return {
        "bus": [
            [1, 3, 0, 0, 0, 0, 1, 1, 0, vn_kv[0], 1, 1.1, 0.9],
            [2, 2, 90, 0, 0, 0, 1, 1, 0, vn_kv[1], 1, 1.1, 0.9],
        ],
        "gen": [[bus, 0, 0, 99, -99, 1, 100, 1, 200, 0] for bus in (1, 2)],
        "branch": [branch()],
        "gencost": [[2, 0, 0, 2, price, 0] for price in (10, 30)],
    } | changes


def script(folder, matrices, tail=""):
    text = "function mpc = two\nmpc.baseMVA = 100; % MVA\n%{\nmpc.bus(1) = 0;\n%}\n"
    for name, rows in matrices.items():
        lines = "; ".join(", ".join(map(str, row)) for row in rows)
        text += f"mpc.{name} = [ % rows [as typed]\n{lines}\n];\n"
    (folder / "two.m").write_text(text + tail)
    return str(folder / "two.m")


def test_both_formats_keep_the_bus_numbers(tmp_path):
    matrices = {name: np.array(rows) for name, rows in case().items()}
    savemat(tmp_path / "two.mat", {"mpc": {"version": "2", "baseMVA": 100, **matrices}})
    for path in (script(tmp_path, case()), str(tmp_path / "two.mat")):
        net = load_net(path)
        assert hm.clear(net).cost == pytest.approx(60 * 10 + 30 * 30)
        prices = hm.get_result(net, "bus", "price_per_mwh").iloc[0].to_dict()
        assert prices == pytest.approx({1: 10, 2: 30})


@pytest.mark.parametrize(
    ("matrices", "brought_mw"),
    [
        (case(vn_kv=(0, 0)), 60),
        (case(vn_kv=(100, 200), branch=[branch(), branch(status=0)]), 60),
        (case(branch=[branch(rating_mw=0, tap=1.05)]), 90),
        # With the first at 60 MW the angle is 0.06; the second carries (0.06 - 0.05) / 0.1 pu.
        (case(vn_kv=(100, 200), branch=[branch(), branch(0, 1, degrees(0.05))]), 70),
    ],
    ids=["no voltages", "two voltages", "unrated", "step-up shifter"],
)
def test_branches(tmp_path, matrices, brought_mw):
    cost = hm.clear(load_net(script(tmp_path, matrices))).cost
    assert cost == pytest.approx(brought_mw * 10 + (90 - brought_mw) * 30)


def test_what_is_left_out_is_warned_of(tmp_path):
    gencost = [[1, 0, 0, 3, 0, 7, 50, 507, 200, 3507], [1, 0, 0, 2, 0, 0, 200, 6000, 0, 0]]
    with pytest.warns(hm.MarketWarning) as caught:
        net = load_net(script(tmp_path, case(gencost=gencost, dcline=[[1, 2, 1]])))
    constant, dcline = (str(each.message) for each in caught if each.category is hm.MarketWarning)
    assert "leaves out 7.00 per h" in constant and "mpc.dcline" in dcline
    assert hm.clear(net).cost == pytest.approx(50 * 10 + 10 * 20 + 30 * 30)


@pytest.mark.parametrize(
    ("tail", "said"),
    [
        ("mpc.bus(:, 3) = mpc.bus(:, 3) / 1e3;", "line 18: changes its data in code"),
        ("mpc.baseMVA = 50 / 3;", "mpc.baseMVA is not plain numbers"),
        ("mpc.gencost = [2 0 0 2 1 0; 2 0 0 2 1 0] * 2;", "mpc.gencost is not plain numbers"),
        ("mpc.gencost = [2 0 0 2 1 0];", "1 rows for 2 generators"),
        ("mpc.gencost = [2 0 0 4 0 1 1 1; 2 0 0 4 1 1 1 1];", "row 2 .* more than quadratic"),
    ],
)
def test_what_is_refused(tmp_path, tail, said):
    with pytest.raises(hm.InputError, match=said):
        load_net(script(tmp_path, case(), tail))
