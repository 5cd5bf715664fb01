"""Write the bundled cases as pandapower JSON: ``python -m hydromarket.networks FOLDER``."""

import argparse
from collections.abc import Callable, Sequence
from functools import partial
from pathlib import Path

import pandapower as pp

from hydromarket.networks.cascade import CASES, cascade10
from hydromarket.networks.rts import rts24, rts48, rts73

BUILDERS: dict[str, Callable[[], pp.pandapowerNet]] = {
    **{f"cascade10_{case}": partial(cascade10, case) for case in CASES},
    "rts24": rts24,
    "rts48": rts48,
    "rts73": rts73,
    "rts24_dry": partial(rts24, season="dry"),
    "rts48_dry": partial(rts48, season="dry"),
    "rts73_dry": partial(rts73, season="dry"),
}


def write_cases(folder: Path) -> None:
    """Write one file a case, replacing older ones."""
    folder.mkdir(parents=True, exist_ok=True)
    for name, build in BUILDERS.items():
        path = folder / f"{name}.json"
        pp.to_json(build(), str(path))
        print(path)


def main(argv: Sequence[str] | None = None) -> None:
    """Run the command line."""
    parser = argparse.ArgumentParser(
        prog="python -m hydromarket.networks",
        description="Write the bundled cases as pandapower JSON files.",
    )
    parser.add_argument("folder", type=Path, help="where to write; created if it is missing")
    folder = parser.parse_args(argv).folder
    try:
        write_cases(folder)
    except OSError as error:
        parser.error(f"cannot write to {folder}: {error.strerror}")


if __name__ == "__main__":
    main()
