"""`report`: builds the page and puts it in place."""

from __future__ import annotations

import os
from pathlib import Path

from pandapower import pandapowerNet

from hydromarket.analysis.compare import Comparison
from hydromarket.analysis.series.cleared import Cleared
from hydromarket.case.options import require
from hydromarket.errors import InputError
from hydromarket.io.atomic import replacing_file
from hydromarket.reporting.comparison import comparison_sections
from hydromarket.reporting.page import page
from hydromarket.reporting.sections import SECTIONS
from hydromarket.reporting.subject import Subject
from hydromarket.tables.keywords import spellchecked
from hydromarket.tables.names import counted, one_line


@spellchecked
def report(net: pandapowerNet | Comparison, path: str | os.PathLike[str]) -> Path:
    """Write a cleared net's results, or a comparison, as one HTML file that works offline.

    Args:
        net: A cleared net, or what `hm.compare` returns.
        path: The file. One that is there already is replaced, and only once the new one is whole.

    Returns:
        The file's path.

    Raises:
        InputError: The net has no results, or the file cannot be written.
    """
    target = _checked(path)
    markup = _comparison_page(net) if isinstance(net, Comparison) else _market_page(net)
    with replacing_file(target) as scratch:
        scratch.write_bytes(markup.encode("utf-8", "replace"))
    return target


def _market_page(net: pandapowerNet) -> str:
    cleared = Subject(net)
    sections = {name: [*build(cleared)] for name, build in SECTIONS.items()}
    name = one_line(net.get("name"))
    return page(f"Market report: {name}" if name else "Market report", _subtitle(cleared), sections)


def _comparison_page(comparison: Comparison) -> str:
    cases, sections = comparison_sections(comparison)
    return page("Comparison of markets", " · ".join(cases), sections)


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
