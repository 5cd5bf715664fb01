"""How a market is cleared, as against which market."""

from dataclasses import dataclass

import numpy as np

from hydromarket.case.options import is_number, require
from hydromarket.solve.search.backends import solver_name

PRICING_RULES = ("fixed", "relaxed", "convex_hull")


@dataclass
class Settings:
    """As in `clear`."""

    mip_gap: float
    time_limit_s: float
    solver: str
    progress: bool | None
    pricing: str = "fixed"
    lost_opportunity: bool = False
    refine: bool = False

    def __post_init__(self) -> None:
        gap, limit_s = self.mip_gap, self.time_limit_s
        require("mip_gap", gap, is_number(gap) and 0 <= gap < np.inf, "a share of at least 0")
        require("time_limit_s", limit_s, is_number(limit_s) and limit_s > 0, "above 0")
        require(
            "progress", self.progress, self.progress in (None, True, False), "None, True or False"
        )
        require(
            "pricing",
            self.pricing,
            self.pricing in PRICING_RULES,
            f"one of {', '.join(PRICING_RULES)}",
        )
        for name in ("lost_opportunity", "refine"):
            require(
                name, getattr(self, name), getattr(self, name) in (True, False), "True or False"
            )
        alone = self.pricing == "fixed" and not self.lost_opportunity
        require(
            "refine",
            self.refine,
            alone or not self.refine,
            "False with lost_opportunity or another pricing than 'fixed', which need the "
            "interpolated curves",
        )
        self.mip_gap, self.time_limit_s, self.solver = (
            float(gap),
            float(limit_s),
            solver_name(self.solver),
        )

    @property
    def search_share(self) -> float:
        """Of the time limit; the rest is for the stages that follow."""
        return 0.6 if self.refine or self.lost_opportunity or self.pricing == "convex_hull" else 1.0

    @property
    def recorded(self) -> dict[str, object]:
        return {name: value for name, value in vars(self).items() if name != "progress"}
