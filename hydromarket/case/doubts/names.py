"""Tables and columns that the market does not read, though they seem to be meant for it."""

import inspect
import re
from difflib import SequenceMatcher
from functools import cache

import pandapower as pp
import pandas as pd
from pandapower import pandapowerNet
from pandapower.network_structure import get_structure_dict

from hydromarket.errors import warn
from hydromarket.messages import joined, remedy
from hydromarket.tables.declaration.column import Table
from hydromarket.tables.declaration.grid_schema import ALL_TABLES, STORAGE_EXTRAS
from hydromarket.tables.declaration.schema import MARKET_TABLES
from hydromarket.tables.faults import Fault, fault_table, likely_slip, suggestion
from hydromarket.tables.keys import KEY, frame_of

# Shares and rates, such as a CO2 factor per MWh, are left out: they are often the user's own.
_UNIT = re.compile(r"(?<!_per)_(h|hours?|minutes|[kmg]wh?|h?m3|m3_?s|m)$|_per_[sh]$")
_POWER_LIMIT = re.compile(r"(?:p_?)?(min|max)(?:_?p)?(?:_mw)?")
# Words of other tools and of daily use, and ours for the same thing.
_SYNONYMS = {
    word: ours
    for ours, words in {
        "delay": "lag travel transit",
        "price": "cost",
        "mwh": "marginal",
        "max": "maximum capacity limit pmax qmax vmax",
        "min": "minimum pmin qmin vmin",
        "initial": "init",
        "volume": "vol",
        "up": "uptime",
        "down": "downtime",
        "flow": "outflow",
        "service": "active available availability enabled",
        "efficiency": "eta",
    }.items()
    for word in words.split()
}
# Columns of ours whose names a user may well give to a label.
_LABELS = {"table", "column", "factor", "over", "kind"}
# Numbers under a name with one of these are no label, whichever table they are in.
_MARKET_WORDS = {"price", "ramp", "startup", "shutdown", "up", "down", "must", "inflow", "volume"}
_WORDS_IN_MARKET_TABLES = {
    *_MARKET_WORDS,
    *(set(_SYNONYMS.values()) - {"mwh"}),
    *("final", "spill", "release", "discharge", "head", "loss", "evaporation", "duration", "on"),
}


def unknown_tables(net: pandapowerNet) -> None:
    for name in net:
        known = name in ALL_TABLES or name in _pandapower_tables() or name.startswith(("_", "res_"))
        if not known and len(frame := frame_of(net, name)) and (meant := _table(net, name, frame)):
            warn(
                f"{name} is not a known table, so the market does not read it; did you mean "
                f"{meant!r}? A table of your own needs a name less like ours"
            )


def _table(net: pandapowerNet, name: str, frame: pd.DataFrame) -> str:
    """The table that has nearly this name, or that the net lacks and whose columns these are."""
    word = name.strip().lower().removesuffix("s")
    for table in ALL_TABLES.values():
        if _likeness(word, table.name) >= 0.85:
            return table.name
    lacking = [table for table in MARKET_TABLES.values() if frame_of(net, table.name).empty]
    for table in sorted(lacking, key=lambda table: -len(frame.columns.intersection(table.names))):
        shared = set(table.names).intersection(frame.columns) - {"name"}
        unique_to_it = any(len(_homes(column)) == 1 and "_" in column for column in shared)
        if unique_to_it or (shared and word in table.name.split("_")):
            return table.name
    for table in sorted(lacking, key=lambda table: -_likeness(word, table.name)):
        required = {column.name for column in table.columns if column.required}
        if len(required) > 2 and required <= set(frame.columns):
            return table.name
    return ""


def unread_columns(net: pandapowerNet) -> None:
    for table in ALL_TABLES.values():
        if not len(frame := frame_of(net, table.name)):
            continue
        known = {*table.names, *(c.key_name for c in table.references), KEY}
        if table.name not in MARKET_TABLES:
            known |= pandapower_columns(table.name)
        faults = [
            Fault(
                table.name, None, str(name), None, "is not read, so it has no effect" + remedy(hint)
            )
            for name, cells in frame.items()
            if name not in known and cells.notna().any() and (hint := _remedy(table, cells))
        ]
        if faults:
            advice = "Begin the name of a column of your own with _ to say so."
            warn(joined("\n", [*(fault.line for fault in faults), advice]), fault_table(faults))


def _remedy(table: Table, cells: pd.Series) -> str:
    """Nothing for a label of the user's."""
    if (name := str(cells.name)).startswith("_"):
        return ""
    name = re.sub(r"[\W_]+", "_", re.sub("(?<=[a-z])(?=[A-Z][a-z])", "_", name).lower()).strip("_")
    ours, homes = table.name in MARKET_TABLES, _homes(name)
    if homes and table.name not in homes and (ours or _is_for_the_market(name)):
        return _move(table, name)
    numeric = pd.to_numeric(cells.dropna().astype(object), errors="coerce").notna().all()
    if not ours and numeric and (hint := likely_slip(name, table.names)):
        return hint
    if (end := _POWER_LIMIT.fullmatch(name)) and "max_p_mw" in table.names:
        return f"did you mean '{end[1]}_p_mw'?"
    if end and table.name == "hydro_plant":
        return f"did you mean '{end[1]}_p_mw', in gen?"
    telling = _words(name) & (_WORDS_IN_MARKET_TABLES if ours else _MARKET_WORDS)
    if not ((numeric and telling) or (ours and _UNIT.search(name))):
        return ""
    nearest = _nearest(table, name)
    if nearest in table.names:
        return f"did you mean {nearest!r}?"
    if nearest:
        return f"did you mean {nearest!r}, in {_or(_closest_homes(table, nearest))}?"
    return f"the market reads {', '.join(table.names)}"


def _move(table: Table, name: str) -> str:
    if name == "period":
        return "a value that changes with time belongs in market_profile"
    homes = _closest_homes(table, name)
    alike = [own for own in table.names if own.endswith(f"_{name}")]
    return suggestion(name, alike, 0) or f"it belongs in {_or(homes)}"


def _nearest(table: Table, name: str) -> str:
    """The column, of this table or one tied to it, that shares most words with the name."""

    def score(column: str) -> float:
        shared = _words(name) & _words(column)
        telling = len(shared & _WORDS_IN_MARKET_TABLES - {"min", "max"})
        return telling + (2 * len(shared) + _likeness(name, column) + (column in table.names)) / 6

    columns = [
        column
        for other in (table, *_neighbours(table))
        for column in other.names
        if _homes(column) and _words(name) & _words(column) & _WORDS_IN_MARKET_TABLES
    ]
    return max(columns, key=score, default="")


def _closest_homes(table: Table, name: str) -> list[str]:
    homes = _homes(name)
    return [other.name for other in _neighbours(table) if other.name in homes] or homes


def _neighbours(table: Table) -> list[Table]:
    """The tables that this one refers to, then those that refer to it."""
    referring = [other for other in MARKET_TABLES.values() if table.name in _targets(other)]
    return [*(ALL_TABLES[name] for name in _targets(table)), *referring]


def _targets(table: Table) -> list[str]:
    names = [column.refers_to for column in table.references]
    names += table["et"].choices if "et" in table.names else ()
    return [name for name in names if name in ALL_TABLES]


@cache
def _homes(name: str) -> list[str]:
    """The tables that read this column. Free text, such as a name, is a label anywhere."""
    return [
        table.name
        for table in ALL_TABLES.values()
        if name in table.names
        and name not in _LABELS
        and (table[name].kind != "text" or table[name].choices)
    ]


def _is_for_the_market(name: str) -> bool:
    """pandapower's converters leave columns of the power flow in odd places."""
    return (
        any(home in MARKET_TABLES for home in _homes(name))
        or name.startswith(("min_", "max_", "cp"))
        or name in ("in_service", *(column.name for column in STORAGE_EXTRAS))
    )


@cache
def _pandapower_tables() -> dict[str, dict]:
    return get_structure_dict()


@cache
def pandapower_columns(table: str) -> set[str]:
    """Its optional columns show only as arguments of its creators."""
    creators = [getattr(pp, f"create_{name}", None) for name in _creator_names(table)]
    arguments = (inspect.signature(each).parameters for each in creators if each)
    return set(_pandapower_tables().get(table, ())).union(*arguments)


def _creator_names(table: str) -> list[str]:
    name = table.replace("trafo", "transformer")
    return [name, f"{name}_from_parameters"]


def _words(name: str) -> set[str]:
    return {_SYNONYMS.get(word, word) for word in name.split("_")}


def _likeness(first: str, second: str) -> float:
    return SequenceMatcher(None, first, second).ratio()


def _or(names: list[str]) -> str:
    return " or ".join(filter(None, [", ".join(names[:-1]), names[-1]]))
