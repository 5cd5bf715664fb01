"""Reservoirs, the links between them, and the value of the water that is left."""

from collections.abc import Callable, Iterable

import numpy as np

from hydromarket.arrays import Floats
from hydromarket.case.case import Case
from hydromarket.case.water.reservoirs import HM3_PER_M3_PER_S_H
from hydromarket.families.family import (
    Breach,
    Changes,
    Family,
    Guide,
    Limit,
    Target,
    chosen,
    exceeded,
    hourly_gain,
)
from hydromarket.model.formulation import flat
from hydromarket.model.market import Market
from hydromarket.model.water.envelope import least_volumes_hm3
from hydromarket.results.hydro import hydro_tables, volume_hm3
from hydromarket.results.solution import Solution

_LAKE, _LINK = "hydro_reservoir", "cascade_link"
_RAMP = "release_ramp_m3_per_s_per_h"


def _state(schedule: Solution, n_kept: int) -> Changes:
    rivers = schedule.case.rivers
    sent = rivers.parcels(schedule.evaluated(schedule.market.hydraulics.flow_m3_per_s)[:n_kept])
    return {
        "reservoirs": {
            "initial_volume_hm3": volume_hm3(schedule)[n_kept - 1],
            "initial_release_m3_per_s": schedule.values("release_m3_per_s")[n_kept - 1],
        },
        "rivers": {"earlier": (rivers.earlier + sent).after(rivers.edges_h[n_kept])},
    }


def _final_limits(rest: Case, n_seen: int) -> Changes:
    if not len(lakes := rest.reservoirs):
        return {}
    needed_hm3 = least_volumes_hm3(rest)[n_seen - 1]
    is_needed = ~lakes.soft & (needed_hm3 > lakes.min_volume_hm3[n_seen - 1])
    return {"reservoirs": {"min_final_volume_hm3": np.where(is_needed, needed_hm3, 0)}}


def _targets(guide: Guide, market: Market) -> Iterable[Target]:
    """The volumes, the water on its way, and the releases that a ramp ties to the next period."""
    variables, solution, last = market.form.variables, guide.solution, guide.last
    if not len(lakes := guide.rest.reservoirs):
        return
    yield Target(variables["stored"][-1], guide.level("stored"), guide.worth("stored"))
    if (flow := market.hydraulics.flow_m3_per_s) is not None:
        is_late = market.case.rivers.late_h.ravel() > 0
        planned = solution.evaluated(solution.market.hydraulics.flow_m3_per_s)[: last + 1].ravel()
        level = planned if guide.is_exact else np.full(len(is_late), np.nan)
        yield from chosen(Target(flat(flow), level, _late_worth(guide).ravel(), False), is_late)
    if guide.is_exact:
        up, down = (
            solution.placed_duals(f"release_ramp_{way}", len(lakes), rounded=False)[last + 1]
            for way in ("up", "down")
        )
        name = "release_m3_per_s"
        release = Target(variables[name][-1], guide.level(name), down - up, False)
        yield from chosen(release, np.isfinite(lakes.release_ramp_m3_per_s_per_h[last + 1]))


def _late_worth(guide: Guide) -> Floats:
    """By period of the window and link: the worth of the part of 1 m3/s that arrives after it."""
    solution, rest, rivers = guide.solution, guide.rest, guide.rest.rivers
    value = -solution.placed_duals("water_balance", 0, rounded=False)[guide.merged_into]
    value[: guide.n_seen] = 0
    arrived = rivers.routing.T @ (rest.hours * value[:, rivers.target]).ravel()
    final_per_hm3 = rest.future.value_per_hm3
    if len(rest.future.cut_cost):
        weights = -solution.point.row_duals[solution.compiled.rows["future_cost_cut"]]
        final_per_hm3 = final_per_hm3 + weights @ rest.future.cut_value_per_hm3
    beyond = rivers.late_h * HM3_PER_M3_PER_S_H * final_per_hm3[rivers.target]
    return (arrived.reshape(beyond.shape) + beyond)[: guide.n_seen]


def _pressure(solution: Solution, variable: str) -> Floats:
    """By period and reservoir: the cost of raising the limit that binds, whether hard or soft."""
    lakes = solution.case.reservoirs
    soft = solution.placed_duals(f"{variable}_parts", len(lakes))
    return np.where(lakes.soft, soft, solution.bound_duals(variable))


def _least_volume_gain(solution: Solution, is_final: bool) -> Floats:
    """In the last period, the higher of the least volume and the final volume gets the price."""
    lakes = solution.case.reservoirs
    gain = np.maximum(_pressure(solution, "stored"), 0)
    gain -= solution.placed_duals("final_volume", len(lakes))
    return gain * ((lakes.least_volume_hm3 > lakes.min_volume_hm3) == is_final) / HM3_PER_M3_PER_S_H


def _of_lakes(column: str, cause: str, holds: str, gain: Callable[[Solution], Floats]) -> Limit:
    per = "hm3" if column.endswith("hm3") else "m3/s and hour"
    return Limit(
        _LAKE, column, cause, holds, per, lambda case: getattr(case.reservoirs, column), gain
    )


def _of_links(row: str, holds: str) -> Limit:
    column = f"{row}_m3_per_s"
    return Limit(
        _LINK,
        column,
        "link_limit",
        holds,
        "m3/s and hour",
        lambda case: getattr(case.rivers, column),
        lambda solution: hourly_gain(solution, row),
    )


def _volume_breach(column: str, price: float, missed: str, remedy: str = "") -> Breach:
    return Breach(_LAKE, column, price, "hm3", missed, HM3_PER_M3_PER_S_H, remedy=remedy)


WATER = Family(
    rows={
        "water_balance": _volume_breach(
            "min_volume_hm3", 300, "runs out of water: {} hm3 short of min_volume_hm3"
        ),
        "final_volume": _volume_breach(
            "min_final_volume_hm3",
            0.02,
            "cannot reach its final volume: {} hm3 short",
            "Lower min_final_volume_hm3, or give the reservoir a penalty_price_per_hm3 to let it "
            "end lower.",
        ),
        "min_spill": exceeded(_LAKE, "min_spill_m3_per_s", "m3/s"),
        "max_spill": exceeded(_LAKE, "max_spill_m3_per_s", "m3/s"),
        "release_ramp_up": exceeded(_LAKE, _RAMP, "m3/s", 1e4),
        "release_ramp_down": exceeded(_LAKE, _RAMP, "m3/s", 1e4),
        "min_flow": exceeded(_LINK, "min_flow_m3_per_s", "m3/s", 1),
        "max_flow": exceeded(_LINK, "max_flow_m3_per_s", "m3/s"),
        **dict.fromkeys(["stored_parts", "release_m3_per_s_parts", "future_cost_cut"]),
    },
    shortfalls={
        "water_balance": _volume_breach(
            "max_volume_hm3", 300, "overflows: {} hm3 above max_volume_hm3"
        )
    },
    limits=(
        _of_lakes(
            "min_volume_hm3",
            "empty",
            "must keep at least {} hm3",
            lambda solution: _least_volume_gain(solution, is_final=False),
        ),
        _of_lakes(
            "min_final_volume_hm3",
            "final_volume",
            "must end with at least {} hm3",
            lambda solution: _least_volume_gain(solution, is_final=True),
        ),
        _of_lakes(
            "max_volume_hm3",
            "full",
            "can hold at most {} hm3",
            lambda solution: -_pressure(solution, "stored") / HM3_PER_M3_PER_S_H,
        ),
        _of_lakes(
            "min_release_m3_per_s",
            "release_limit",
            "must release at least {} m3/s",
            lambda solution: (
                _pressure(solution, "release_m3_per_s")
                * (solution.case.reservoirs.min_release_m3_per_s > 0)
                / solution.case.hours
            ),
        ),
        _of_lakes(
            "max_release_m3_per_s",
            "release_limit",
            "may release at most {} m3/s",
            lambda solution: -_pressure(solution, "release_m3_per_s") / solution.case.hours,
        ),
        _of_lakes(
            _RAMP,
            "release_ramp",
            "may change its release by at most {} m3/s an hour",
            lambda solution: hourly_gain(solution, "release_ramp_up", "release_ramp_down"),
        ),
        _of_lakes(
            "min_spill_m3_per_s",
            "spill",
            "must spill at least {} m3/s",
            lambda solution: (
                hourly_gain(solution, "min_spill")
                * (solution.case.reservoirs.min_spill_m3_per_s > 0)
            ),
        ),
        _of_lakes(
            "max_spill_m3_per_s",
            "spill",
            "may spill at most {} m3/s",
            lambda solution: hourly_gain(solution, "max_spill"),
        ),
        _of_links("min_flow", "must carry at least {} m3/s"),
        _of_links("max_flow", "may carry at most {} m3/s"),
    ),
    penalties=("stored_above", "stored_below", "release_m3_per_s_above", "release_m3_per_s_below"),
    tables=lambda cleared: hydro_tables(cleared.schedule, cleared.inputs, cleared.physics),
    state=_state,
    links_periods=lambda case: bool(len(case.reservoirs)),
    final_limits=_final_limits,
    targets=_targets,
)
