"""Reads and checks a pglib-uc file."""

import json
from dataclasses import dataclass
from os import PathLike
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from hydromarket.arrays import Floats
from hydromarket.errors import InputError, warn
from hydromarket.options import is_number
from hydromarket.tables.faults import Faults, suggestion

ROUNDING = 1e-9  # of a price: the files' slopes fall by this little where they are meant equal

_SECTIONS = ("time_periods", "demand", "reserves", "thermal_generators", "renewable_generators")
_LIMITS = ("power_output_minimum", "power_output_maximum")
_NUMBERS = (
    *_LIMITS,
    *(f"ramp_{kind}_limit" for kind in ("up", "down", "startup", "shutdown")),
    *(f"time_{state}_{kind}" for state in ("up", "down") for kind in ("minimum", "t0")),
    "must_run",
    "power_output_t0",
    "unit_on_t0",
)
_CURVES = {"startup": ("lag", "cost"), "piecewise_production": ("mw", "cost")}


@dataclass(frozen=True)
class Instance:
    """Names are the file's."""

    demand: Floats
    reserves: Floats
    thermal: pd.DataFrame  # by name; the two curves are arrays of points
    renewable: dict[str, Floats]  # by name: the least and the most, by period


def read_instance(path: str | PathLike[str]) -> Instance:
    data, faults = _load(Path(path)), Faults()
    n_periods = data["time_periods"]
    demand, reserves = (
        _series(data, name, n_periods, "instance", None, faults) for name in ("demand", "reserves")
    )
    thermal = {
        name: _thermal(name, unit, faults) for name, unit in data["thermal_generators"].items()
    }
    renewable = {
        name: [
            _series(unit, limit, n_periods, "renewable_generators", name, faults)
            for limit in _LIMITS
        ]
        for name, unit in data["renewable_generators"].items()
    }
    for name, (least, most) in renewable.items():
        if len(least) == len(most) and ((least < 0) | (least > most)).any():
            faults.add(
                "renewable_generators",
                name,
                _LIMITS[0],
                least.max(),
                "must lie between 0 and power_output_maximum in every period",
            )
    faults.raise_any()
    unread = data.keys() - set(_SECTIONS)
    for section, known in (("thermal", (*_NUMBERS, *_CURVES)), ("renewable", _LIMITS)):
        unread |= {key for unit in data[f"{section}_generators"].values() for key in unit} - {
            *known,
            "name",
        }
    if unread:
        warn(
            f"{Path(path).name}: {', '.join(sorted(unread))} is no part of pglib-uc, and is not "
            "used"
        )
    frame = pd.DataFrame(thermal.values(), [*thermal], [*_NUMBERS, *_CURVES])
    return Instance(
        demand, reserves, frame, {name: np.array(ends) for name, ends in renewable.items()}
    )


def _load(path: Path) -> dict[str, Any]:
    try:
        data = json.loads(path.read_bytes(), object_pairs_hook=_once_each)
    except (OSError, ValueError, RecursionError) as error:
        raise InputError(f"{path} cannot be read as JSON: {error}") from error
    for section in _SECTIONS:
        if not isinstance(data, dict) or section not in data:
            raise InputError(f"{path} is no pglib-uc instance: it has no {section!r}")
    if not (isinstance(data["time_periods"], int) and data["time_periods"] >= 1):
        raise InputError(f"{path}: time_periods = {data['time_periods']!r} must be a count from 1")
    for section in _SECTIONS[-2:]:
        if not (
            isinstance(data[section], dict)
            and all(isinstance(unit, dict) for unit in data[section].values())
        ):
            raise InputError(f"{path}: {section} must give each generator's figures under its name")
    return data


def _once_each(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    if len(found := dict(pairs)) < len(pairs):
        keys = pd.Index([key for key, _ in pairs])
        raise ValueError(f"{keys[keys.duplicated()][0]!r} appears twice")
    return found


def _finite(values: Any) -> bool:
    return isinstance(values, list) and all(
        is_number(each) and abs(each) < 1e300 for each in values
    )


def _series(
    owner: dict[str, Any], key: str, n_periods: int, table: str, row: str | None, faults: Faults
) -> Floats:
    values = owner.get(key)
    if _finite(values) and len(owner[key]) == n_periods:
        return np.array(values, float)
    faults.add(
        table, row, key, values, f"must be a list of {n_periods} numbers, one for each period"
    )
    return np.empty(0)


def _thermal(name: str, unit: dict[str, Any], faults: Faults) -> dict[str, Any]:
    def fault(key: str, problem: str) -> None:
        hint = "" if key in unit else suggestion(key, unit.keys() - {*_NUMBERS, *_CURVES})
        faults.add(
            "thermal_generators", name, key, unit.get(key), f"{problem}; {hint}".rstrip("; ")
        )

    wrong = [key for key in _NUMBERS if not _finite([unit.get(key)])]
    for key in wrong:
        fault(key, "must be a number")
    curves = {key: _points(unit.get(key), columns) for key, columns in _CURVES.items()}
    for key, points in curves.items():
        if not len(points):
            wrong.append(key)
            fault(
                key, f"must be a list of points with {' and '.join(_CURVES[key])}, in rising order"
            )
    if not wrong:
        for key, problem in _contradictions(unit, curves):
            fault(key, problem)
    return unit | curves


def _contradictions(unit: dict[str, Any], curves: dict[str, Floats]) -> list[tuple[str, str]]:
    (mw, cost), (lag, price) = (
        np.unique(curves["piecewise_production"], axis=0).T,
        curves["startup"].T,
    )
    slope = np.diff(cost) / np.maximum(np.diff(mw), 1e-300)
    rules = [
        (
            "piecewise_production",
            not np.allclose(mw[[0, -1]], [unit[key] for key in _LIMITS]),
            "must run from the minimum output to the maximum",
        ),
        (
            "piecewise_production",
            (np.diff(mw) == 0).any() or (np.diff(slope) < -ROUNDING * np.abs(slope[1:])).any(),
            "must be convex, with one cost for each mw",
        ),
        (
            "startup",
            lag[0] > max(unit["time_down_minimum"], 1),
            "must begin at a lag no longer than time_down_minimum",
        ),
        ("startup", (np.diff(price) < 0).any(), "may not get cheaper with the lag"),
        *((key, unit[key] not in (0, 1), "must be 0 or 1") for key in ("must_run", "unit_on_t0")),
        *((key, unit[key] < 0, "must be at least 0") for key in _NUMBERS),
        *(
            (key, unit[key] < mw[0] - 1e-9, "is below power_output_minimum; raise it")
            for key in ("ramp_startup_limit", "ramp_shutdown_limit")
        ),
    ]
    return [(key, problem) for key, broken, problem in rules if broken]


def _points(entries: Any, columns: tuple[str, str]) -> Floats:
    """Empty if they are unsound."""
    if isinstance(entries, list) and entries and all(isinstance(entry, dict) for entry in entries):
        rows = [[entry.get(column) for column in columns] for entry in entries]
        if all(map(_finite, rows)) and (np.diff(np.array(rows)[:, 0]) >= 0).all():
            return np.array(rows, float)
    return np.empty((0, 2))
