"""A window's market, steered by its guide.

What the window leaves to the later periods is paid for at its worth in the guide. That alone would
leave ties open, and would let the window empty a lake whose worth the guide has put a little too
low. So of equal schedules it takes the one nearest to the guide's levels, and beyond a narrow band
around those the worth changes against it. Within the band the prices are those of the worth alone.
"""

from dataclasses import dataclass, replace

import cvxpy as cp
import numpy as np

from hydromarket.arrays import Flags, Floats
from hydromarket.auction.rolling.window import changed, window
from hydromarket.case.case import Case
from hydromarket.case.water.future import Future
from hydromarket.families.every_family import FAMILIES
from hydromarket.families.family import Guide, Target
from hydromarket.model.formulate import formulate
from hydromarket.model.formulation import Formulation
from hydromarket.model.market import Market

_BAND = 0.5  # in MW, MWh, m3/s or hours of that; far more than the step that chooses a price
# Against spill, of leaving less and more than the guide. No water is spilled for an estimate.
_TIE_BREAK_WEIGHTS = {True: np.array([100, 100]), False: np.array([100, 0.01])}  # by exactness
_LEAST_WORTH = 1e-4  # of an estimate; below this it is the interior point's noise


@dataclass(frozen=True)
class Steering:
    """How closely a window is held to its guide."""

    markup: float  # the share by which a worth changes beyond the band
    shares_out_starts: bool = True
    holds_stocks: bool = False  # then it must leave at least the guide's water, energy and budgets


USUAL = Steering(markup=0.5)
LOOSE = Steering(markup=0.02, shares_out_starts=False)
STRICT = Steering(markup=0.5, holds_stocks=True)


def steered_market(guide: Guide, steering: Steering, elapsed_h: float) -> Market:
    """The guide's window, which begins so many hours into the horizon."""
    case = window(guide.rest, guide.n_seen)
    n_lakes = len(case.reservoirs)
    case = replace(case, future=Future(np.zeros(n_lakes), np.empty(0), np.empty((0, n_lakes))))
    if steering.shares_out_starts and len(case.units):
        case = changed(case, [{"units": {"max_startups": _most_starts(guide, case, elapsed_h)}}])
    market = formulate(case)
    if targets := [each for family in FAMILIES for each in family.targets(guide, market)]:
        _steer(market.form, targets, steering, guide.is_exact)
    return market


def _most_starts(guide: Guide, case: Case, elapsed_h: float) -> Floats:
    """By unit, since the horizon began: the guide's starts, and a share of those it leaves unused.

    A relaxation starts units only in part, so it needs fewer starts than a schedule does.
    """
    units, starts = case.units, guide.solution.values("start")
    share = (elapsed_h + case.duration_h.sum()) / (elapsed_h + guide.rest.duration_h.sum())
    paced = np.maximum(share * (units.max_startups - starts.sum(axis=0)), units.earlier_starts)
    allowed = np.ceil(paced + starts[: guide.last + 1].sum(axis=0) - 1e-6)
    return np.minimum(allowed, units.max_startups)


def _steer(form: Formulation, targets: list[Target], steering: Steering, is_exact: bool) -> None:
    quantity = cp.hstack([each.quantity for each in targets])
    level = np.concatenate([each.level for each in targets])
    worth = np.concatenate([each.worth for each in targets])
    worth = np.where(is_exact | (np.abs(worth) > _LEAST_WORTH), worth, 0)
    is_stock = np.concatenate([np.full(len(each.level), each.is_stock) for each in targets])
    form.costs.append(-worth @ (quantity - np.nan_to_num(level)))
    must_hold: Flags = is_stock & steering.holds_stocks
    # By entry, below and then above its level.
    room = np.where([must_hold & (worth >= 0), must_hold & (worth < 0)], 0, np.inf)
    room[:, np.isnan(level)] = 0
    near = form.variable("near_guide", 0, np.minimum(room, _BAND))
    far = form.variable("off_guide", 0, room)
    deviation = near[1] + far[1] - near[0] - far[0]
    form.equal("guide", quantity - deviation, np.nan_to_num(level), where=~np.isnan(level))
    form.costs.append(cp.sum(far @ (steering.markup * np.abs(worth))))
    form.tie_breaks.append(cp.sum(_TIE_BREAK_WEIGHTS[is_exact] @ (near + far)))
