"""Warnings on trade that clears, but not as its author may expect.

Either `rundcopp` would read the input otherwise, or it can have no effect.
"""

import numpy as np
from pandapower import pandapowerNet

from hydromarket.arrays import Flags, Floats
from hydromarket.case.converters import Storages
from hydromarket.case.costs import Costs
from hydromarket.case.reserves import Reserves
from hydromarket.case.traders import NO_ROW, Traders, side_by_side
from hydromarket.case.units import Units
from hydromarket.case.water.plants import Plants
from hydromarket.case.water.pumps import Pumps
from hydromarket.messages import remedy
from hydromarket.tables.declaration.trade_schema import STATION_TABLES
from hydromarket.tables.inputs import Inputs
from hydromarket.tables.service import derated_below_minimum, of_absent_elements, profiled

_ROUNDING_MW = 1e-6
_HELD = "fixed at p_mw despite a cost, as in rundcopp, since controllable is False"


def warn_of_stations(inputs: Inputs, stations: Traders, costs: Costs, plants: Plants) -> None:
    side = _Side(inputs, stations, costs, STATION_TABLES, "offer")
    side.warn_of_controllable()
    side.warn_of_set_points()
    side.tell(
        stations.fixed & (stations.et == "ext_grid"),
        "with neither an offer nor a cost, an external grid exchanges nothing",
    )
    own_mw = np.concatenate([inputs.values(et, "max_p_mw") for et in STATION_TABLES])
    most_mw = side.series("max_p_mw")
    # A derating passes, so the table's limit counts even if profiles replace it throughout.
    rated_mw = np.maximum(most_mw.max(axis=0), np.where(np.isinf(own_mw), -np.inf, own_mw))
    hydro = stations.positions(np.full(len(plants), "gen"), plants.gen)
    # A plant may fall short of its rating at the day's heads, which is no slip.
    top_mw = np.where(plants.by_curve, plants.cells.span(plants.cells.p_mw)[1], np.inf)
    rated_mw[hydro] = np.where(np.isinf(rated_mw[hydro]), top_mw, rated_mw[hydro])
    side.warn_of_blocks(rated_mw, "the station's max_p_mw or hydro curve")
    derated = np.hstack([derated_below_minimum(inputs, et) for et in STATION_TABLES])
    never = (derated & (most_mw > 0)).all(axis=0) & (inputs.n_periods > 1)
    problem = "the profile on max_p_mw is below min_p_mw in every period, so it never runs"
    inputs.doubt(
        stations.et[never], stations.element[never], problem + remedy("give the profile in MW")
    )


def warn_of_loads(inputs: Inputs, loads: Traders, costs: Costs, pumps: Pumps) -> None:
    side = _Side(inputs, loads, costs, ("load",), "bid")
    side.warn_of_controllable()
    side.warn_of_set_points()
    beyond = (side.series("min_p_mw") > 0) | (
        side.series("max_p_mw") < loads.max_p_mw - _ROUNDING_MW
    )
    side.tell(
        side.has_blocks & (beyond & loads.available).any(axis=0),
        "min_p_mw and max_p_mw do not limit a load with bids" + remedy("change the bids instead"),
    )
    rated_mw = np.full(len(loads), np.inf)
    rated_mw[pumps.load] = pumps.max_p_mw.max(axis=0)
    side.warn_of_blocks(rated_mw, "the pump's max_p_mw")


def warn_of_storages(inputs: Inputs, storages: Storages, costs: Costs) -> None:
    if not len(storages):
        return
    rows = inputs["storage"].loc[storages.element]
    has_cost = costs.given(np.full(len(rows), "storage"), storages.element)
    # A storage at rest, in a market of its own making, is there to be scheduled.
    doubtful = has_cost | (rows.p_mw.abs() > 0) | _is_plain_opf(inputs)
    for chosen, problem in (
        (
            storages.scheduled & rows.controllable.isna() & doubtful,
            "scheduled by the market, while rundcopp would fix it at p_mw"
            + remedy("set controllable to True or False"),
        ),
        (has_cost & (rows.controllable == 0), _HELD),
    ):
        inputs.doubt("storage", rows.index[chosen].to_numpy(), problem)


def warn_of_reserve_offers(
    inputs: Inputs, reserves: Reserves, stations: Traders, units: Units
) -> None:
    offers = reserves.offers
    live = stations.available[:, offers.station].any(axis=0)
    always_on = ~np.isin(offers.station, units.station)
    for chosen, problem in (
        (
            stations.fixed[offers.station],
            "can never be accepted, since the station is fixed at p_mw"
            + remedy("give it an offer"),
        ),
        (
            always_on & inputs.series("power_reserve_offer", "offline_p_mw").any(axis=0),
            "offline_p_mw has no effect, since the station is never off"
            + remedy("give it a commitment row"),
        ),
    ):
        inputs.doubt("power_reserve_offer", offers.element[live & chosen], problem)


def warn_of_reversed_links(net: pandapowerNet, inputs: Inputs) -> None:
    """After the clearing, since a DC line that keeps its direction needs no word."""
    rows = inputs["dcline"]
    if rows.empty or not _is_plain_opf(inputs):
        return
    ends = net.res_market_dcline.set_index("element").reindex(rows.index)
    forward_mw = (ends.p_from_mw - ends.p_to_mw) / 2
    reversed_ = np.where(net.dcline.p_mw.to_numpy() > 0, -forward_mw, forward_mw) > _ROUNDING_MW
    problem = (
        "runs in the direction that rundcopp, going by the sign of p_mw, would close"
        + remedy("set min_p_mw to 0 for a one-way line, or to -max_p_mw for a two-way one")
    )
    inputs.doubt("dcline", rows.index[reversed_ & rows.min_p_mw.isna()].to_numpy(), problem)


def _is_plain_opf(inputs: Inputs) -> bool:
    """Whether the net is one that `rundcopp` could be asked to solve."""
    return inputs.n_periods == 1 and inputs["offer"].empty and inputs["bid"].empty


class _Side:
    """The stations or the loads, beside the tables that they were read from."""

    def __init__(
        self, inputs: Inputs, traders: Traders, costs: Costs, tables: tuple[str, ...], blocks: str
    ) -> None:
        self.inputs, self.traders, self.tables, self.block_table = inputs, traders, tables, blocks
        self.live: Flags = np.any(traders.available, axis=0)
        owners = traders.positions(inputs[blocks].et, inputs[blocks].element)
        self.has_blocks = np.isin(np.arange(len(traders)), owners) | traders.has_orders
        self.has_cost = costs.given(traders.et, traders.element) & ~self.has_blocks

    def series(self, column: str) -> Floats:
        return side_by_side(self.inputs, self.tables, column)

    def tell(self, chosen: Flags, problem: str) -> None:
        chosen = chosen & self.live
        self.inputs.doubt(self.traders.et[chosen], self.traders.element[chosen], problem)

    def warn_of_controllable(self) -> None:
        """In pandapower only a gen is controllable by default."""
        et, fixed = self.traders.et, self.traders.fixed
        controllable = self.series("controllable")[0]
        self.tell(self.has_cost & fixed, _HELD)
        self.tell(
            self.has_cost & ~fixed & np.isnan(controllable) & np.isin(et, ["sgen", "load"]),
            "cleared by its cost, while rundcopp would fix it at p_mw"
            + remedy("set controllable to True or False"),
        )
        p_mw, least_mw, most_mw = map(self.series, ("p_mw", "min_p_mw", "max_p_mw"))
        # create_gen sets controllable unasked, so only limits or being a slack show the intent.
        has_room = np.isfinite(most_mw) & (
            (most_mw > p_mw) | (np.isfinite(least_mw) & ((least_mw != p_mw) | (most_mw != p_mw)))
        )
        meant_to_move = has_room.any(axis=0) | (self.series("slack")[0] == 1)
        self.tell(
            fixed & np.where(et == "gen", (controllable != 0) & meant_to_move, controllable == 1),
            f"fixed at p_mw for want of {self.block_table}s or a cost, while rundcopp would "
            "dispatch it for free" + remedy("give it one of them, or set controllable to False"),
        )

    def warn_of_set_points(self) -> None:
        et, fixed, available = self.traders.et, self.traders.fixed, self.traders.available
        p_mw, scaled = self.series("p_mw"), np.abs(self.series("scaling") - 1) > 0
        self.tell(
            fixed
            & (et == "gen")
            & (self.series("controllable")[0] == 0)
            & (scaled & (p_mw != 0)).any(axis=0),
            "fixed at p_mw * scaling as in runpp, while rundcopp would leave the scaling out"
            + remedy("put the product in p_mw"),
        )
        self.tell(
            self.has_blocks & scaled.any(axis=0),
            f"scaling has no effect on {self.block_table}s"
            + remedy("scale their p_mw, and set scaling to 1"),
        )
        # rundcopp cuts an sgen's set point to its limits. Nobody profiles a limit for nothing.
        least_mw, most_mw = (
            np.where(
                et == "sgen",
                self.series(name),
                np.hstack([profiled(self.inputs, table, name) for table in self.tables]),
            )
            for name in ("min_p_mw", "max_p_mw")
        )
        outside = (p_mw < least_mw - _ROUNDING_MW) | (p_mw > most_mw + _ROUNDING_MW)
        self.tell(
            fixed & (outside & available).any(axis=0),
            "fixed at a p_mw beyond min_p_mw or max_p_mw, which do not limit a fixed element"
            + remedy("correct p_mw or the limit"),
        )

    def warn_of_blocks(self, rated_mw: Floats, limit: str) -> None:
        """Of rows that can never be accepted, given each trader's highest power."""
        inputs, table = self.inputs, self.block_table
        blocks, orders = self.traders.blocks, self.traders.orders
        real = (blocks.row != NO_ROW) & (blocks.size_mw > 0) & self.live[blocks.owner]
        reached = blocks.start_mw < rated_mw[blocks.owner] - _ROUNDING_MW
        inputs.doubt(
            table,
            np.setdiff1d(blocks.row[real & ~reached], blocks.row[reached]),
            f"can never be accepted, since the blocks before it already fill {limit}"
            + remedy(
                f"an element's {table}s add up, so drop the row that it replaces, or raise the "
                "limit"
            ),
        )
        inputs.doubt(
            table,
            np.setdiff1d(inputs[table].index[~of_absent_elements(inputs, table)], blocks.row),
            "can never be accepted, since its element has rows of its own in every period"
            + remedy("drop it, or give it a period"),
        )
        too_large = (orders.p_mw > rated_mw[orders.owner] + _ROUNDING_MW).any(axis=0)
        inputs.doubt(
            "block_order",
            orders.element[too_large & self.live[orders.owner]],
            f"can never be accepted, since its p_mw exceeds {limit}"
            + remedy("correct one of them"),
        )
