"""What elements are grouped by: their type, owner, zone or any other column."""

from collections.abc import Iterable

import pandas as pd

from hydromarket.analysis.series.cleared import Cleared
from hydromarket.tables.keys import frame_of
from hydromarket.tables.names import names, one_line

# pandapower fills the `type` of loads and sgens with their connection, which is no fuel or use.
_CONNECTIONS = ("wye", "delta")
# By table: the table whose rows complete its elements, and what those elements then are.
_COMPLETED_BY = {"gen": ("hydro_plant", "hydro"), "load": ("hydro_pump", "pump")}


def attribute(cleared: Cleared, table: str, column: str) -> pd.Series:
    """By element: its own cell, or else that of its hydro plant or pump; None if there is none.

    The bus supplies a missing `zone`, the kind of element a missing `type`, and a plant's reservoir
    a missing `owner`.
    """
    index = cleared.inputs[table].index
    if column == "name":
        return names(cleared.net, table, bare_numbers=True)[index]
    if column == "et":
        return pd.Series(table, index, object)
    cells = _cells(frame_of(cleared.net, table), column).reindex(index)
    if column == "type":
        cells = cells.mask(cells.isin(_CONNECTIONS))
    cells = _or(cells, _inherited(cleared, table, column))
    if column == "zone":
        cells = _or(cells, cleared.inputs[table].bus.map(_cells(cleared.net.bus, "zone")))
    if column == "type":
        cells = _or(cells, pd.Series(table, index, object))
    return cells.where(cells.notna(), None)


def groups_of(cleared: Cleared, tables: Iterable[str], column: str) -> pd.Series:
    """By table and element: its `attribute`, or a group such as "(no owner)"."""
    cells = pd.concat({table: attribute(cleared, table, column) for table in tables})
    return cells.where(cells.notna(), f"(no {column})").rename(column)


def attribute_names(cleared: Cleared, tables: list[str]) -> list[str]:
    """What `attribute` may be asked of any of these tables."""
    completing = [_COMPLETED_BY[table][0] for table in tables if table in _COMPLETED_BY]
    columns = [str(name) for table in tables + completing for name in frame_of(cleared.net, table)]
    return [*dict.fromkeys(["type", "owner", "zone", "name", "et", *columns])]


def _inherited(cleared: Cleared, table: str, column: str) -> pd.Series:
    if table not in _COMPLETED_BY:
        return pd.Series(dtype=object)
    other, kind = _COMPLETED_BY[table]
    elements = cleared.inputs[other][table]
    cells = _cells(frame_of(cleared.net, other), column).reindex(elements.index)
    if column == "type":
        cells = cells.where(cells.notna(), kind)
    if (other, column) == ("hydro_plant", "owner"):
        of_lakes = attribute(cleared, "hydro_reservoir", column)
        cells = _or(cells, cleared.inputs[other].reservoir.map(of_lakes))
    return cells.set_axis(elements.to_numpy(int))[~elements.duplicated().to_numpy()]


def _cells(frame: pd.DataFrame, column: str) -> pd.Series:
    """Blank text counts as missing."""
    cells = (
        frame[column].astype(object) if column in frame else pd.Series(None, frame.index, object)
    )
    return cells.mask(cells.map(one_line) == "")


def _or(cells: pd.Series, others: pd.Series) -> pd.Series:
    return cells.astype(object).where(cells.notna(), others.reindex(cells.index).astype(object))
