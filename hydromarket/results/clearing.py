"""The summary that `clear` returns."""

from dataclasses import asdict, dataclass
from math import isclose, isnan, nan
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
        summary = asdict(self)
        figures = {
            name: f"{value:,.2f}" for name, value in money(summary).items() if not isnan(value)
        }
        if not isnan(self.gap):
            figures["gap"] = f"{self.gap:.3%}"
        width = max(map(len, figures.values()))
        lines = [f"  {name:<8}{figure:>{width}}" for name, figure in figures.items()]
        lines += physics_notes(summary)
        if not isnan(self.pricing_gap):
            lines.append(f"Convex hull prices, to a gap of {self.pricing_gap:.4%}.")
        return "\n".join([f"Market cleared in {self.seconds:.1f} s: {self.status}", *lines])


def is_least_cost(summary: dict[str, Any]) -> bool:
    """Whether no bid adds to the welfare, as with fixed demand: it is then minus the cost."""
    return isclose(summary["welfare"], -summary["cost"], rel_tol=1e-12, abs_tol=1e-6)


def money(summary: dict[str, Any]) -> dict[str, float]:
    """The sums to tell a reader, the most telling first. A negative welfare tells little."""
    leads_with_cost = summary["welfare"] < 0 or is_least_cost(summary)
    order = ("cost", "welfare", "bound") if leads_with_cost else ("welfare", "bound", "cost")
    return {name: summary[name] for name in order}


def physics_notes(summary: dict[str, Any]) -> list[str]:
    """How a clearing stands to the true production function. Older results lack these fields."""
    fields = ("unrefined_welfare", "refined_bound", "refined_gap", "hydro_error_percent")
    before, bound, gap, error = (summary.get(name, nan) for name in fields)
    noun, beyond, sign = (
        ("cost", "below", -1) if is_least_cost(summary) else ("welfare", "above", 1)
    )
    notes = []
    if not isnan(before):
        notes.append(
            f"Bound and gap are those before refinement, at a {noun} of {sign * before + 0:,.2f}."
        )
    if not isnan(bound):
        more = "." if isnan(gap) else f", a gap of {gap:.3%}."
        notes.append(
            f"No schedule on the true curves has a {noun} {beyond} {sign * bound + 0:,.2f}{more}"
        )
    if error > _NOTABLE_ERROR_PERCENT:
        remedy = "; refine=True (--refine) removes that." if isnan(bound) else "."
        notes.append(
            f"The output of {summary['hydro_error_plant']} is {error:.2f}% off its true curve on "
            f"average{remedy}"
        )
    return notes
