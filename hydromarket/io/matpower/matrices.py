"""Reads the matrices of a MATPOWER case from an .m or a .mat file, and checks them."""

import json
from pathlib import Path

import numpy as np
import pandas as pd
from scipy.io import loadmat

from hydromarket.arrays import Floats
from hydromarket.errors import InputError, warn
from hydromarket.io.matpower.columns import COLUMNS, FIELDS
from hydromarket.io.matpower.script import run_script
from hydromarket.messages import Message
from hydromarket.tables.faults import Faults

Matrices = dict[str, Floats]

_REQUIRED = ("baseMVA", "bus", "gen", "branch")
_LEAST_COLUMNS = {"branch": 11, "gencost": 4, "dclinecost": 4}  # of the others, all that are named
_NEEDED = {
    "bus": ("BUS_I", "BUS_TYPE", "PD", "GS"),
    "gen": ("GEN_BUS", "GEN_STATUS"),
    "branch": ("F_BUS", "T_BUS", "BR_R", "BR_X", "TAP", "SHIFT", "BR_STATUS"),
    "dcline": ("F_BUS", "T_BUS", "BR_STATUS", "LOSS0", "LOSS1"),
}
# Fields by which MATPOWER and its relatives extend the optimal power flow.
_EXTENSIONS = {
    "constraints of its own": ("A", "user_constraints"),
    "costs of its own": ("N",),
    "callbacks": ("userfcn",),
    "reserves": ("reserves",),
    "interface limits": ("if",),
    "soft limits": ("softlims",),
    "a DC grid": ("dcbus", "busdc"),
    "storage": ("storage",),
    "switches": ("switch",),
}


def read_matrices(path: Path) -> Matrices:
    """Every matrix is there, if only without rows, and has at least its named columns."""
    try:
        case, others = _from_data(path) if path.suffix.lower() == ".mat" else _from_script(path)
    except OSError as error:
        raise InputError(f"{path} cannot be read: {error.strerror or error}") from error
    for name in _REQUIRED:
        if name not in case:
            raise InputError(f"{path} is not a MATPOWER case of version 2: it has no mpc.{name}")
    if case["baseMVA"].size != 1 or not 0 < case["baseMVA"].item() < np.inf:
        raise InputError(f"{path}: mpc.baseMVA must be one number above 0")
    case |= {name: _widened(case.get(name, np.empty(0)), name, path) for name in COLUMNS}
    _check_cells(case, path)
    for meaning, fields in _EXTENSIONS.items():
        for field in others.intersection(fields):
            warn(f"{path}: mpc.{field} gives the case {meaning}, which the net leaves out")
    return case


def named(case: Matrices, name: str) -> pd.DataFrame:
    """A matrix with MATPOWER's names for its columns, and its rows counted from 1."""
    columns = COLUMNS[name]
    return pd.DataFrame(case[name][:, : len(columns)], np.arange(len(case[name])) + 1, columns)


def _from_script(path: Path) -> tuple[Matrices, set[str]]:
    data = path.read_bytes()
    # Code pages differ only in comments and names, and neither is read.
    return run_script(data.decode(json.detect_encoding(data), "replace").rstrip("\x1a"), path)


def _from_data(path: Path) -> tuple[Matrices, set[str]]:
    with path.open("rb") as file:
        try:
            case = loadmat(file).get("mpc", np.empty(0))
            fields = {name: case[name].item() for name in case.dtype.names or ()}
            matrices = {n: np.array(fields[n], float, ndmin=2) for n in FIELDS if n in fields}
        except Exception as error:  # SciPy raises all kinds
            raise InputError(
                f"{path} cannot be read as a MATPOWER case ({error}); write it out with savecase, "
                "or with save -v7"
            ) from error
    return matrices, {name for name, value in fields.items() if np.size(value)}


def _widened(matrix: Floats, name: str, path: Path) -> Floats:
    width = len(COLUMNS[name])
    if not matrix.size:
        if name == "bus":
            raise InputError(f"{path}: mpc.bus is empty")
        return np.empty((0, width))
    if matrix.shape[1] < (least := _LEAST_COLUMNS.get(name, width)):
        raise InputError(f"{path}: mpc.{name} has {matrix.shape[1]} columns, and needs {least}")
    return np.pad(matrix, [(0, 0), (0, max(width - matrix.shape[1], 0))])


def _check_cells(case: Matrices, path: Path) -> None:
    faults, bus = Faults(), named(case, "bus")
    for name, columns in _NEEDED.items():
        frame = named(case, name)
        for column in columns:
            cells = frame[column]
            if column.endswith("_BUS"):
                faults.flag(f"mpc.{name}", cells, ~cells.isin(bus.BUS_I), "there is no such bus")
            else:
                faults.flag(f"mpc.{name}", cells, ~np.isfinite(cells), "must be a finite number")
    unfit = np.isfinite(bus.BUS_I) & ((bus.BUS_I < 0) | (bus.BUS_I.round() != bus.BUS_I))
    faults.flag("mpc.bus", bus.BUS_I, unfit, "must be a whole number, and not negative")
    faults.flag("mpc.bus", bus.BUS_I, bus.BUS_I.duplicated(), "is also an earlier bus's number")
    faults.flag("mpc.bus", bus.BUS_TYPE, ~bus.BUS_TYPE.isin(range(1, 5)), "must be 1, 2, 3 or 4")
    try:
        faults.raise_any()
    except InputError as error:
        raise InputError(Message(path, ": ", error), error.faults) from None
