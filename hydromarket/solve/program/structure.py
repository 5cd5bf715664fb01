"""What the search must know of the market beyond its matrices."""

from dataclasses import replace

import numpy as np
import scipy.sparse as sp

from hydromarket.arrays import Flags, Floats, Ints, lagged
from hydromarket.case.case import Case
from hydromarket.case.grid.parabolas import Parabolas
from hydromarket.model.adequacy import capacity_needed, room_for_minima
from hydromarket.model.commitment import can_idle, paying_for_starts
from hydromarket.model.market import Market
from hydromarket.model.water.production import Production
from hydromarket.solve import plan
from hydromarket.solve.program.matrices import (
    Choices,
    Curves,
    Links,
    Network,
    Program,
    Rows,
    Units,
    inequalities,
)
from hydromarket.solve.program.pairs import NO_PAIRS, Pairs

_OTHERS_ROWS = ("added_", "group_", "pump_or_")  # in which a unit's state may matter to others
_RIVER_ROWS = {"forced_spill", "future_cost_cut"}  # which may hold several reservoirs
_NONE = np.empty(0, np.int64)


def kept_on(
    program: Program, market: Market, columns: dict[str, Ints], rows: dict[str, Ints]
) -> Program:
    """Decides the units that lose nothing by idling at zero rather than stopping."""
    if "on" not in columns:
        return program
    case, on, start = market.case, columns["on"], columns["start"]
    others = [rows[name].ravel() for name in rows if name.startswith(_OTHERS_ROWS)]
    involved = program.cost != 0
    involved[program.rows.matrix[np.concatenate([_NONE, *others])].indices] = True
    idles = can_idle(case) & ~(involved[on] | involved[start]).any(axis=0)
    lower, upper = program.lower.copy(), program.upper.copy()
    before = lagged(upper[on], np.where(case.units.initial_on == 0, 0, 1))
    lower[on[:, idles]] = upper[on[:, idles]]
    lower[start[:, idles]] = upper[start[:, idles]] = (upper[on] > before)[:, idles]
    if isinstance(production := market.hydraulics.production, Production):
        vertices = production.vertices
        running = lower[on[:, case.plant_unit]].ravel() == 1
        upper[columns["weight"][running[vertices.slot] & ~vertices.on]] = 0
    return replace(program, lower=lower, upper=upper)


def dormant_columns(market: Market, columns: dict[str, Ints], cost: Floats) -> Flags:
    """Bids and unserved demand at a price above every offer, where there are many."""
    case, dormant = market.case, np.zeros(len(cost), bool)
    dearest = case.stations.blocks.price_per_mwh.max(initial=0) * case.duration_h.max()
    for name in columns.keys() & {"bid_block_mw", "unserved_mw"}:
        dormant[columns[name]] = np.abs(cost[columns[name]]) > dearest
    return dormant & (dormant.sum() >= plan.THRESHOLDS.dormant_from_columns)


def loss_curves(market: Market, columns: dict[str, Ints]) -> Curves:
    if (losses := market.losses) is None:
        nothing = np.empty(0)
        return Curves(_NONE, _NONE, Parabolas(nothing, nothing, nothing > 0, _NONE), nothing)
    flows = columns["flow_mw"][:, losses.branch].ravel()
    return Curves(flows, columns["loss_mw"].ravel(), losses.curves, losses.most_flow_mw)


def network(market: Market, columns: dict[str, Ints], rows: dict[str, Ints]) -> Network | None:
    grid, none = market.case.grid, np.empty((market.case.n_periods, 0), np.int64)
    if not len(grid.branches):
        return None
    return Network(
        flow=columns["flow_mw"],
        loss=columns.get("loss_mw", none),
        rows=np.hstack([rows["power_balance"], rows.get("loop_law", none)]),
        lossy=market.losses.branch if market.losses else _NONE,
        from_node=grid.branches.from_node,
        to_node=grid.branches.to_node,
        rad_per_mw=grid.branches.rad_per_mw,
        shift_rad=grid.branches.shift_rad,
        always_closed=np.asarray(grid.branches.in_service.all(axis=0)),
        reference=grid.topology.reference,
    )


def units(market: Market, columns: dict[str, Ints]) -> Units:
    case, none = market.case, np.empty((market.case.n_periods, 0), np.int64)
    on, start, p_mw = (columns.get(name, none) for name in ("on", "start", "p_mw"))
    return Units(on, start, case.duration_h, _links_above(case), case.units.station, p_mw)


def _links_above(case: Case) -> Ints:
    """By unit: the most cascade links that lead, one after another, to its reservoir."""
    above, count = np.zeros(len(case.reservoirs), np.int64), np.full(len(case.units), -1)
    for _ in range(len(above)):
        np.maximum.at(above, case.rivers.target, above[case.rivers.source] + 1)
    switches = case.plants.switches
    count[case.plant_unit[switches]] = above[case.plants.reservoir[switches]]
    return count


def links(market: Market, columns: dict[str, Ints], rows: dict[str, Ints]) -> Links:
    lakes, none = market.case.reservoirs, np.empty((market.case.n_periods, 0), np.int64)
    stores = (lakes.max_volume_hm3 - lakes.min_volume_hm3).max(axis=0) > 0
    balances = rows.get("water_balance", none)[:, stores]
    shared = [rows[name].ravel() for name in rows.keys() & (market.form.shared | _RIVER_ROWS)]
    linking = np.sort(np.concatenate([balances.ravel(), *shared]))
    stored, release = (columns.get(x, none)[:, stores] for x in ("stored", "release_m3_per_s"))
    return Links(linking, balances, stored, release)


def outage_pairs(market: Market, columns: dict[str, Ints]) -> Pairs:
    if not len(outages := market.case.outages):
        return NO_PAIRS
    grid = market.case.grid
    return Pairs(
        x=columns["flow_mw"],
        other=outages.branch,
        group=grid.topology_of,
        holds=outages.secured,
        share=outages.share,
        limit=grid.branches.emergency_mw,
    )


def knapsacks(market: Market, columns: dict[str, Ints], width: int) -> Rows:
    """Only those that some on/off values would break."""
    (most_mw, needed_mw), (least_mw, room_mw) = (
        capacity_needed(market.case),
        room_for_minima(market.case),
    )
    weights, upper = np.vstack([-most_mw, least_mw]), np.append(-needed_mw, room_mw)
    on = np.tile(columns.get("on", most_mw.astype(np.int64)), (2, 1))
    matrix = sp.csr_array(
        (weights.ravel(), on.ravel(), on.shape[1] * np.arange(len(on) + 1)), (len(on), width)
    )
    return inequalities(matrix, upper)[
        (np.maximum(weights, 0).sum(axis=1) > upper) & weights.any(axis=1)
    ]


def cell_choices(market: Market, columns: dict[str, Ints], rows: dict[str, Ints]) -> Choices:
    production = market.hydraulics.production
    if not isinstance(production, Production) or "cell" not in columns:
        return Choices(_NONE, _NONE, np.empty((0, 1)), _NONE, _NONE, _NONE)
    vertices = production.vertices
    _, first, option = np.unique(
        vertices.state[vertices.on], return_index=True, return_inverse=True
    )
    group = np.unique(vertices.slot[vertices.on][first], return_inverse=True)[1]
    position = vertices.position(market.case)[vertices.on]
    return Choices(
        columns["weight"][vertices.on], option, position, group, columns["cell"], rows["one_cell"]
    )


def branching_hints(
    market: Market, columns: dict[str, Ints], n_columns: int
) -> tuple[Ints, Floats]:
    family, size = np.zeros(n_columns, np.int64), np.ones(n_columns)
    if "on" in columns:
        case = market.case
        family[columns["on"]] = 1 + np.arange(len(case.units))
        size[columns["on"]] += np.abs(case.stations.min_p_mw[:, case.units.station])
    if "n_starts" in columns:
        paying = paying_for_starts(case)
        family[columns["n_starts"]] = -1 - paying
        size[columns["n_starts"]] += np.atleast_2d(case.units.startup_price).max(axis=0)[paying]
    return family, size
