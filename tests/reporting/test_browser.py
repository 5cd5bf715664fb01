import html
import json
import os
import re
import shutil
import subprocess
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import hydromarket as hm
from hydromarket.reporting.blocks import table
from hydromarket.reporting.charts import line_chart
from hydromarket.reporting.sections import SECTIONS
from tests import pictured

CHROMIUM = shutil.which("chromium") or shutil.which("chromium-browser")
pytestmark = pytest.mark.skipif(not CHROMIUM, reason="no chromium on PATH")


def extra(cleared):
    lines = pd.DataFrame({f"line {i}": [i, np.nan, i] for i in range(11)})
    yield line_chart("Many", "MW", cleared.timeline, lines)
    yield table("Unsorted", pd.DataFrame({"x": [1200, np.nan, -3, 90]}), 0)


def visit(folder):
    flags = [
        "--headless",
        "--disable-gpu",
        "--disable-quic",
        "--no-first-run",
        "--disable-background-networking",
        "--disable-component-update",
        "--disable-sync",
        "--allow-file-access-from-files",  # lets the visitor reach into its frame
        "--enable-logging=stderr",
        f"--user-data-dir={folder / 'profile'}",
    ]
    if hasattr(os, "geteuid") and os.geteuid() == 0:
        flags.append("--no-sandbox")
    visitor = Path(shutil.copy(Path(__file__).with_name("visitor.html"), folder))
    command = [CHROMIUM, *flags, "--dump-dom", visitor.as_uri()]
    run = subprocess.run(command, capture_output=True, encoding="utf-8", timeout=120, check=True)
    seen = json.loads(html.unescape(re.search(r'<pre id="seen">(.*?)</pre>', run.stdout)[1]))
    assert "error" not in seen, seen["error"]
    return seen | {"console": [line for line in run.stderr.splitlines() if ":CONSOLE" in line]}


@pytest.fixture(scope="module")
def seen(tmp_path_factory):
    folder, net = tmp_path_factory.mktemp("browser"), pictured.river()
    net.name = net.gen.loc[1, "name"] = pictured.MARKUP
    with pytest.MonkeyPatch.context() as patch:
        patch.setitem(SECTIONS, "Extra", extra)
        hm.report(net, folder / "report.html")
    return visit(folder)


def test_it_loads_without_complaint_and_names_stay_text(seen):
    assert seen["console"] == []
    assert seen["title"] == f"Market report: {pictured.MARKUP}"
    assert seen["images"] == 0


def test_the_stack_is_drawn_to_scale(seen):
    dam, coal, demand = seen["heights"]  # they span 0 to 50, 20 to 80 and 20 to 80 MW
    assert [coal / dam, demand / dam] == pytest.approx([60 / 50, 60 / 50], rel=0.01)


def test_hovering_reads_out_the_period(seen):
    values = ["Demand", "80.00", "Dam", "50.00", pictured.MARKUP, "30.00"]
    assert seen["hovered"] == ["period 1 (1 to 3 h)", *values]
    assert seen["hiddenAfterLeaving"]


def test_arrow_keys_read_out_too(seen):
    assert seen["byKeyboard"] == ["end of period 0 (0 to 1 h)", "Upper", "49.46", "Lower", "25.00"]


def test_a_series_can_be_switched_off(seen):
    assert seen["pathsLeft"] == 2
    assert seen["toggled"] == ["period 2 (3 to 4 h)", "Demand", "60.00", pictured.MARKUP, "10.00"]


def test_a_long_legend_can_be_filtered(seen):
    assert seen["atFirst"] == 8
    assert seen["filtered"][1:] == ["line 10", "10.00", "line 1", "1.00"]


def test_a_missing_value_breaks_the_line(seen):
    assert seen["strokes"] == 2


def test_a_table_sorts_by_number(seen):
    assert seen["sorted"] == ["-3", "90", "1,200", ""]
