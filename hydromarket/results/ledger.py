"""Who receives and who bears what, period by period."""

from dataclasses import dataclass, field

import numpy as np
import pandas as pd

from hydromarket.arrays import Floats, Ints, sum_columns
from hydromarket.case.traders import Traders
from hydromarket.results.grid import link_ends_mw
from hydromarket.results.groups import group_values, penalty_per_h
from hydromarket.results.hydro import penalties
from hydromarket.results.prices import Prices
from hydromarket.results.solution import Solution
from hydromarket.results.trade import accepted, ordered_mw, output_mw, switched

AMOUNTS = ("energy_mwh", "energy_revenue", "reserve_revenue", "cost", "worth")


@dataclass
class Ledger:
    """Accounts, and for each the `AMOUNTS` by period."""

    hours: Floats
    et: list[np.ndarray] = field(default_factory=list)
    element: list[Floats] = field(default_factory=list)
    amounts: list[Floats] = field(default_factory=list)

    def book(self, et: str | np.ndarray, element: Ints | Floats, **per_h: Floats) -> None:
        """Amounts are by period and element, and per hour."""
        nothing = np.zeros((len(self.hours), len(element)))
        self.et.append(np.broadcast_to(np.asarray(et, object), len(element)))
        self.element.append(np.asarray(element, float))
        self.amounts.append(
            self.hours * np.array([nothing + per_h.get(name, 0) for name in AMOUNTS])
        )

    def book_for_market(self, account: str, **per_h: Floats) -> None:
        """Sums the amounts over their elements."""
        sums = {name: each.sum(axis=1, keepdims=True) for name, each in per_h.items()}
        self.book(account, np.full(1, np.nan), **sums)

    def totals(self, n_periods: int | None = None) -> pd.DataFrame:
        """A row an account, over the first periods."""
        sums = np.concatenate(self.amounts, axis=2)[:, :n_periods].sum(axis=1)
        accounts = {"et": np.concatenate(self.et), "element": np.concatenate(self.element)}
        return pd.DataFrame(accounts | dict(zip(AMOUNTS, sums, strict=True)))


def keep_books(solution: Solution, prices: Prices) -> Ledger:
    ledger, price = Ledger(solution.case.hours), np.nan_to_num(prices.nodal)
    _stations(ledger, solution, price, prices)
    _loads(ledger, solution, price)
    _converters(ledger, solution, price)
    _reserves(ledger, solution, prices)
    penalty = penalty_per_h(solution.case, group_values(solution))
    ledger.book("group_limit", solution.case.groups.element, cost=penalty)
    if (lakes := solution.case.reservoirs).soft.any():
        cost = penalties(solution) / solution.case.hours
        ledger.book("hydro_reservoir", lakes.element[lakes.soft], cost=cost)
    _grid(ledger, solution, price, np.nan_to_num(prices.congestion))
    return ledger


def _stations(ledger: Ledger, solution: Solution, price: Floats, prices: Prices) -> None:
    stations, reserves = solution.case.stations, solution.case.reserves
    on, held_mw = switched(solution)[0], solution.values("reserve_mw")
    p_mw = output_mw(solution) - ordered_mw(solution, "offer", stations)
    reserve_price = prices.requirement @ reserves.serves[reserves.offered].T
    paid, asked = (
        sum_columns(held_mw * each, reserves.offers.station, len(stations))
        for each in (reserve_price, reserves.offers.price_per_mwh)
    )
    ledger.book(
        stations.et,
        stations.element,
        energy_mwh=p_mw,
        energy_revenue=p_mw * price[:, stations.node],
        reserve_revenue=paid,
        cost=stations.money_per_h(p_mw, on) + asked + _commitment_cost_per_h(solution),
    )
    _orders(ledger, solution, price, "offer", stations)


def _commitment_cost_per_h(solution: Solution) -> Floats:
    case, units = solution.case, solution.case.units
    on, start = (each[:, units.station] for each in switched(solution))
    cold = sum_columns(
        units.steps.rise * solution.values("cold_start"), units.steps.unit, len(units)
    )
    per_h = units.no_load_price_per_h * on + (units.startup_price * start + cold) / case.hours
    per_h = sum_columns(per_h, units.station, len(case.stations))
    trajectories = solution.market.trajectories
    return per_h + solution.evaluated(trajectories.cost_per_h) if trajectories else per_h


def _loads(ledger: Ledger, solution: Solution, price: Floats) -> None:
    case, loads = solution.case, solution.case.loads
    p_mw = solution.evaluated(solution.market.load_mw) - ordered_mw(solution, "bid", loads)
    unserved_mw = solution.values("unserved_mw", len(loads))
    ledger.book(
        "load",
        loads.element,
        energy_mwh=-p_mw,
        energy_revenue=-p_mw * price[:, loads.node],
        cost=unserved_mw * (case.options.unserved_price_per_mwh or 0),
        worth=loads.money_per_h(p_mw + unserved_mw, loads.available),
    )
    _orders(ledger, solution, price, "bid", loads)


def _orders(
    ledger: Ledger, solution: Solution, price: Floats, table: str, traders: Traders
) -> None:
    orders, sign, side = traders.orders, *((1, "cost") if table == "offer" else (-1, "worth"))
    p_mw = orders.p_mw * accepted(solution, table)
    revenue = sign * p_mw * price[:, traders.node[orders.owner]]
    ledger.book(
        "block_order",
        orders.element,
        energy_mwh=sign * p_mw,
        energy_revenue=revenue,
        **{side: p_mw * orders.price_per_mwh},
    )


def _converters(ledger: Ledger, solution: Solution, price: Floats) -> None:
    storages, links = solution.case.storages, solution.case.links
    p_mw = solution.values("storage_forward_mw") - solution.values("storage_backward_mw")
    cost = storages.cost_per_h + storages.cost_per_mwh * p_mw
    ledger.book(
        "storage",
        storages.element,
        energy_mwh=-p_mw,
        energy_revenue=-p_mw * price[:, storages.node],
        cost=cost,
    )
    from_mw, to_mw = link_ends_mw(solution)
    revenue = -from_mw * price[:, links.from_node] - to_mw * price[:, links.to_node]
    cost = links.cost_per_h + links.cost_per_mwh * from_mw
    ledger.book(
        "dcline", links.element, energy_mwh=-from_mw - to_mw, energy_revenue=revenue, cost=cost
    )


def _reserves(ledger: Ledger, solution: Solution, prices: Prices) -> None:
    """Each product pays for what is held toward it, and bears its shortage."""
    reserves, products = solution.case.reserves, solution.case.reserves.products
    held_mw = solution.values("reserve_mw") @ reserves.serves[reserves.offered]
    cost = solution.values("reserve_shortage_mw") * np.nan_to_num(
        products.shortage_price_per_mwh, posinf=0
    )
    ledger.book(
        "power_reserve", products.element, reserve_revenue=-held_mw * prices.requirement, cost=cost
    )


def _grid(ledger: Ledger, solution: Solution, price: Floats, congestion: Floats) -> None:
    """The branches buy at one end and sell at the other."""
    grid, branches = solution.case.grid, solution.case.grid.branches
    if grid.demand_mw.any():
        ledger.book_for_market(
            "other_demand", energy_mwh=-grid.demand_mw, energy_revenue=-grid.demand_mw * price
        )
    flow_mw = solution.values("flow_mw")
    loss_mw = branches.loss(flow_mw)

    def earned(at: Floats) -> Floats:
        return (flow_mw - loss_mw / 2) * at[:, branches.to_node] - (flow_mw + loss_mw / 2) * at[
            :, branches.from_node
        ]

    ledger.book_for_market("congestion_surplus", energy_revenue=earned(congestion))
    ledger.book_for_market(
        "loss_surplus", energy_mwh=-loss_mw, energy_revenue=earned(price - congestion)
    )
