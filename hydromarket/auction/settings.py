"""How a market is cleared, as against which market."""

from dataclasses import dataclass

from hydromarket.case.options import check_options, require
from hydromarket.messages import Keyword
from hydromarket.options import SOLVING_OPTIONS
from hydromarket.solve.search.mip.backends import solver_name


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
        check_options(self, SOLVING_OPTIONS)
        alone = self.pricing == "fixed" and not self.lost_opportunity
        require(
            "refine",
            self.refine,
            alone or not self.refine,
            "False with "
            + Keyword("lost_opportunity")
            + " or another pricing than 'fixed', which need the interpolated curves",
        )
        self.mip_gap, self.time_limit_s = float(self.mip_gap), float(self.time_limit_s)
        self.solver = solver_name(self.solver)

    @property
    def search_share(self) -> float:
        """Of the time limit; the rest is for the stages that follow."""
        return 0.6 if self.refine or self.lost_opportunity or self.pricing == "convex_hull" else 1.0

    @property
    def recorded(self) -> dict[str, object]:
        return {name: value for name, value in vars(self).items() if name != "progress"}
