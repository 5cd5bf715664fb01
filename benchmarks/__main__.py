"""Runs the benchmarks, and prints the tables of docs/reference/benchmarks.md.

    python -m benchmarks [SUITE ...] [--brazil brazil.json] [--cases FOLDER] [--baseline FOLDER]

Run nothing else beside it. The suites `pypsa`, `pglib` and `opf` need the extra `benchmark`.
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
from benchmarks import dessem, features, hard, operators, opf, reports, rivals, scale, speed, year
from benchmarks.timing import Row


def suites(
    brazil: Path | None, setup: hard.Setup, deck: Path | None = None, picture: Path | None = None
) -> dict[str, Callable[[], Iterable[Row]]]:
    return {
        "speed": speed.bundled_and_varied,
        "hard": partial(hard.hard_cases, setup),
        "thermal": speed.without_hydraulics,
        "limits": speed.time_limits,
        "build": scale.building,
        "brazil": partial(scale.large_case, brazil),
        "dessem": partial(dessem.against_the_official_run, deck, picture),
        "literal": rivals.against_the_literal_model,
        "pypsa": rivals.against_pypsa,
        "grids": partial(rivals.large_grids_against_pypsa, setup.cases),
        "pglib": rivals.against_egret,
        "opf": opf.against_a_plain_model,
        "interval": rivals.known_optimum,
        "refine": partial(features.refinement, brazil),
        "security": features.security,
        "hull": features.hull_prices,
        "rolling": features.rolling_week,
        "year": year.monthly_windows,
        "report": partial(reports.sizes_and_times, setup.cases),
        "groups": operators.group_limits,
        "trajectories": operators.trajectories,
    }


def print_table(name: str, rows: Iterable[Row]) -> None:
    print(f"\n## {name}\n")
    for number, row in enumerate(rows):
        lines = [row.values()] if number else [row.keys(), ["---"] * len(row), row.values()]
        for cells in lines:
            print(f"| {' | '.join(cells)} |", flush=True)


def main() -> None:
    parser = argparse.ArgumentParser(prog="python -m benchmarks", description="Time hydromarket.")
    names = ", ".join(suites(None, hard.Setup()))
    parser.add_argument("suite", nargs="*", help=f"of {names}; by default all")
    parser.add_argument("--brazil", type=Path, help="the Brazilian case, which is not bundled")
    parser.add_argument("--deck", type=Path, help="a DESSEM deck with its outputs, for `dessem`")
    parser.add_argument("--picture", type=Path, help="where `dessem` draws the prices")
    parser.add_argument("--cases", type=Path, help="a folder with the other cases of `hard`")
    parser.add_argument("--baseline", type=Path, help="a checkout that `hard` also times")
    parser.add_argument("--only", nargs="+", help="these cases of `hard`")
    parser.add_argument("--seed", type=int, help="makes `hard` clear other days")
    parser.add_argument("--limit", type=float, help="one time limit in s for all cases of `hard`")
    arguments = parser.parse_args()
    setup = hard.Setup(
        arguments.cases, arguments.baseline, arguments.only, arguments.seed, arguments.limit
    )
    known = suites(arguments.brazil, setup, arguments.deck, arguments.picture)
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
