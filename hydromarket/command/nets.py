"""Loads the net that the command is given."""

import io
import json
from collections.abc import Callable
from pathlib import Path

import pandapower as pp
from pandapower import pandapowerNet

from hydromarket.errors import InputError
from hydromarket.io.matpower.convert import read_matpower
from hydromarket.io.spreadsheet.formats.csv_file import CSV_SUFFIXES
from hydromarket.io.spreadsheet.formats.workbook import excel_library
from hydromarket.networks.__main__ import BUILDERS
from hydromarket.tables.keys import frame_of

_AS_TABLES = "market tables go after --tables, with a net before it"


def load_net(name: str) -> pandapowerNet:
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
    if path.is_dir() or suffix in CSV_SUFFIXES:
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
    return pp.from_json(io.StringIO(data.decode(json.detect_encoding(data))))


def _from_excel(path: Path) -> pandapowerNet:
    book = excel_library().load_workbook(path, read_only=True)
    book.close()
    if "bus" not in book.sheetnames:
        raise InputError(f"{path} is not a pandapower net: it has no sheet bus; {_AS_TABLES}")
    return pp.from_excel(str(path))


def _cause(error: Exception) -> str:
    if isinstance(error, OSError) and error.strerror:
        return error.strerror
    if isinstance(error, KeyError):
        return f"it has no {error}"
    return str(error).partition("\n")[0][:200] or type(error).__name__


_READERS: dict[str, tuple[str, Callable[[Path], pandapowerNet]]] = {
    ".json": ("a pandapower net", _from_json),
    ".xlsx": ("a pandapower net", _from_excel),
    ".m": ("a MATPOWER case", read_matpower),
    ".mat": ("a MATPOWER case", read_matpower),
}
