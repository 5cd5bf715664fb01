"""Dry seasons, long horizons and large grids, beside an older release in the same run."""

import json
import os
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import pandapower as pp

import hydromarket as hm
from benchmarks.cases import BUNDLED, varied
from benchmarks.rivals import pglib_path
from benchmarks.timing import Row

# The case, the gap, and the time limit in seconds.
RUNS = (
    *((name, 1e-3, 120) for name in BUNDLED),
    ("dry24", 2.5e-3, 45),
    ("dry24", 1e-3, 120),
    ("dry73", 2.5e-3, 60),
    ("dry24_quarters", 1e-2, 120),
    ("dry24_week", 1e-2, 240),
    ("grid118", 1e-3, 45),
    ("grid1354", 1e-3, 120),
    ("national1", 2e-4, 180),
    ("national11", 2e-4, 180),
    ("ferc", 1e-2, 300),
)
UNSERVED_PRICE_PER_MWH = 6524  # the national grid's own


@dataclass(frozen=True)
class Setup:
    cases: Path | None = None  # holds NAME.json for each case that is not bundled
    baseline: Path | None = None  # holds an older release's folder `hydromarket`
    only: list[str] | None = None
    seed: int | None = None  # of another day
    limit_s: float | None = None  # in place of each case's own


def hard_cases(setup: Setup) -> Iterator[Row]:
    for name, gap, limit_s in RUNS:
        if (setup.only and name not in setup.only) or (net := _net(name, setup.cases)) is None:
            continue
        options: dict[str, Any] = {"mip_gap": gap, "time_limit_s": setup.limit_s or limit_s}
        if name.startswith("national"):
            options["unserved_price_per_mwh"] = UNSERVED_PRICE_PER_MWH
        with tempfile.TemporaryDirectory() as folder:
            path = Path(folder, "net.json")
            pp.to_json(net if setup.seed is None else varied(net, setup.seed), str(path))
            ours = _run(path, options, Path(hm.__file__).parents[1])
            older = setup.baseline and _run(path, options, setup.baseline)
        yield {
            "Case": name,
            "Gap": f"{gap:.2%}",
            "This release": _worded(ours),
            "Peak memory [MB]": f"{ours['peak_mb']:.0f}",
            "Baseline": _worded(older) if older else "",
            "Ratio of times": f"{older['seconds'] / ours['seconds']:.1f}" if older else "",
        }


def _net(name: str, folder: Path | None) -> pp.pandapowerNet | None:
    if name in BUNDLED:
        return BUNDLED[name]()
    if name in ("dry24", "dry73"):
        return getattr(hm.networks, name.replace("dry", "rts"))(season="dry")
    if name == "ferc":
        return hm.from_pglib_uc(pglib_path("ferc/2015-01-01_lw"))
    found = folder is not None and (folder / f"{name}.json").exists()
    return pp.from_json(f"{folder}/{name}.json") if found else None


def _run(path: Path, options: dict[str, Any], release: Path) -> dict[str, Any]:
    command = [sys.executable, str(Path(__file__).with_name("one_run.py")), str(path)]
    environment = os.environ | {"PYTHONPATH": str(release)}
    output = subprocess.check_output([*command, json.dumps(options)], env=environment)
    if (figures := json.loads(output.splitlines()[-1]))["violations"]:
        raise SystemExit(f"the schedule of the release in {release} is wrong")
    return figures


def _worded(figures: dict[str, Any]) -> str:
    reached = "no schedule" if figures["gap"] is None else f"{figures['gap']:.3%}"
    return f"{reached} in {figures['seconds']:.1f} s"
