"""Limits on weighted sums, and their terms."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property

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
from hydromarket.tables.periods import span_numbers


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
    """The limits that the options leave in.

    A limit holds over a *span*: one period, a day, a week or the horizon. Its *value* is the sum of
    its terms in a period, or that sum times hours over a longer span.
    """

    element: Ints
    over: np.ndarray
    span: Ints  # by period: the number of its day or week, or else 0
    min_value: Floats  # by period
    max_value: Floats  # by period
    penalty_price: Floats  # by period; infinite where it must hold
    terms: tuple[Terms, ...]
    earlier_total: Floats  # of the first span, from before a rolling window
    goes_on: Flags  # whether the last span outlasts a rolling window
    final_total: tuple[Floats, Floats]  # the least and the most that such a span may have by then

    def __len__(self) -> int:
        return len(self.element)

    @property
    def is_total(self) -> Flags:
        """By limit: whether it holds over more than a period."""
        return self.over != "period"

    @cached_property
    def last_of_span(self) -> Ints:
        """By period and limit: the last period of its span."""
        period = np.indices(self.span.shape)[0]
        ends = (np.diff(self.span, axis=0, append=-1) != 0) | ~self.is_total
        return np.minimum.accumulate(np.where(ends, period, len(period))[::-1])[::-1]

    @property
    def ends_span(self) -> Flags:
        """By period and limit: whether a span is over with this period."""
        ends = self.last_of_span == np.indices(self.span.shape)[0]
        ends[-1] &= ~self.goes_on
        return ends

    @property
    def earlier(self) -> Floats:
        """By period and limit: what its span had gathered before the first period."""
        return self.earlier_total * (self.span == self.span[0])

    def at_end_of_span(self, values: Floats) -> Floats:
        """By period and limit: the entry of its span's last period."""
        return np.take_along_axis(values, self.last_of_span, axis=0)

    def over_span(self, values: Floats) -> Floats:
        """By period and limit: the sum of the entries of its span."""
        sums = np.zeros(self.span.shape)
        np.add.at(sums, (self.last_of_span, np.arange(len(self))), values)
        return self.at_end_of_span(sums)

    def weights(self, hours: Floats) -> Floats:
        """By period and limit: how much that period's sum counts in the value."""
        return np.where(self.is_total, hours, 1.0)

    def values(self, sums: Floats, hours: Floats) -> Floats:
        """By period and limit: the value of its span, given the sums by period."""
        return self.over_span(self.weights(hours) * sums) + self.earlier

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
    over = np.where(limits.over.isin(["day", "week", "horizon"]), limits.over, "period")[kept]
    return Groups(
        limits.index.to_numpy()[kept],
        over,
        span_numbers(inputs["period"], over),
        inputs.series("group_limit", "min_value")[:, kept],
        inputs.series("group_limit", "max_value")[:, kept],
        inputs.series("group_limit", "penalty_price")[:, kept],
        tuple(_by_kind(inputs, group, counts)),
        earlier_total=np.zeros(len(over)),
        goes_on=np.zeros(len(over), bool),
        final_total=(np.full(len(over), -np.inf), np.full(len(over), np.inf)),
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
