"""Each example, from its command line, on the first hour of the day."""

import importlib
import re
import sys
from pathlib import Path

import matplotlib.pyplot as plt
import pytest

import hydromarket as hm

EXAMPLES = Path(__file__).parents[2] / "examples"


@pytest.fixture
def run(tmp_path, monkeypatch, capsys):
    """Returns a function that finds the figures of a printed row by its label."""

    def script(name, files, **constants):
        plt.switch_backend("Agg")
        monkeypatch.syspath_prepend(EXAMPLES)
        arguments = ["--hours", "1", "--mip-gap", "0.01", "--out", str(tmp_path)]
        monkeypatch.setattr(sys, "argv", [name, *arguments])
        module = importlib.import_module(name)
        for constant, value in constants.items():
            monkeypatch.setattr(module, constant, value)
        module.main()
        assert {path.name for path in tmp_path.iterdir()} == files
        printed = capsys.readouterr().out

        def row(label):
            cells = re.search(rf"^{label} +([-\d,. ]+)$", printed, re.MULTILINE)[1]
            return [float(cell.replace(",", "")) for cell in cells.split()]

        return row

    return script


def test_hydraulic_constraints(run):
    row = run("hydraulic_constraints", {"cases_a_b.png", "cases_a_b_dispatch.png"})
    # Hydro is cheaper than any of the first hour's bids.
    assert row(r"Accepted demand \[MWh\]")[1] == 3156 + 664 + 332 + 166
    for case in (0, 1):
        supply = row(r"Hydro \[MWh\]")[case] + row(r"Thermal \[MWh\]")[case]
        assert supply == pytest.approx(row(r"Accepted demand \[MWh\]")[case], abs=0.02)
    assert row("Welfare")[0] < row("Welfare")[1]


def test_strategic_offers(run):
    row = run("strategic_offers", {"cases_c_d.png"})
    upstream_c, upstream_d = row("upstream")[4:]
    downstream_c, downstream_d = row("downstream")[4:]
    assert upstream_d < upstream_c
    assert downstream_d > downstream_c


def test_computational_burden(run):
    row = run("computational_burden", {"cases_e_h.png"}, SYSTEMS=[hm.networks.rts24])
    plain, complete = row("E +rts24"), row("H +rts24")
    assert plain[-1] == 13 + 2  # a binary for each station
    assert complete[0] < plain[0]
    assert complete[3] > plain[3]


def test_area_prices(run):
    row = run("area_prices", {"area_prices.png"})
    wet, dry = (row(rf"Price in area {area} \[per MWh\]") for area in (1, 3))
    assert wet[0] < dry[0]
    assert wet[2] == dry[2]
    assert 0 < row(r"Exchange 1 to 3 \[MW\]")[0] <= 175
    assert row("Hours with a full tie")[2] == 0  # without limits


def test_own_net(run):
    row = run("own_net", {"own_net.png", "own_net.html"})
    # Each plant turbines its inflow of 25 or 30 m3/s, on its line from (12, 5) to (60, 30).
    expected = [5 + (inflow - 12) * 25 / 48 for inflow in (25, 30)]
    assert row("2026-06-01 00:00:00-03:00") == pytest.approx(expected, abs=0.01)
