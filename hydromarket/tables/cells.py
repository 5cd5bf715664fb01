"""Reads a table's cells by their declaration, noting each one that breaks it."""

from dataclasses import replace
from numbers import Real

import numpy as np
import pandas as pd

from hydromarket.messages import Element, remedy
from hydromarket.tables.declaration.column import Column, Table
from hydromarket.tables.declaration.schema import MARKET_PROFILE, MARKET_TABLES
from hydromarket.tables.faults import Faults, choose_from, likely_slip, spans
from hydromarket.tables.keys import as_floats

# A number this large is a slip, and beyond what a solver's tolerances can honour.
LARGEST_NUMBER = 1e12


def read_frame(table: Table, frame: pd.DataFrame, faults: Faults) -> pd.DataFrame:
    """The declared columns alone, numbers as floats. A faulty cell reads as missing."""
    if not len(frame):
        return blank(table)
    frame = _soundly_labelled(table, frame, faults)
    if table.name in MARKET_TABLES:
        check_column_names(table, frame.columns, faults)
    columns = {}
    for column in table.columns:
        if column.name in frame:
            if table is MARKET_PROFILE and column.name == "value":
                _flag_gaps(frame, faults)
                column = replace(column, required=False)
            columns[column.name] = read_cells(table.name, column, frame[column.name], faults)
        else:
            if column.required:
                faults.add(
                    table.name, None, column.name, None, "is required" + remedy("add the column")
                )
            nothing = None if column.kind == "text" else np.nan
            columns[column.name] = np.full(len(frame), nothing)
    return pd.DataFrame(columns, index=frame.index)


def _flag_gaps(profiles: pd.DataFrame, faults: Faults) -> None:
    """By element and period, since the user of a wide table never sees these rows."""
    gaps = profiles[profiles.value.isna()].reindex(columns=MARKET_PROFILE.names)
    keys = ["table", "element", "column"]
    for (table, element, column), rows in gaps.groupby(keys, dropna=False, sort=False):
        periods = pd.to_numeric(rows.period, errors="coerce")
        when = f" in {spans(periods)}" if np.isfinite(periods).all() else ""
        problem = (
            "is required, but "
            + Element(table, element)
            + f" has no {column}{when}"
            + remedy("fill the gap")
        )
        faults.flag(MARKET_PROFILE.name, rows.value, np.ones(len(rows)), problem)


def blank(table: Table) -> pd.DataFrame:
    """The table without rows."""
    columns = {c.name: np.empty(0, object if c.kind == "text" else float) for c in table.columns}
    return pd.DataFrame(columns, index=pd.Index([], dtype=np.int64))


def check_column_names(table: Table, names: pd.Index, faults: Faults) -> None:
    """Users may add columns of their own, but one that looks like ours is taken for a slip."""
    keys = [column.key_name for column in table.references]
    for name in [name for name in names if name not in (*table.names, *keys)]:
        if not str(name).startswith("_") and (hint := likely_slip(name, table.names)):
            problem = "is not known" + remedy(
                f"{hint} A column of your own needs a name less like ours"
            )
            faults.add(table.name, None, str(name), None, problem)


def read_cells(table: str, column: Column, cells: pd.Series, faults: Faults) -> np.ndarray:
    """One column's values."""
    if column.required:
        faults.flag(table, cells, pd.isna(cells.to_numpy()), "is required" + remedy("give a value"))
    if column.kind == "text":
        return _read_text(table, column, cells, faults)
    values = _read_numbers(table, column, cells, faults)
    for wrong, problem in _range_rules(column, values):
        wrong = wrong & ~np.isnan(values)
        faults.flag(table, cells, wrong, problem)
        values[wrong] = np.nan
    return values


def _soundly_labelled(table: Table, frame: pd.DataFrame, faults: Faults) -> pd.DataFrame:
    if frame.columns.is_unique and frame.index.is_unique and frame.index.dtype == np.int64:
        return frame
    for name in frame.columns[frame.columns.duplicated()]:
        faults.add(table.name, None, str(name), None, "appears twice" + remedy("keep one"))
    frame = frame.loc[:, ~frame.columns.duplicated()]
    labels = pd.to_numeric(pd.Series(list(frame.index), dtype=object), errors="coerce")
    if (labels % 1 != 0).any():
        problem = "needs an integer index" + remedy("use reset_index(drop=True)")
        faults.add(table.name, None, None, None, problem)
        return frame.reset_index(drop=True)
    frame = frame.set_axis(pd.Index(labels.to_numpy(np.int64)))
    for row in frame.index[frame.index.duplicated()].unique():
        problem = "the index appears more than once" + remedy("use ignore_index=True in pd.concat")
        faults.add(table.name, row, None, None, problem)
    return frame[~frame.index.duplicated()]


def _read_text(table: str, column: Column, cells: pd.Series, faults: Faults) -> np.ndarray:
    given = pd.notna(cells.to_numpy())
    text = cells.astype(str).to_numpy(object, copy=True)
    text[~given] = None
    if column.choices:
        for word in set(text[given]).difference(column.choices):
            faults.flag(table, cells, text == word, choose_from(word, column.choices))
            text[text == word] = None
    return text


def _read_numbers(table: str, column: Column, cells: pd.Series, faults: Faults) -> np.ndarray:
    if cells.dtype.kind not in "biuf":
        numeric = np.array([isinstance(cell, Real | np.bool_) for cell in cells], bool)
        wanted = "True or False" if column.kind == "flag" else "a number"
        faults.flag(table, cells, ~numeric & cells.notna(), f"must be {wanted}, not text")
        cells = cells.astype(object).where(numeric, np.nan)
    return as_floats(cells)


def _range_rules(column: Column, values: np.ndarray) -> list[tuple[np.ndarray, str]]:
    towards_no_limit = np.isinf(column.default) & (np.sign(values) == np.sign(column.default))
    too_large = (np.abs(values) > LARGEST_NUMBER) & ~towards_no_limit
    rules = [
        (too_large, f"must be finite and within {LARGEST_NUMBER:g}"),
        (values < column.least, f"must be at least {column.least:g}"),
        (np.isfinite(values) & (values <= column.above), f"must be above {column.above:g}"),
        (values > column.most, f"must be at most {column.most:g}"),
    ]
    if column.kind == "whole":
        rules.append((values != np.round(values), "must be a whole number"))
    if column.kind == "flag":
        rules.append(((values != 0) & (values != 1), "must be True or False"))
    return rules
