"""Dry seasons, long horizons and large grids, beside an older release in the same run."""

import json
import os
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import Any, NamedTuple

import pandapower as pp

import hydromarket as hm
from benchmarks.cases import BUNDLED, varied
from benchmarks.rivals import pglib_path
from benchmarks.timing import Row


class Run(NamedTuple):
    case: str
    gap: float
    limit_s: float
    options: tuple[tuple[str, Any], ...] = ()
    is_real: bool = False  # a real day is never varied

    @property
    def name(self) -> str:
        shown = (f"{key}={value}" for key, value in self.options if not self.is_real)
        return ", ".join([self.case, *shown])


_NATIONAL = (("unserved_price_per_mwh", 6524),)  # the national grid's own
RUNS = (
    *(Run(name, 1e-3, 120) for name in BUNDLED),
    Run("dry24", 2.5e-3, 30),
    Run("dry48", 2.5e-3, 60),
    Run("dry73", 2.5e-3, 60),
    Run("dry73", 2.5e-3, 60, (("n_minus_1", True),)),
    Run("dry73", 2.5e-3, 60, (("pricing", "relaxed"),)),
    Run("dry48_halves", 6e-3, 120),
    Run("dry24_quarters", 6e-3, 120),
    Run("dry24_week_daily", 1e-2, 180),
    Run("dry24_week", 1.5e-2, 240),
    Run("grid118", 1e-3, 30),
    Run("grid300", 1e-3, 30),
    Run("grid1354", 3e-2, 120),
    *(Run(f"national{day}", 5e-4, 120, _NATIONAL, True) for day in (1, 5, 11)),
    *(
        Run(f"ons_{month}", 5e-3, 120, (), True)
        for month in ("2021_02", "2021_07", "2021_10", "2022_05")
    ),
    Run("ferc", 1e-2, 300, (), True),
)
UNSERVED_PRICE_PER_MWH = _NATIONAL[0][1]


@dataclass(frozen=True)
class Setup:
    cases: Path | None = None  # holds NAME.json for each case that is not bundled
    baseline: Path | None = None  # holds an older release's folder `hydromarket`
    only: list[str] | None = None
    seed: int | None = None  # of another day
    limit_s: float | None = None  # in place of each case's own


def hard_cases(setup: Setup) -> Iterator[Row]:
    for run in RUNS:
        if setup.only and run.case not in setup.only:
            continue
        if (net := _net(run.case, setup.cases)) is None:
            continue
        limit_s = setup.limit_s or run.limit_s
        options = {"mip_gap": run.gap, "time_limit_s": limit_s, **dict(run.options)}
        with tempfile.TemporaryDirectory() as folder:
            path = Path(folder, "net.json")
            day = net if setup.seed is None or run.is_real else varied(net, setup.seed)
            pp.to_json(day, str(path))
            ours = _run(path, options, Path(hm.__file__).parents[1])
            older = setup.baseline and _run(path, options, setup.baseline)
        yield {
            "Case": run.name,
            "Asked for": f"{100 * run.gap:g}% in {limit_s:g} s",
            "First schedule [s]": _first(ours),
            "Reached": _worded(ours),
            "Peak memory [MB]": f"{ours['peak_mb']:.0f}",
            "Baseline's first [s]": _first(older) if older else "",
            "Baseline reached": _worded(older) if older else "",
        }


def _net(name: str, folder: Path | None) -> pp.pandapowerNet | None:
    if name in BUNDLED:
        return BUNDLED[name]()
    if name in ("dry24", "dry48", "dry73"):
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


def _first(figures: dict[str, Any]) -> str:
    return "none" if figures["gap"] is None else f"{figures['first_s']:.1f}"


def _worded(figures: dict[str, Any]) -> str:
    reached = "no schedule" if figures["gap"] is None else f"{figures['gap']:.3%}"
    return f"{reached} in {figures['seconds']:.1f} s"
