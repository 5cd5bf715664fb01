"""The limits and the prices of stations and loads."""

from typing import NamedTuple

import numpy as np

from hydromarket.arrays import Flags, Floats, Ints, positions, sum_columns, sums_before
from hydromarket.tables.declaration.trade_schema import STATION_TABLES
from hydromarket.verify.reading.costs import piecewise_per_h, polynomial_per_h
from hydromarket.verify.reading.grid import Grid
from hydromarket.verify.reading.tables import Rows, Tables, refuse

_UNLIMITED_MW = 1e6  # finite, so that it is zero while off; `clear` refuses a schedule this large


class Blocks(NamedTuple):
    """An entry for each row of `offer` or `bid` and each period in which it holds."""

    period: Ints
    owner: Ints
    row: Ints
    start_mw: Floats
    size_mw: Floats
    price_per_mwh: Floats

    def filled_mw(self, p_mw: Floats) -> Floats:
        """The part of each block that a power, by period and owner, takes up."""
        return np.clip(p_mw[self.period, self.owner] - self.start_mw, 0, self.size_mw)


class Traders:
    """The stations (for "offer") or the loads (for "bid"). Limits are by period, and while on."""

    def __init__(self, tables: Tables, grid: Grid, block_table: str) -> None:
        self.tables, self.block_table, self._sells = tables, block_table, block_table == "offer"
        self._parts = [tables[et] for et in (STATION_TABLES if self._sells else ("load",))]
        self.et = np.concatenate([np.full(len(rows), rows.table, object) for rows in self._parts])
        self.element = np.concatenate([rows.index for rows in self._parts])
        node = np.concatenate([grid.nodes(rows) for rows in self._parts])
        self.node, self.available = np.maximum(node, 0), self._in_service() & (node >= 0)

        self.orders = orders = self._own(tables["block_order"])
        self.order_owner, period = self.owners(orders), np.arange(tables.n_periods)[:, None]
        covered = (orders.first_period <= period) & (period <= orders.last_period)
        self.order_mw = orders.p_mw * covered
        self.blocks = self._blocks(tables[block_table])
        self.has_blocks = self.named_in(tables[block_table]) | self.named_in(orders)
        pump = (self.et == "load") & np.isin(self.element, tables["hydro_pump"].load)
        priced = ~(self.has_blocks | pump) & self.available.any(axis=0)
        self._poly, self._pwl = (
            self._own(rows, priced) for rows in (tables["poly_cost"], _active_costs(tables))
        )
        free = (self.named_in(self._poly) | self.named_in(self._pwl)) & (
            self._column("controllable")[0] != 0
        )
        self.fixed = ~(self.has_blocks | pump | free)
        self.min_p_mw, self.max_p_mw = self._limits_mw(pump)

    def __len__(self) -> int:
        return len(self.element)

    def owners(self, rows: Rows) -> Ints:
        """By row with `et` and `element`: the trader's position; -1 for any other element."""
        found, first = np.full(len(rows), -1), 0
        for part in self._parts if len(rows) else ():
            position = part.positions(rows.element)
            found = np.where((rows.et == part.table) & (position >= 0), first + position, found)
            first += len(part)
        return found

    def named_in(self, rows: Rows) -> Flags:
        """By trader: whether one of these rows is about it."""
        return np.bincount(self.owners(rows) + 1, minlength=len(self) + 1)[1:] > 0

    def of_plants(self, plants: Rows) -> Ints:
        """By hydro plant: its station. The gens come first."""
        return self.tables["gen"].positions(plants.gen)

    def ordered_mw(self, by_order_mw: Floats) -> Floats:
        """By period and trader: the sum over its block orders."""
        return sum_columns(by_order_mw, self.order_owner, len(self))

    def block_sums(self, by_block: Floats) -> Floats:
        """By period and trader: the sum over its blocks."""
        sums = np.zeros(self.available.shape)
        np.add.at(sums, (self.blocks.period, self.blocks.owner), by_block)
        return sums

    def cost_per_h(self, p_mw: Floats) -> Floats:
        """By period and trader: its pandapower cost, at the nearest power within its limits."""
        money, p_mw = np.zeros(p_mw.shape), np.clip(p_mw, self.min_p_mw, self.max_p_mw)
        if len(own := self.owners(self._poly)):
            figures = (each[:, own] for each in (p_mw, self.min_p_mw, self.max_p_mw))
            money[:, own] = polynomial_per_h(self._poly, *figures)
        own = self.owners(self._pwl)
        money[:, own] = piecewise_per_h(self._pwl, p_mw[:, own])
        return money * self.available

    def _own(self, rows: Rows, among: Flags | bool = True) -> Rows:
        return rows.only(np.append(np.broadcast_to(among, len(self)), False)[self.owners(rows)])

    def _column(self, name: str, otherwise: float = np.nan) -> Floats:
        """By period and trader. An ext_grid lacks some columns."""
        columns = [(getattr(rows, name, otherwise), len(rows)) for rows in self._parts]
        return np.hstack([np.broadcast_to(each, (self.tables.n_periods, n)) for each, n in columns])

    def _in_service(self) -> Flags:
        """A station is out, too, if a profile leaves it no output, or its turbines no water."""
        live = self._column("in_service") > 0
        if not self._sells:
            return live
        least_mw, plants = self._column("min_p_mw"), self.tables.water("hydro_plant")
        derated_mw = np.hstack([rows.profile("max_p_mw") for rows in self._parts])
        may_stop = self.named_in(self.tables["commitment"])
        may_stop[self.of_plants(self.tables["hydro_plant"])] = True
        may_take = np.where(np.isinf(least_mw), self.et == "ext_grid", least_mw < 0)
        live &= ~((derated_mw >= 0) & (derated_mw < least_mw))
        live &= ~((derated_mw == 0) & may_stop & ~may_take)
        live[:, self.of_plants(plants)] &= plants.max_discharge_m3_per_s > 0
        return live

    def _blocks(self, rows: Rows) -> Blocks:
        """A row without a period holds wherever its owner has no row with one."""
        owner, dated = self.owners(rows), np.flatnonzero(~np.isnan(rows.period))
        standing, own_period = np.flatnonzero(np.isnan(rows.period)), rows.period[dated].astype(int)
        replaced = np.zeros(self.available.shape, bool)
        replaced[own_period, owner[dated]] = True
        period, each = np.nonzero(~replaced[:, owner[standing]])
        period, row = np.append(own_period, period), np.append(dated, standing[each])
        order = np.lexsort([row, owner[row], period])
        period, row = period[order], row[order]

        def figure(name: str) -> Floats:
            at_period, at_row, value = rows.profile_entries(name)
            entry = positions(at_period * len(rows) + at_row, period * len(rows) + row)
            return np.where(entry >= 0, np.append(value, np.nan)[entry], rows.cells(name)[row])

        size_mw = figure("p_mw")
        start_mw = sums_before(size_mw, period * len(self) + owner[row])
        price = figure("price_per_mwh")
        return Blocks(period, owner[row], rows.index[row], start_mw, size_mw, price)

    def _limits_mw(self, pump: Flags) -> Floats:
        least_mw, most_mw = self._column("min_p_mw"), self._column("max_p_mw")
        offered_mw = self.block_sums(self.blocks.size_mw) + self.ordered_mw(self.order_mw)
        by_blocks = self.has_blocks | pump
        if not self._sells:  # a load takes what is accepted, and a pump without bids what it can
            least_mw[:, by_blocks], most_mw[:, by_blocks] = 0, np.inf
            pumps = self.tables.water("hydro_pump")
            load = self.tables["load"].positions(pumps.load)
            offered_mw[:, load] += pumps.max_p_mw * ~self.has_blocks[load]
        least_mw = np.where(by_blocks, np.maximum(least_mw, 0), least_mw)
        # A sum of blocks may miss the minimum by its last digit.
        offered_mw = np.where(np.isclose(offered_mw, least_mw, 1e-12, 0), least_mw, offered_mw)
        most_mw = np.where(by_blocks, np.minimum(most_mw, offered_mw), most_mw)
        no_least = np.isinf(least_mw) & (self.et != "ext_grid")
        least_mw = np.where(no_least, np.minimum(most_mw, 0), least_mw)
        set_mw = self._column("p_mw", 0) * self._column("scaling", 1)
        limits_mw = np.where(self.available, np.where(self.fixed, set_mw, [least_mw, most_mw]), 0)
        problem = f"is required of an element without a cost or {self.block_table}; give a value"
        refuse(self.et, self.element, np.isnan(limits_mw[0]).any(axis=0), "p_mw", problem)
        return np.clip(limits_mw, -_UNLIMITED_MW, _UNLIMITED_MW)


def _active_costs(tables: Tables) -> Rows:
    """The rows of `pwl_cost` that are not for reactive power."""
    rows = tables["pwl_cost"]
    if len(rows) and "power_type" in tables.net.pwl_cost:
        return rows.only(~tables.net.pwl_cost.power_type.isin(["q"]).to_numpy())
    return rows
