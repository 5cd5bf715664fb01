"""Runs the benchmarks, and prints the tables of docs/benchmarks.md.

    python -m benchmarks [SUITE ...] [--brazil brazil.json]

Run nothing else beside it. The suites `pypsa` and `pglib` need the extra `benchmark`.
"""

import argparse
import os
import platform
import warnings
from collections.abc import Callable, Iterable
from functools import partial
from importlib.metadata import version
from pathlib import Path

import hydromarket as hm
from benchmarks import features, rivals, scale, speed
from benchmarks.timing import Row


def suites(brazil: Path | None) -> dict[str, Callable[[], Iterable[Row]]]:
    return {
        "speed": speed.bundled_and_varied,
        "thermal": speed.without_hydraulics,
        "limits": speed.time_limits,
        "build": scale.building,
        "brazil": partial(scale.large_case, brazil),
        "literal": rivals.against_the_literal_model,
        "pypsa": rivals.against_pypsa,
        "pglib": rivals.against_egret,
        "interval": rivals.known_optimum,
        "refine": features.refinement,
        "security": features.security,
        "hull": features.hull_prices,
        "rolling": features.rolling_week,
    }


def print_table(name: str, rows: Iterable[Row]) -> None:
    print(f"\n## {name}\n")
    for number, row in enumerate(rows):
        lines = [row.values()] if number else [row.keys(), ["---"] * len(row), row.values()]
        for cells in lines:
            print(f"| {' | '.join(cells)} |", flush=True)


def main() -> None:
    parser = argparse.ArgumentParser(prog="python -m benchmarks", description="Time hydromarket.")
    parser.add_argument("suite", nargs="*", help=f"of {', '.join(suites(None))}; by default all")
    parser.add_argument("--brazil", type=Path, help="the Brazilian case, which is not bundled")
    arguments = parser.parse_args()
    known = suites(arguments.brazil)
    if unknown := set(arguments.suite) - known.keys():
        parser.error(f"there is no suite {unknown.pop()}")

    warnings.simplefilter("ignore", hm.MarketWarning)  # a missed gap shows in the tables
    versions = ", ".join(f"{name} {version(name)}" for name in ("highspy", "cvxpy", "pandapower"))
    print(
        f"{os.cpu_count()} cores, {platform.machine()}, Python {platform.python_version()}, "
        f"{versions}"
    )
    hm.clear(hm.networks.cascade10(), mip_gap=0.05, progress=False)  # loads what loads lazily
    for name in arguments.suite or known:
        try:
            print_table(name, known[name]())
        except hm.MarketError as error:  # the other suites are still worth running
            print(f"Failed: {error}", flush=True)


if __name__ == "__main__":
    main()
