"""Stations and loads: who sells or buys how much, where, and at what price."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from hydromarket.arrays import Flags, Floats, Ints, positions, sums_before
from hydromarket.case.costs import Costs
from hydromarket.case.frozen import Frozen
from hydromarket.case.grid.grid import Grid
from hydromarket.case.orders import Orders, read_orders
from hydromarket.case.water.pumps import Pumps
from hydromarket.messages import Advice, remedy
from hydromarket.tables.blocks import blocks_by_period
from hydromarket.tables.declaration.trade_schema import STATION_TABLES
from hydromarket.tables.faults import Faults
from hydromarket.tables.inputs import Inputs
from hydromarket.tables.service import derated_below_minimum, profiled

# Stands in for a missing limit. A schedule that reaches it is refused as unbounded.
UNLIMITED_MW = 1e6
NO_ROW = np.iinfo(np.int64).min
# For the command's user, whose sheets have no costs.
_UNPRICED = {
    "offer": ("an offer", "give it a price, rows in the sheet offer, or a fixed p_mw"),
    "bid": ("a bid", "give its demand here, or for every period in the sheet load.p_mw"),
}


@dataclass(frozen=True)
class Blocks(Frozen):
    """An entry for each block and period. A block covers `start_mw` to `start_mw + size_mw`."""

    period: Ints
    owner: Ints
    start_mw: Floats
    size_mw: Floats
    price_per_mwh: Floats
    row: Ints  # index in the offer or bid table; NO_ROW for a block of a pandapower cost

    def joined(self, *others: "Blocks") -> "Blocks":
        columns = zip(*(vars(part).values() for part in (self, *others)), strict=True)
        return Blocks(*map(np.concatenate, columns))

    def filled_mw(self, p_mw: Floats) -> Floats:
        """How much of each block a power, by period and owner, takes up."""
        return np.clip(p_mw[self.period, self.owner] - self.start_mw, 0, self.size_mw)


@dataclass(frozen=True)
class Traders(Frozen):
    """Every station, or every load. One that is out of service has limits of zero."""

    et: np.ndarray
    element: Ints
    node: Ints
    fixed: Flags  # at its set point, rather than cleared
    available: Flags  # by period: in service, and not derated out of it
    min_p_mw: Floats  # by period, while on
    max_p_mw: Floats  # by period, while on
    base_per_h: Floats  # by period: cost, or for a load worth, while on and before any block
    blocks: Blocks
    orders: Orders

    def __len__(self) -> int:
        return len(self.element)

    @property
    def has_orders(self) -> Flags:
        return np.isin(np.arange(len(self)), self.orders.owner)

    def positions(self, et: np.ndarray | pd.Series, element: np.ndarray | pd.Series) -> Ints:
        return _positions(self.et, self.element, et, element)

    def money_per_h(self, p_mw: Floats, on: Flags) -> Floats:
        """By period and trader: the cost, or for a load the worth, of this power in blocks."""
        money = self.base_per_h.copy()
        by_block = self.blocks.filled_mw(p_mw) * self.blocks.price_per_mwh
        np.add.at(money, (self.blocks.period, self.blocks.owner), by_block)
        return money * on


def read_stations(
    inputs: Inputs, grid: Grid, costs: Costs, hydraulics: bool, faults: Faults
) -> Traders:
    reader = _Reader(inputs, grid, STATION_TABLES, "offer")
    reader.take_out_derated()
    if hydraulics:
        reader.take_out_shut_plants()
    return reader.read(costs, faults)


def read_loads(inputs: Inputs, grid: Grid, costs: Costs, pumps: Pumps, faults: Faults) -> Traders:
    reader = _Reader(inputs, grid, ("load",), "bid")
    reader.add_pumps(pumps)
    return reader.read(costs, faults)


def side_by_side(inputs: Inputs, tables: tuple[str, ...], column: str) -> Floats:
    """By period: a column of all these tables; NaN for a table that has no such column."""
    return np.hstack(
        [
            inputs.series(et, column)
            if column in inputs[et]
            else np.full((inputs.n_periods, len(inputs[et])), np.nan)
            for et in tables
        ]
    )


def _positions(
    known_et: np.ndarray, known: Ints, et: np.ndarray | pd.Series, element: np.ndarray | pd.Series
) -> Ints:
    """-1 for an element that is not known."""
    et, element = np.asarray(et, object), np.asarray(element, np.int64)
    found = np.full(len(et), -1, np.int64)
    for table in set(known_et) if len(et) else ():
        own, wanted = np.flatnonzero(known_et == table), et == table
        found[wanted] = np.append(own, -1)[positions(known[own], element[wanted])]
    return found


class _Reader:
    """Gathers one side of the market from its element tables, its block table and the costs."""

    def __init__(
        self, inputs: Inputs, grid: Grid, tables: tuple[str, ...], block_table: str
    ) -> None:
        self.inputs, self.tables, self.block_table = inputs, tables, block_table
        self.et = np.concatenate([np.full(len(inputs[et]), et, object) for et in tables])
        self.element = np.concatenate([inputs[et].index.to_numpy() for et in tables])
        self.node = np.concatenate([grid.nodes(inputs, et) for et in tables])
        self.available = (self._series("in_service") > 0) & (self.node >= 0)
        self.min_p_mw, self.max_p_mw = self._series("min_p_mw"), self._series("max_p_mw")
        self.base_per_h = np.zeros(self.available.shape)
        self.orders = read_orders(inputs, self._owners("block_order"))
        self.has_blocks = np.isin(
            np.arange(len(self.et)), [*self._owners(block_table), *self.orders.owner]
        )
        self.blocks = self._own_blocks()

    def take_out_derated(self) -> None:
        """A station derated below its minimum is out, and so is a unit derated to nothing."""
        inputs = self.inputs
        below = np.hstack([derated_below_minimum(inputs, et) for et in self.tables])
        to_zero = np.hstack([profiled(inputs, et, "max_p_mw") == 0 for et in self.tables])
        may_stop = np.isin(np.arange(len(self.et)), self._owners("commitment")) | (
            (self.et == "gen") & np.isin(self.element, inputs["hydro_plant"].gen)
        )
        may_take = np.where(np.isinf(self.min_p_mw), self.et == "ext_grid", self.min_p_mw < 0)
        self.available &= ~below & ~(to_zero & may_stop & ~may_take)

    def take_out_shut_plants(self) -> None:
        gens = self.inputs["hydro_plant"].gen
        station = _positions(self.et, self.element, np.full(len(gens), "gen"), gens)
        self.available[:, station] &= (
            self.inputs.series("hydro_plant", "max_discharge_m3_per_s") > 0
        )

    def add_pumps(self, pumps: Pumps) -> None:
        """A pump without bids takes power for the sake of the water alone: it bids zero."""
        plain = ~self.has_blocks[pumps.load]
        size_mw = pumps.max_p_mw[:, plain]
        period, pump = (axis.ravel() for axis in np.indices(size_mw.shape))
        zeros, no_row = np.zeros(len(pump)), np.full(len(pump), NO_ROW)
        self.blocks = self.blocks.joined(
            Blocks(period, pumps.load[plain][pump], zeros, size_mw.ravel(), zeros, no_row)
        )
        # Without hydraulics `pumps` is empty, and these loads take nothing.
        self.has_blocks |= np.isin(self.element, self.inputs["hydro_pump"].load)

    def read(self, costs: Costs, faults: Faults) -> Traders:
        self._check_orders(costs, faults)
        has_blocks = self.has_blocks
        has_cost = ~has_blocks & costs.given(self.et, self.element)
        held = has_cost & (self._series("controllable")[0] == 0)
        fixed = ~has_blocks & (~has_cost | held)
        self._limit_to_blocks(has_blocks, self.blocks)
        self._fix(fixed, faults)
        exports = self.et == "ext_grid"
        self.min_p_mw = np.where(
            np.isinf(self.min_p_mw) & ~exports, np.minimum(0, self.max_p_mw), self.min_p_mw
        )
        self.min_p_mw, self.max_p_mw = (
            np.clip(limit, -UNLIMITED_MW, UNLIMITED_MW) * self.available
            for limit in (self.min_p_mw, self.max_p_mw)
        )
        parts = [self._cost_blocks(costs, int(owner)) for owner in np.flatnonzero(has_cost)]
        return Traders(
            self.et,
            self.element,
            np.maximum(self.node, 0),
            fixed,
            self.available,
            self.min_p_mw,
            self.max_p_mw,
            self.base_per_h * self.available,
            self.blocks.joined(*parts),
            self.orders,
        )

    def _check_orders(self, costs: Costs, faults: Faults) -> None:
        """An order must not quietly take the place of what an element did without it."""
        if not len(self.orders):
            return
        pump = (self.et == "load") & np.isin(self.element, self.inputs["hydro_pump"].load)
        busy = pump | (np.nan_to_num(self._series("p_mw")) * self.available).any(axis=0)
        alone = ~np.isin(self.orders.owner, self._owners(self.block_table))
        for row, owner in zip(self.orders.element[alone], self.orders.owner[alone], strict=True):
            if busy[owner] or (self.et[owner], self.element[owner]) in costs:
                problem = "has a p_mw, a cost or a pump, which the order would replace" + remedy(
                    "give the order an element of its own with p_mw = 0, or give this one "
                    f"{self.block_table}s"
                )
                faults.add("block_order", row, "element", self.element[owner], problem)

    def _owners(self, table: str) -> Ints:
        return _positions(self.et, self.element, self.inputs[table].et, self.inputs[table].element)

    def _series(self, column: str) -> Floats:
        return side_by_side(self.inputs, self.tables, column)

    def _own_blocks(self) -> Blocks:
        rows = blocks_by_period(self.inputs, self.block_table)
        owner = _positions(self.et, self.element, rows.et, rows.element)
        before_mw = sums_before(rows.p_mw, rows.place)
        return Blocks(rows.period, owner, before_mw, rows.p_mw, rows.price_per_mwh, rows.row)

    def _limit_to_blocks(self, chosen: Flags, blocks: Blocks) -> None:
        total_mw = self.orders.by_owner(self.orders.p_mw, len(self.et))
        np.add.at(total_mw, (blocks.period, blocks.owner), blocks.size_mw)
        if self.block_table == "bid":  # a load with bids takes what is accepted
            self.min_p_mw[:, chosen], self.max_p_mw[:, chosen] = 0, np.inf
        self.min_p_mw[:, chosen] = np.maximum(self.min_p_mw, 0)[:, chosen]
        # Blocks that fall short of the minimum by a rounding error still reach it.
        total_mw = np.where(np.isclose(total_mw, self.min_p_mw, 1e-12, 0), self.min_p_mw, total_mw)
        self.max_p_mw[:, chosen] = np.minimum(self.max_p_mw, total_mw)[:, chosen]

    def _fix(self, fixed: Flags, faults: Faults) -> None:
        p_mw = np.where(self.et == "ext_grid", 0, self._series("p_mw") * self._series("scaling"))
        for owner in np.flatnonzero(fixed & (np.isnan(p_mw) & self.available).any(axis=0)):
            lacking, advice = _UNPRICED[self.block_table]
            problem = "is required of an element without " + Advice(
                f"a cost or {self.block_table}", lacking
            )
            problem += remedy(Advice("give a value", advice))
            faults.add(self.et[owner], self.element[owner], "p_mw", np.nan, problem)
        self.min_p_mw[:, fixed] = self.max_p_mw[:, fixed] = np.nan_to_num(p_mw[:, fixed])

    def _cost_blocks(self, costs: Costs, owner: int) -> Blocks:
        key = (self.et[owner], self.element[owner])
        curve = costs.curve(key, self.min_p_mw[:, owner], self.max_p_mw[:, owner])
        sign = -1 if self.block_table == "bid" else 1  # a load's cost is a negative worth
        self.base_per_h[:, owner] = sign * curve.cost_per_h[:, 0]
        size_mw = np.diff(curve.p_mw)
        period, block = np.nonzero(size_mw > 0)
        return Blocks(
            period,
            np.full(len(period), owner),
            curve.p_mw[period, block],
            size_mw[period, block],
            sign * curve.price_per_mwh[period, block],
            np.full(len(period), NO_ROW),
        )
