"""The summary that `clear` returns."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Clearing:
    """How the market cleared. The schedule and the prices are in `net.res_market_*`."""

    status: str  # "optimal" if the gap is within `mip_gap`, otherwise "time_limit"
    welfare: float  # accepted bids less cost
    cost: float  # accepted offers, start-ups, no-load and unserved load
    bound: float  # no schedule has a higher welfare
    gap: float  # (bound - welfare) / max(1, min(|welfare|, |cost|))
    seconds: float

    def __repr__(self) -> str:
        figures = {
            "welfare": f"{self.welfare:,.2f}",
            "bound": f"{self.bound:,.2f}",
            "cost": f"{self.cost:,.2f}",
            "gap": f"{self.gap:.3%}",
        }
        width = max(map(len, figures.values()))
        lines = [f"  {name:<8}{figure:>{width}}" for name, figure in figures.items()]
        return "\n".join([f"Market cleared in {self.seconds:.1f} s: {self.status}", *lines])
