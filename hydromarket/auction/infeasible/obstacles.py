"""The limits of the grid, the water and the storages that, loosened, would lessen the misses."""

from collections.abc import Iterator

import numpy as np

from hydromarket.arrays import Flags
from hydromarket.auction.infeasible.findings import PRESSING, Finding, figure, held
from hydromarket.case.converters import Links, Storages
from hydromarket.case.grid.ratings import RATED_TABLES, can_carry
from hydromarket.families.every_family import TOO_MUCH
from hydromarket.families.owners import owners
from hydromarket.families.storage import power_gains
from hydromarket.results.solution import Solution
from hydromarket.tables.inputs import Inputs


def in_the_way(solution: Solution, inputs: Inputs) -> Iterator[Finding]:
    case = solution.case
    yield from _branches(solution)
    yield from _outages(solution, inputs)
    for name, limit in TOO_MUCH.items():
        if name in solution.compiled.rows and limit.by_duals and not name.endswith("_balance"):
            whose = owners(case, inputs, limit.owner)
            yield from held(
                whose, solution.placed_duals(name, len(whose[1])) < -PRESSING, limit.column
            )
    if len(case.reservoirs):
        yield from _reservoirs(solution, inputs)
    if len(case.pumps):
        yield from _pumps(solution, inputs)
    if len(case.storages):
        yield from _storages(solution, inputs)
    if len(case.links):
        yield from _dclines(solution, inputs)
    if case.options.network:
        yield from _missing_branches(solution, inputs)


def _branches(solution: Solution) -> Iterator[Finding]:
    """A flow stops at its rating, or sooner at an angle limit."""
    branches = solution.case.grid.branches
    whose, congested = (branches.table, branches.element), solution.rating_duals() > PRESSING
    drop_rad = branches.rad_per_mw * solution.values("flow_mw") + branches.shift_rad
    low, high = drop_rad <= branches.min_angle_rad + 1e-7, drop_rad >= branches.max_angle_rad - 1e-7
    yield from held(whose, congested & ~low & ~high, "rating", branches.rating_mw)
    yield from held(whose, congested & low, "min_angle_degree")
    yield from held(whose, congested & high, "max_angle_degree")


def _outages(solution: Solution, inputs: Inputs) -> Iterator[Finding]:
    branches, pair_duals = solution.case.grid.branches, solution.point.pair_duals
    codes = np.array([code for code, dual in pair_duals.items() if dual < -PRESSING], np.int64)
    for period, i, outage, _ in zip(*solution.compiled.program.pairs.decode(codes), strict=True):
        lost = solution.case.outages.branch[outage]
        text = (
            f"is held to {figure(branches.emergency_mw[period, i])} MW after the loss of "
            + inputs.label(branches.table[lost], branches.element[lost])
        )
        yield Finding(branches.table[i], branches.element[i], "outage", period, np.nan, "", text)


def _missing_branches(solution: Solution, inputs: Inputs) -> Iterator[Finding]:
    """Those out of service, or derated to nothing, between a node in need and one that is not."""
    need = solution.duals("power_balance")
    need = np.pad(need, ((0, 0), (0, 1)), constant_values=np.nan)  # for a bus out of service
    for table in (*RATED_TABLES, "dcline"):
        ends = [name for name in inputs[table] if name.endswith("_bus")]
        spread = np.ptp([need[:, solution.case.grid.nodes(inputs, table, e)] for e in ends], axis=0)
        wanted = spread > max(PRESSING, 0.5 * np.nanmax(np.abs(need)))
        out = inputs.series(table, "in_service") == 0
        whose = (np.full(len(inputs[table]), table), inputs[table].index.to_numpy())
        yield from held(whose, wanted & out, "in_service")
        if table in RATED_TABLES:
            derated = wanted & ~out & ~can_carry(inputs, table)
            yield from held(whose, derated, "rating", np.zeros(out.shape))


def _reservoirs(solution: Solution, inputs: Inputs) -> Iterator[Finding]:
    lakes, whose = solution.case.reservoirs, owners(solution.case, inputs, "hydro_reservoir")
    for variable, quantity in (("stored", "volume_hm3"), ("release_m3_per_s", "release_m3_per_s")):
        bound = solution.bound_duals(variable) * ~lakes.soft
        yield from held(whose, bound > PRESSING, f"min_{quantity}")
        yield from held(whose, bound < -PRESSING, f"max_{quantity}")
    # A final volume that is no higher than the least volume may have taken its dual.
    final = solution.placed_duals("final_volume", len(lakes)) < -PRESSING
    yield from held(
        whose, final & (lakes.min_final_volume_hm3 <= lakes.min_volume_hm3), "min_volume_hm3"
    )
    # Water is also wanted for the head that it gives, but that is no reason to blame its uses.
    drained = (final | (solution.bound_duals("stored") > PRESSING)).any(axis=0)
    thirsty = drained & (solution.duals("water_balance") < -PRESSING)
    for column, taken_m3_per_s in (
        ("withdrawal_m3_per_s", lakes.withdrawal_m3_per_s),
        ("evaporation_m3_per_s", lakes.evaporation_m3_per_s),
        ("inflow_m3_per_s", -lakes.inflow_m3_per_s),
    ):
        yield from held(whose, thirsty & (taken_m3_per_s > 0), column)


def _pumps(solution: Solution, inputs: Inputs) -> Iterator[Finding]:
    """One that runs while its water is worth more than its power is at its most."""
    case, pumps = solution.case, solution.case.pumps
    worth = -case.hours * solution.duals("water_balance") @ pumps.lifting(len(case.reservoirs)).T
    gain = worth - solution.duals("power_balance")[:, case.loads.node[pumps.load]]
    running = (solution.values("pump_on") > 0) | (pumps.max_p_mw == 0)
    whose = owners(case, inputs, "hydro_pump")
    yield from held(whose, (gain > PRESSING) & running, "max_p_mw", pumps.max_p_mw)


def _storages(solution: Solution, inputs: Inputs) -> Iterator[Finding]:
    storages, whose = solution.case.storages, owners(solution.case, inputs, "storage")
    bound = solution.bound_duals("storage_e_mwh")
    final = solution.placed_duals("storage_final_energy", len(storages)) < -PRESSING
    empty = (bound > PRESSING) | (final & (storages.min_final_e_mwh <= storages.min_e_mwh))
    yield from held(whose, empty, "min_e_mwh")
    yield from held(whose, empty & (storages.min_e_mwh == 0), "soc_percent")
    yield from held(whose, bound < -PRESSING, "max_e_mwh")
    low, high = _at_power_limits(solution, "storage", storages)
    yield from held(whose, low & storages.scheduled, "min_p_mw")
    yield from held(whose, high & storages.scheduled, "max_p_mw")
    yield from held(whose, (low | high) & ~storages.scheduled, "p_mw")


def _dclines(solution: Solution, inputs: Inputs) -> Iterator[Finding]:
    """Without a `min_p_mw`, the `max_p_mw` holds both ways."""
    links, whose = solution.case.links, owners(solution.case, inputs, "dcline")
    low, high = _at_power_limits(solution, "dcline", links)
    mirrored = links.min_p_mw == -links.max_p_mw
    yield from held(whose, low, "min_p_mw")
    yield from held(whose, high | (low & mirrored), "max_p_mw")


def _at_power_limits(solution: Solution, table: str, record: Storages | Links) -> list[Flags]:
    """Whether a power of two directions presses on its lower limit, and on its upper one."""
    return [gain > PRESSING for gain in power_gains(solution, table, record)]
