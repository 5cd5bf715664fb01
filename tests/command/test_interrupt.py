"""Ctrl-C during `hydromarket clear`."""

import signal
import time

import pandapower as pp
import pytest

import hydromarket as hm
from hydromarket.command.main import main
from hydromarket.solve.search import loop


@pytest.fixture(autouse=True)
def heeding_ctrl_c():
    """A shell makes the jobs that it starts in the background ignore it."""
    before = signal.signal(signal.SIGINT, signal.default_int_handler)
    yield
    signal.signal(signal.SIGINT, before)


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
