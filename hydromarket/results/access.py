"""Reads and removes the results in a net."""

import numpy as np
import pandas as pd
from pandapower import pandapowerNet

from hydromarket.arrays import Floats, Ints
from hydromarket.case.case import Case, read_case
from hydromarket.case.options import Options, require
from hydromarket.errors import InputError, without_warnings
from hydromarket.results.schema import LIST_COLUMNS, RESULT_COLUMNS, SUMMARY
from hydromarket.tables.faults import choose_from
from hydromarket.tables.inputs import Inputs
from hydromarket.tables.keys import frame_of
from hydromarket.tables.keywords import spellchecked
from hydromarket.tables.names import names as element_names
from hydromarket.tables.periods import period_index


@spellchecked
def get_result(net: pandapowerNet, table: str, column: str, *, names: bool = False) -> pd.DataFrame:
    """Get one result, with a row for each period and a column for each element.

    Args:
        net: A cleared net.
        table: The elements' table, such as "bus", "gen" or "hydro_reservoir".
        column: A column of that table's results, such as "price_per_mwh" or "p_mw".
        names: Head the columns with the elements' names in place of their indices. A missing name
            becomes "gen 4", and a shared one "Furnas (gen 4)".

    Returns:
        A DataFrame. Its rows are indexed by the periods' starts where they have them, and
        otherwise by their numbers.

    Raises:
        InputError: The net has no results, or there is no such table or column.
    """
    summary(net)
    require("names", names, names in (True, False), "True or False")
    table = str(table).removeprefix(f"{SUMMARY}_")
    if table in LIST_COLUMNS:
        raise InputError(f"{table} mixes elements of several tables; read net.{SUMMARY}_{table}")
    if table not in RESULT_COLUMNS:
        raise InputError(f"table = {table!r} {choose_from(table, RESULT_COLUMNS)}")
    if column not in RESULT_COLUMNS[table]:
        raise InputError(f"column = {column!r} {choose_from(column, RESULT_COLUMNS[table])}")
    index = period_index(net)
    values = wide(net, table, column).reindex(range(len(index))).set_axis(index)
    return (_named(net, table, values) if names else values).rename_axis(columns=table)


def _named(net: pandapowerNet, table: str, values: pd.DataFrame) -> pd.DataFrame:
    labels = element_names(net, table, bare_numbers=True)
    if not values.columns.isin(labels.index).all():
        raise outdated(table)
    return values.rename(columns=labels)


def outdated(table: str) -> InputError:
    return InputError(
        f"the rows of net.{table} are not those that were cleared; call hm.clear(net) again"
    )


def wide(net: pandapowerNet, table: str, column: str) -> pd.DataFrame:
    """By period number and element; empty if the table or the column is missing."""
    frame = frame_of(net, f"{SUMMARY}_{table}")
    if frame.empty or column not in frame:
        return pd.DataFrame()
    once = frame.drop_duplicates(["period", "element"])
    return once.pivot(index="period", columns="element", values=column)


def complete(net: pandapowerNet, table: str, column: str, elements: pd.Index | Ints) -> Floats:
    """By period and element, refusing results that do not cover them all."""
    values = (
        wide(net, table, column)
        .reindex(range(len(period_index(net))), columns=elements)
        .to_numpy(float)
    )
    if np.isnan(values).any():
        raise InputError(f"the results do not cover every {table} and period; clear the net again")
    return values


def summary(net: pandapowerNet) -> pd.Series:
    frame = frame_of(net, SUMMARY)
    if frame.empty:
        raise InputError("the net has no market results; call hm.clear(net) first")
    return frame.iloc[0]


def cleared_case(net: pandapowerNet) -> tuple[Case, Inputs]:
    """The net as it stands, read with the options that it was cleared with."""
    options = _options_used(summary(net))
    with without_warnings():
        return read_case(net, options)


def cleared_water(net: pandapowerNet) -> tuple[Case, Inputs]:
    """As `cleared_case`, for questions about its plants."""
    case, inputs = cleared_case(net)
    if not len(case.plants):
        raise InputError("the net has no hydro plants, or was cleared with hydraulics=False")
    return case, inputs


def _options_used(row: pd.Series) -> Options:
    return Options(
        network=bool(row.network),
        losses=bool(row.losses),
        hydraulics=bool(row.hydraulics),
        n_minus_1=bool(row.n_minus_1),
        loss_segments=None if pd.isna(row.loss_segments) else int(row.loss_segments),
        unserved_price_per_mwh=None
        if pd.isna(row.unserved_price_per_mwh)
        else float(row.unserved_price_per_mwh),
    )


def drop_results(net: pandapowerNet) -> None:
    for name in (SUMMARY, *(f"{SUMMARY}_{table}" for table in RESULT_COLUMNS | LIST_COLUMNS)):
        net.pop(name, None)
