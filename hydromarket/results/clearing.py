"""The summary that `clear` returns."""

from dataclasses import asdict, dataclass
from math import isnan, nan
from typing import Any

_NOTABLE_ERROR_PERCENT = 0.01


@dataclass(frozen=True)
class Clearing:
    """How the market cleared. The schedule and the prices are in `net.res_market_*`."""

    status: str  # "optimal" if the gap is within `mip_gap`, otherwise "time_limit" or "stalled"
    welfare: float  # accepted bids less cost
    cost: float  # accepted offers, start-ups, no-load, shortages and the change in future cost
    bound: float  # no schedule on the plants' interpolated curves has a higher welfare
    gap: float  # (bound - welfare) / max(1, min(|welfare|, |cost|)), before any refinement
    seconds: float
    unrefined_welfare: float = nan  # with `refine`: the welfare that `bound` and `gap` refer to
    pricing_gap: float = nan  # of convex hull prices, as a share of what `gap` is a share of
    refined_bound: float = nan  # with `refine`: no schedule on the true curves has more welfare
    refined_gap: float = nan  # as `gap`, from `welfare` to `refined_bound`
    hydro_error_percent: float = nan  # the worst plant's mean distance from its true output
    hydro_error_plant: str = ""  # that plant

    def __repr__(self) -> str:
        money = {"welfare": self.welfare, "bound": self.bound, "cost": self.cost}
        figures = {name: f"{value:,.2f}" for name, value in money.items() if not isnan(value)}
        if not isnan(self.gap):
            figures["gap"] = f"{self.gap:.3%}"
        width = max(map(len, figures.values()))
        lines = [f"  {name:<8}{figure:>{width}}" for name, figure in figures.items()]
        if not isnan(self.unrefined_welfare):
            lines.append(
                "Bound and gap are those before refinement, at a welfare of "
                f"{self.unrefined_welfare:,.2f}."
            )
        lines += physics_notes(asdict(self))
        if not isnan(self.pricing_gap):
            lines.append(f"Convex hull prices, to a gap of {self.pricing_gap:.4%}.")
        return "\n".join([f"Market cleared in {self.seconds:.1f} s: {self.status}", *lines])


def physics_notes(summary: dict[str, Any]) -> list[str]:
    """How a clearing stands to the true production function. Older results lack these fields."""
    bound, gap, error = (
        summary.get(name, nan) for name in ("refined_bound", "refined_gap", "hydro_error_percent")
    )
    notes = []
    if not isnan(bound):
        more = "." if isnan(gap) else f", a gap of {gap:.3%}."
        notes.append(f"No schedule on the true curves has a welfare above {bound:,.2f}{more}")
    if error > _NOTABLE_ERROR_PERCENT:
        remedy = "; refine=True (--refine) removes that." if isnan(bound) else "."
        notes.append(
            f"The output of {summary['hydro_error_plant']} is {error:.2f}% off its true curve on "
            f"average{remedy}"
        )
    return notes
