"""Loads the net that the command is given."""

import io
import json
from collections.abc import Callable, Sequence
from functools import partial
from numbers import Real
from pathlib import Path
from typing import NamedTuple

import pandapower as pp
import pandas as pd
from pandapower import pandapowerNet
from pandapower.io_utils import from_dict_of_dfs

from hydromarket.command.casts import checked_net
from hydromarket.command.stored_tables import tables_in_json, tables_in_workbook
from hydromarket.errors import InputError
from hydromarket.io.dessem.dessem import from_dessem
from hydromarket.io.dessem.files.folder import is_deck
from hydromarket.io.matpower.convert import from_matpower
from hydromarket.io.spreadsheet.faults import FileFaults
from hydromarket.io.spreadsheet.formats.csv_file import CSV_SUFFIXES
from hydromarket.io.spreadsheet.formats.workbook import (
    WORKBOOK_SUFFIXES,
    read_workbook,
    sheet_names,
)
from hydromarket.io.spreadsheet.market.read import read_market
from hydromarket.io.spreadsheet.options import ReadOptions
from hydromarket.io.spreadsheet.read import read_onto
from hydromarket.io.spreadsheet.sheet import Unreadable
from hydromarket.io.spreadsheet.sources import Sources
from hydromarket.networks.__main__ import BUILDERS
from hydromarket.tables.keys import frame_of

_AS_TABLES = "market tables go after --tables, with a net before it"
_PANDAPOWER_SHEETS = {"parameters", "dtypes"}


class Market(NamedTuple):
    net: pandapowerNet
    sources: Sources


def load_net(name: str) -> pandapowerNet:
    return load_market(name, [], ReadOptions()).net


def load_market(name: str, tables: Sequence[Path], options: ReadOptions) -> Market:
    """The net with these tables read onto it, and the cells that its rows came from."""
    if is_spreadsheet(name):
        return Market(*read_market(Path(name).expanduser(), tables, options))
    market = Market(_saved_net(name), Sources())
    for path in tables:
        market.sources.update(read_onto(market.net, path, options))
    return market


def is_spreadsheet(name: str) -> bool:
    """Whether it is a market in sheets, rather than a net that pandapower or another tool saved."""
    path = Path(name).expanduser()
    try:
        if name in BUILDERS or is_deck(path):
            return False
        if path.suffix.lower() not in WORKBOOK_SUFFIXES or path.is_dir():
            return path.is_dir()
        return _PANDAPOWER_SHEETS.isdisjoint(sheet_names(path))
    except (OSError, Unreadable):  # reading it as a net will say what is wrong
        return False


def _saved_net(name: str) -> pandapowerNet:
    """A bundled case's name outranks a folder of that name, which earlier results may be in."""
    if name in BUILDERS:
        return BUILDERS[name]()
    path = Path(name).expanduser()
    kind, read = _reader(path)
    try:
        net = read(path)
    except (InputError, ImportError):
        raise
    except Exception as error:  # pandapower's readers let through whatever they meet
        raise InputError(f"{path} cannot be read as {kind}: {_cause(error)}") from error
    if not isinstance(net, pandapowerNet) or frame_of(net, "bus").empty:
        raise InputError(f"{path} is not {kind}: it has no buses")
    for parameter in ("sn_mva", "f_hz"):
        if not (isinstance(value := net[parameter], Real) and float(value) > 0):
            shown = repr(value) if isinstance(value, str) else value
            raise InputError(f"{path}: parameters, {parameter} = {shown}: must be a number above 0")
    return net


def _reader(path: Path) -> tuple[str, Callable[[Path], pandapowerNet]]:
    suffix = path.suffix.lower()
    try:
        size = path.stat().st_size
    except FileNotFoundError:
        cases = ", ".join(BUILDERS)
        raise InputError(f"{path} is neither a file nor a bundled case ({cases})") from None
    except OSError as error:
        raise InputError(f"{path} cannot be read: {error.strerror}") from error
    if is_deck(path):
        return "a DESSEM deck", partial(from_dessem, market=True)
    if suffix in CSV_SUFFIXES:
        raise InputError(f"{path} is not a net; {_AS_TABLES}")
    if suffix in (".p", ".pkl", ".pickle"):
        raise InputError(
            f"{path} is a pickle, which can run code when opened; save the net with "
            "pandapower.to_json"
        )
    if suffix not in _READERS:
        raise InputError(f"{path} must end in one of {', '.join(_READERS)}")
    if not size:
        raise InputError(f"{path} is empty")
    return _READERS[suffix]


def _from_json(path: Path) -> pandapowerNet | None:
    data = path.read_bytes()
    content = json.loads(data)  # whose message says where, and which knows byte-order marks
    if not isinstance(content, dict) or not {"_object", "bus"} & content.keys():
        return None
    text = io.StringIO(data.decode(json.detect_encoding(data)))
    return checked_net(str(path), tables_in_json(content), lambda: pp.from_json(text))


def _from_excel(path: Path) -> pandapowerNet:
    faults = FileFaults()
    sheets = read_workbook(path, faults, lambda _: True)
    if "bus" not in [sheet.name for sheet in sheets]:
        raise InputError(f"{path} is not a pandapower net: it has no sheet bus; {_AS_TABLES}")
    faults.warn_of_doubts()
    return checked_net(str(path), tables_in_workbook(sheets), lambda: _load_workbook(path))


def _load_workbook(path: Path) -> pandapowerNet:
    try:
        return pp.from_excel(str(path))
    except KeyError:  # from its second try, with an old layout; the first has the real cause
        from_dict_of_dfs(pd.read_excel(path, sheet_name=None, index_col=0, engine="openpyxl"))
        raise


def _cause(error: Exception) -> str:
    if isinstance(error, OSError) and error.strerror:
        return error.strerror
    if isinstance(error, KeyError):
        return f"it has no {error}"
    return str(error).partition("\n")[0][:200] or type(error).__name__


_READERS: dict[str, tuple[str, Callable[[Path], pandapowerNet]]] = {
    ".json": ("a pandapower net", _from_json),
    ".xlsx": ("a pandapower net or a market workbook", _from_excel),
    ".m": ("a MATPOWER case", from_matpower),
    ".mat": ("a MATPOWER case", from_matpower),
}
SAVED_SUFFIXES = tuple(_READERS)
