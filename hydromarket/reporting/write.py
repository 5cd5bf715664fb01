"""`report`: builds the page and puts it in place."""

from __future__ import annotations

import os
from pathlib import Path

from pandapower import pandapowerNet

from hydromarket.analysis.series.cleared import Cleared
from hydromarket.case.options import require
from hydromarket.errors import InputError
from hydromarket.io.atomic import replacing_file
from hydromarket.reporting.page import page
from hydromarket.reporting.sections import SECTIONS
from hydromarket.tables.keywords import spellchecked
from hydromarket.tables.names import counted, one_line


@spellchecked
def report(net: pandapowerNet, path: str | os.PathLike[str]) -> Path:
    """Write a cleared net's results as one HTML file that works offline. Returns its path.

    A file that is there already is replaced, and only once the new one is whole.
    """
    target = _checked(path)
    cleared = Cleared(net)
    sections = {
        name: blocks for name, build in SECTIONS.items() if (blocks := list(build(cleared)))
    }
    name = one_line(net.get("name"))
    title = f"Market report: {name}" if name else "Market report"
    with replacing_file(target) as scratch:
        scratch.write_bytes(page(title, _subtitle(cleared), sections).encode("utf-8", "replace"))
    return target


def _checked(path: str | os.PathLike[str]) -> Path:
    require("path", path, isinstance(path, str | os.PathLike), "the name of a file")
    target = Path(path).expanduser()
    if target.exists() and not target.is_file():
        raise InputError(f"path = {str(path)!r} is not a file; give a name such as report.html")
    if not target.parent.is_dir():
        raise InputError(f"path = {str(path)!r} is in a folder that does not exist")
    return target


def _subtitle(cleared: Cleared) -> str:
    timeline = cleared.timeline
    span = f"{counted(len(timeline), 'period')}, {timeline.edges_h[-1]:.6g} h"
    if timeline.start is not None:
        span += f" from {timeline.start:%Y-%m-%d %H:%M %Z}".rstrip()
    counts = {"bus": "bus", "hydro plant": "hydro_plant", "load": "load"}
    parts = [
        counted(n, noun) for noun, table in counts.items() if (n := len(cleared.inputs[table]))
    ]
    return " · ".join([span, *parts])
