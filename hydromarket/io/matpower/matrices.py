"""Reads the matrices of a MATPOWER case from an .m or a .mat file."""

import re
from pathlib import Path

import numpy as np
from scipy.io import loadmat

from hydromarket.arrays import Floats
from hydromarket.errors import InputError

_REQUIRED = ("baseMVA", "bus", "gen", "branch")
_FIELDS = (*_REQUIRED, "gencost", "dcline")
_COMMENT = re.compile(r"^[ \t]*%\{[ \t]*$(?s:.*?)^[ \t]*%\}|%.*", re.MULTILINE)
_ASSIGNMENT = re.compile(r"\bmpc\.(\w+)\s*=\s*(?:\[([^\]]*)\](?=[ \t]*[;\n])|([^;\n]*))")
_CHANGE = re.compile(rf"^[ \t]*mpc\.(?:{'|'.join(_FIELDS)})\s*\(.*=", re.MULTILINE)
_ADVICE = "in MATPOWER, save the loaded case with savecase"


def read_matrices(path: Path) -> dict[str, Floats]:
    matrices = _from_script(path) if path.suffix.lower() == ".m" else _from_data(path)
    for name in _REQUIRED:
        if name not in matrices:
            raise InputError(f"{path} is not a MATPOWER case of version 2: it has no mpc.{name}")
    return matrices


def _from_data(path: Path) -> dict[str, Floats]:
    case = loadmat(path).get("mpc", np.empty(0))
    names = case.dtype.names or ()
    return {name: np.array(case[name].item(), float) for name in _FIELDS if name in names}


def _from_script(path: Path) -> dict[str, Floats]:
    """The script is read, not run, so a case that converts its units in code is refused."""
    text = path.read_text("utf-8-sig", errors="replace") + "\n"
    script = _COMMENT.sub(lambda comment: "\n" * comment[0].count("\n"), text)
    if change := _CHANGE.search(script):
        line = script.count("\n", 0, change.start()) + 1
        raise InputError(
            f"{path}, line {line}: changes its data in code, which is not run; {_ADVICE}"
        )
    return {
        name: _matrix(rows or scalar, f"{path}: mpc.{name}")
        for name, rows, scalar in _ASSIGNMENT.findall(script)
        if name in _FIELDS
    }


def _matrix(text: str, place: str) -> Floats:
    lines = re.split(r"[;\n]", re.sub(r"\.\.\..*\n|,", " ", text))
    try:
        return np.array([line.split() for line in lines if line.strip()], float, ndmin=2)
    except ValueError as error:
        raise InputError(f"{place} is not plain numbers in equal rows; {_ADVICE}") from error
