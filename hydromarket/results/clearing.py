"""The summary that `clear` returns."""

from dataclasses import asdict, dataclass
from math import isclose, isnan, nan
from typing import Any

_NOTABLE_ERROR_PERCENT = 0.01


@dataclass(frozen=True)
class Clearing:
    """The summary of a cleared market. The schedule and the prices are in `net.res_market_*`.

    Attributes:
        status: "optimal" if the gap is within `mip_gap`. Otherwise "time_limit", "stalled"
            if the solver's accuracy allows no closer proof, or "interrupted" after Ctrl-C in
            the command. From `clear_rolling` it is "complete".
        welfare: The worth of the accepted bids, less `cost`.
        cost: Accepted offers of energy and reserve, starts, no-load, shortages, penalties, and
            the change in the future cost of water.
        bound: No schedule on the plants' interpolated curves has a higher welfare. This is
            proven.
        gap: How far the welfare may be from the best, as a share: `(bound - welfare) / max(1,
            min(abs(welfare), abs(cost)))`, before any refinement.
        seconds: The time taken.
        unrefined_welfare: With `refine`, the welfare that `bound` and `gap` refer to.
        pricing_gap: With convex hull prices, how near to exact they are proven to be, on the
            scale of `gap`.
        refined_bound: With `refine`, no schedule on the true production function has a higher
            welfare.
        refined_gap: With `refine`, the gap from `welfare` to `refined_bound`.
        hydro_error_percent: The mean distance of a plant's scheduled output from its true
            output, for the plant where that is largest.
        hydro_error_plant: The name of that plant.
    """

    status: str
    welfare: float
    cost: float
    bound: float
    gap: float
    seconds: float
    unrefined_welfare: float = nan
    pricing_gap: float = nan
    refined_bound: float = nan
    refined_gap: float = nan
    hydro_error_percent: float = nan
    hydro_error_plant: str = ""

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
