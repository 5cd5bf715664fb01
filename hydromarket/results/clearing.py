"""The summary that `clear` returns."""

from dataclasses import dataclass
from math import isnan, nan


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
        if not isnan(self.pricing_gap):
            lines.append(f"Convex hull prices, to a gap of {self.pricing_gap:.4%}.")
        return "\n".join([f"Market cleared in {self.seconds:.1f} s: {self.status}", *lines])
