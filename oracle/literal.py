"""The auction (45)-(53) as printed, handed whole to HiGHS.

Source: Pereira et al., "Network-Constrained Multiperiod Auction for Pool-Based Electricity Markets
of Hydrothermal Systems", IEEE Trans. Power Systems, 2017, doi 10.1109/TPWRS.2017.2685245.

This is both the test oracle and the benchmark baseline, so it must be neither tightened nor
handicapped. Each departure from the print is commented where it occurs. Like the paper, it can
burn power in invented losses when a price is not positive: a result with `burnt_mw` above zero is
only an upper bound on the welfare.
"""

import time
import warnings
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Literal

import cvxpy as cp
import highspy
import numpy as np
import pandas as pd
from pandapower import pandapowerNet

from oracle.algebra import Equations, block_totals, each_period, incidence
from oracle.hydraulics import hydraulic_equations, read_curves, read_plants
from oracle.market import Market, read_market
from oracle.network import Grid, read_branches
from oracle.stations import StationVariables, station_equations, station_variables
from oracle.tables import Floats, positions, require, table

Status = Literal["optimal", "time_limit", "no_schedule", "infeasible"]
Perturbation = Mapping[tuple[int, int], float]


@dataclass(frozen=True)
class LiteralResult:
    """Without a schedule, welfare, cost and burnt_mw are NaN. `seconds` includes the build."""

    status: Status
    welfare: float
    cost: float
    bound: float
    seconds: float
    burnt_mw: float


@dataclass(frozen=True)
class LiteralModel:
    welfare: cp.Expression
    cost: cp.Expression
    equations: list[tuple[str, cp.Constraint]]
    stations: StationVariables
    zp: cp.Variable | None
    grid: Grid | None


def solve_literal(
    net: pandapowerNet,
    *,
    network: bool = True,
    losses: bool = True,
    hydraulics: bool = True,
    loss_segments: int = 10,
    mip_gap: float = 0.0,
    time_limit_s: float = 600,
    on: pd.DataFrame | None = None,
    upper_quadrangle: pd.DataFrame | None = None,
    extra_load_mw: Perturbation | None = None,
    extra_water_hm3: Perturbation | None = None,
    threads: int = 0,
) -> LiteralResult:
    """Clear the market, leaving the net untouched; raise OutOfScopeError on what is not modelled.

    `on` (period by gen) and `upper_quadrangle` (period by hydro_plant) fix those binaries; a NaN
    or a missing row or column stays free. `extra_load_mw` is keyed by (period, bus) and
    `extra_water_hm3` by (period, reservoir). `mip_gap` is HiGHS's own, relative to the welfare.
    `threads=0` leaves the count to HiGHS, which allows only one count in a process.
    """
    started = time.perf_counter()
    require(not losses or loss_segments >= 1, "at least one loss segment")
    model = build_literal(
        net,
        network=network,
        loss_segments=loss_segments if losses else 0,
        hydraulics=hydraulics,
        extra_load_mw=extra_load_mw,
        extra_water_hm3=extra_water_hm3,
    )
    if on is not None:
        model.equations.extend(_fixed(model.stations.z, on, net.gen.index))
    if upper_quadrangle is not None and model.zp is not None:
        model.equations.extend(_fixed(model.zp, upper_quadrangle, net.hydro_plant.index))
    status, bound = _run_highs(model, mip_gap, time_limit_s, threads)
    seconds = time.perf_counter() - started
    if status in ("infeasible", "no_schedule"):
        return LiteralResult(status, np.nan, np.nan, bound, seconds, np.nan)
    welfare, cost = (float(np.asarray(term.value)) for term in (model.welfare, model.cost))
    burnt_mw = model.grid.burnt_mw() if model.grid else 0.0
    return LiteralResult(status, welfare, cost, bound, seconds, burnt_mw)


def middle_head_m(net: pandapowerNet) -> pd.Series:
    """The head above which each hydro plant is in its upper quadrangle."""
    return pd.Series(read_curves(net)[0, 1, 0], table(net, "hydro_plant").index, name="head_m")


def build_literal(
    net: pandapowerNet,
    *,
    network: bool = True,
    loss_segments: int = 10,
    hydraulics: bool = True,
    extra_load_mw: Perturbation | None = None,
    extra_water_hm3: Perturbation | None = None,
) -> LiteralModel:
    """The objective and the labelled constraints. No loss segments means no losses."""
    market = read_market(net)
    x = station_variables(market)
    equations = list(station_equations(market, x, hydraulics))

    injection_mw = x.p_mw @ incidence(market.stations.bus, len(net.bus))
    injection_mw -= _fixed_load_mw(net, market, injection_mw, extra_load_mw or {})
    cost = _cost(market, x)
    welfare = -cost  # (1)
    if len(market.bids.owner):
        bids, shape = market.bids, (market.periods, len(net.bus))
        bid_mw = cp.Variable(len(bids.owner), nonneg=True)  # (30)
        equations.append(("(24)", bid_mw <= bids.size_mw))
        injection_mw -= block_totals(bid_mw, bids.period, market.load_bus[bids.owner], shape)
        welfare += market.duration_h * bids.price_per_mwh @ bid_mw

    grid = None
    if not network:
        equations.append(("(54)", cp.sum(injection_mw, axis=1) == 0))
    elif net.line.empty and net.trafo.empty:
        equations.append(("(22)", injection_mw == 0))
    else:
        grid = Grid(read_branches(net), market.periods, len(net.bus), loss_segments)
        equations.extend(grid.equations(injection_mw))

    zp = None
    if hydraulics and market.stations.is_hydro.any():
        plants = read_plants(net)
        p_mw, z = x.p_mw[:, plants.gen], x.z[:, plants.gen]
        zp = cp.Variable(z.shape, boolean=True)  # (29)
        equations.extend(
            hydraulic_equations(plants, market.duration_h, p_mw, z, zp, extra_water_hm3 or {})
        )
    elif hydraulics:
        require(table(net, "hydro_reservoir").empty, "one plant a reservoir")
    return LiteralModel(welfare, cost, equations, x, zp, grid)


def _cost(market: Market, x: StationVariables) -> cp.Expression:
    """The second term of (1), with the no-load price that the paper lacks."""
    stations = market.stations
    per_h = market.offers.price_per_mwh @ x.block_mw + cp.sum(x.z @ stations.no_load_price_per_h)
    return market.duration_h * per_h + cp.sum(x.zu @ stations.startup_price)


def _fixed_load_mw(
    net: pandapowerNet, market: Market, like: cp.Expression, extra_load_mw: Perturbation
) -> Floats:
    load_mw = each_period(market.fixed_load_mw, like)
    for (period, bus), mw in extra_load_mw.items():
        load_mw[period, net.bus.index.get_loc(bus)] += mw
    return load_mw


def _fixed(binary: cp.Variable, values: pd.DataFrame, elements: pd.Index) -> Equations:
    wanted = np.full(binary.shape, np.nan)
    rows = positions(pd.RangeIndex(binary.shape[0]), values.index)
    wanted[np.ix_(rows, positions(elements, values.columns))] = values.to_numpy(dtype=float)
    given = np.nonzero(~np.isnan(wanted))
    if len(given[0]):
        yield "fixed", binary[given] == np.round(wanted[given])


def _run_highs(
    model: LiteralModel, mip_gap: float, time_limit_s: float, threads: int
) -> tuple[Status, float]:
    problem = cp.Problem(cp.Maximize(model.welfare), [row for _, row in model.equations])
    with warnings.catch_warnings():
        # CVXPY's words for a time limit, which the status already reports.
        warnings.filterwarnings("ignore", "Solution may be inaccurate")
        problem.solve(cp.HIGHS, mip_rel_gap=mip_gap, time_limit=time_limit_s, threads=threads)
    # Every block is bounded, so "infeasible or unbounded" can only be the first.
    if problem.status in (cp.INFEASIBLE, cp.settings.INFEASIBLE_OR_UNBOUNDED):
        return "infeasible", np.nan
    info = problem.solver_stats.extra_stats
    bound = -float(info.mip_dual_bound)  # HiGHS minimised -welfare, which has no constant term
    if problem.status == cp.OPTIMAL:
        return "optimal", bound
    if problem.status != cp.USER_LIMIT:
        raise RuntimeError(f"HiGHS ended with status {problem.status}")
    found = info.primal_solution_status == int(highspy.SolutionStatus.kSolutionStatusFeasible)
    return ("time_limit" if found else "no_schedule"), bound
