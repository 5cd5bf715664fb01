"""Ctrl-C during `hydromarket clear`."""

import signal
import time
from itertools import count

import pandapower as pp
import pytest

import hydromarket as hm
from hydromarket.auction.rolling import days
from hydromarket.command.main import main
from hydromarket.solve.search import loop
from tests.markets import demand, grid, station

pytestmark = pytest.mark.usefixtures("heeding_ctrl_c")


def pressing_ctrl_c_at(monkeypatch, stage):
    def press(*arguments):
        signal.raise_signal(signal.SIGINT)
        clock = next(each.clock for each in arguments if hasattr(each, "clock"))
        while not clock.is_up:
            time.sleep(0.01)
        clock.check()

    monkeypatch.setattr(loop, stage, press)


@pytest.mark.parametrize("pricing", ["fixed", "convex_hull"])
def test_the_best_schedule_so_far_is_written(monkeypatch, tmp_path, capsys, pricing):
    pressing_ctrl_c_at(monkeypatch, "side_by_side")
    out = str(tmp_path / "day.json")
    assert main(["clear", "cascade10_a", "--mip-gap", "0", "--pricing", pricing, "-o", out]) == 130
    net = pp.from_json(out)
    assert net.res_market.status.tolist() == ["interrupted"]
    assert hm.verify(net).empty
    assert "the best schedule found is reported" in " ".join(capsys.readouterr().err.split())
    assert signal.getsignal(signal.SIGINT) is signal.default_int_handler


def test_without_a_schedule_nothing_is_written(monkeypatch, tmp_path, capsys):
    pressing_ctrl_c_at(monkeypatch, "first_schedule")
    assert main(["clear", "cascade10_a", "-o", str(tmp_path / "day.json")]) == 130
    assert capsys.readouterr().err.strip() == "interrupted"
    assert not any(tmp_path.iterdir())


def test_the_finished_windows_of_a_rolling_horizon_are_written(monkeypatch, tmp_path):
    clear_window, n_cleared = days.find_outcome, count(1)

    def pressing_in_the_third(*arguments):
        if next(n_cleared) == 3:
            signal.raise_signal(signal.SIGINT)
        return clear_window(*arguments)

    monkeypatch.setattr(days, "find_outcome", pressing_in_the_third)
    net, (given, out) = grid(periods=4), (str(tmp_path / x) for x in ("in.json", "out.json"))
    station(net, 100, 10)
    demand(net, 50)
    pp.to_json(net, given)
    assert main(["clear", given, "--rolling", "--step-h", "1", "-o", out]) == 130
    summary = pp.from_json(out).res_market.iloc[0]
    assert (summary.status, summary.cost) == ("incomplete", pytest.approx(2 * 50 * 10))
