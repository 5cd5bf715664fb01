"""Limits on weighted sums, and their terms."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
import pandas as pd

from hydromarket.arrays import Flags, Floats, Ints
from hydromarket.case.converters import Links, Storages
from hydromarket.case.frozen import Frozen, empty_without
from hydromarket.case.grid.grid import Grid
from hydromarket.case.options import Options
from hydromarket.messages import Keyword, remedy
from hydromarket.tables.declaration.group_schema import BRANCH_TABLES, WATER_TABLES
from hydromarket.tables.faults import Faults
from hydromarket.tables.inputs import Inputs


@dataclass(frozen=True)
class Terms(Frozen):
    """Those on one kind of quantity."""

    table: str
    column: str
    group: Ints
    element: Ints
    factor: Floats  # by period


@dataclass(frozen=True)
class Groups(Frozen):
    """The limits that the options leave in. One over the horizon is the same in every period."""

    element: Ints
    over_horizon: Flags
    min_value: Floats  # by period
    max_value: Floats  # by period
    penalty_price: Floats  # by period; infinite where it must hold
    terms: tuple[Terms, ...]

    def __len__(self) -> int:
        return len(self.element)

    def excess(self, value: Floats) -> Floats:
        """By period and limit: how far a value lies beyond one that has a price."""
        beyond = np.abs(value - np.clip(value, self.min_value, self.max_value))
        return np.where(np.isfinite(self.penalty_price), np.round(beyond, 9), 0)


@empty_without("group_limit")
def read_groups(
    inputs: Inputs, options: Options, grid: Grid, storages: Storages, links: Links, faults: Faults
) -> Groups:
    limits, terms = inputs["group_limit"], inputs["group_limit_term"]
    _check_energies(terms, storages, faults)
    kept = ~limits.index.isin(_left_out(inputs, options))
    empty = limits.index.difference(terms.group_limit)
    inputs.doubt("group_limit", empty, "has no group_limit_term, so its sum is 0")
    group = limits.index[kept].get_indexer(terms.group_limit)
    counts = (group >= 0) & ~_out_of_service(terms, grid, storages, links)
    return Groups(
        limits.index.to_numpy()[kept],
        (limits.over == "horizon").to_numpy()[kept],
        inputs.series("group_limit", "min_value")[:, kept],
        inputs.series("group_limit", "max_value")[:, kept],
        inputs.series("group_limit", "penalty_price")[:, kept],
        tuple(_by_kind(inputs, group, counts)),
    )


def _by_kind(inputs: Inputs, group: Ints, counts: Flags) -> Iterator[Terms]:
    terms, factor = inputs["group_limit_term"], inputs.series("group_limit_term", "factor")
    element = terms.element.to_numpy(np.int64)
    for (table, column), rows in terms.groupby(["table", "column"]).indices.items():
        if len(rows := rows[counts[rows]]):
            yield Terms(table, column, group[rows], element[rows], factor[:, rows])


def _left_out(inputs: Inputs, options: Options) -> list[int]:
    """A limit goes whole, since the rest of its sum would mean something else."""
    terms, found = inputs["group_limit_term"], list[int]()
    for option, tables, quantities in (
        ("network", BRANCH_TABLES, "flows"),
        ("hydraulics", WATER_TABLES, "water"),
    ):
        limits = terms.group_limit[terms.table.isin(tables)].to_numpy(np.int64)
        if len(limits) and not getattr(options, option):
            found.extend(limits)
            problem = f"left out, since it has terms on {quantities}, which " + Keyword(
                option, False
            )
            inputs.doubt("group_limit", np.unique(limits), problem + " does not model")
    return found


def _out_of_service(terms: pd.DataFrame, grid: Grid, storages: Storages, links: Links) -> Flags:
    """By term: whether its element is missing from the model, and so counts as zero."""
    branches = grid.branches
    modelled = {table: branches.element[branches.table == table] for table in BRANCH_TABLES}
    modelled |= {"storage": storages.element, "dcline": links.element}
    return np.any(
        [(terms.table == table) & ~terms.element.isin(each) for table, each in modelled.items()],
        axis=0,
    )


def _check_energies(terms: pd.DataFrame, storages: Storages, faults: Faults) -> None:
    fixed = terms.element.isin(storages.element[~storages.scheduled])
    problem = "is a storage fixed at p_mw, which keeps no account of its e_mwh" + remedy(
        "make it controllable, or drop the term"
    )
    faults.flag("group_limit_term", terms.element, fixed & (terms["column"] == "e_mwh"), problem)
