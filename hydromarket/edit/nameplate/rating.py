"""A plant of equal units, and its limits by head: the paper's figure 1."""

from dataclasses import dataclass
from math import inf
from numbers import Real

from hydromarket.case.water.physics import MW_PER_M_PER_M3_PER_S
from hydromarket.edit.nameplate.efficiency import Efficiency, EfficiencyPercent, read_efficiency
from hydromarket.errors import InputError, warn
from hydromarket.messages import Given
from hydromarket.tables.faults import choose_from

# Below the rated head, the flow through open gates goes with this power of the head. A Kaplan's
# blades make up for part of the loss.
HEAD_EXPONENTS = {"francis": 0.5, "kaplan": 0.2, "pelton": 0.5}
MOST_UNITS = 200
_MOST_MISMATCH = 1.25  # between the rated power and what the rated head and discharge give


@dataclass(frozen=True)
class Rating:
    """Power and discharge are those of all units together."""

    p_mw: float
    head_m: float
    discharge_m3_per_s: float
    units: int
    head_exponent: float
    efficiency: Efficiency
    min_loading: float

    def turbine_mw(self, head_m: float) -> float:
        """What the turbines could give if the generators took it."""
        return self._open_m3_per_s(head_m) * self._mw_per_m3_per_s(head_m)

    def most_discharge_m3_per_s(self, head_m: float) -> float:
        return min(self._open_m3_per_s(head_m), self.p_mw / self._mw_per_m3_per_s(head_m))

    def _open_m3_per_s(self, head_m: float) -> float:
        return self.discharge_m3_per_s * min(head_m / self.head_m, 1) ** self.head_exponent

    def _mw_per_m3_per_s(self, head_m: float) -> float:
        return MW_PER_M_PER_M3_PER_S * head_m * float(self.efficiency.at(1, head_m))


def read_rating(
    p_mw: float,
    head_m: float,
    discharge_m3_per_s: float,
    units: int,
    turbine: str,
    efficiency_percent: EfficiencyPercent | None,
    min_loading_percent: float | None = None,
) -> Rating:
    """Check a nameplate. Without an efficiency, it has the one that its figures imply."""
    figures = {"p_mw": p_mw, "head_m": head_m, "discharge_m3_per_s": discharge_m3_per_s}
    for name, value in figures.items():
        if not (isinstance(value, Real) and 0 < value < inf):
            raise InputError(Given(f"rated_{name}", repr(value)) + " must be a number above 0")
    if not (isinstance(units, Real) and units in range(1, MOST_UNITS + 1)):
        raise InputError(
            Given("units", repr(units)) + f" must be a whole number from 1 to {MOST_UNITS}"
        )
    if (exponent := HEAD_EXPONENTS.get(str(turbine).lower())) is None:
        raise InputError(
            Given("turbine", repr(turbine)) + f" {choose_from(turbine, HEAD_EXPONENTS)}"
        )
    if efficiency_percent is None:
        efficiency_percent = _implied_percent(p_mw, head_m, discharge_m3_per_s)
    efficiency = read_efficiency(efficiency_percent)
    least = _min_loading(min_loading_percent, efficiency)
    rating = Rating(p_mw, head_m, discharge_m3_per_s, int(units), exponent, efficiency, least)
    if not 1 / _MOST_MISMATCH < rating.turbine_mw(head_m) / p_mw < _MOST_MISMATCH:
        warn(
            f"rated_p_mw is {p_mw:g}, but {discharge_m3_per_s:g} m3/s at {head_m:g} m give "
            f"{rating.turbine_mw(head_m):.4g} MW; power and discharge are those of all units"
        )
    return rating


def _implied_percent(p_mw: float, head_m: float, discharge_m3_per_s: float) -> float:
    percent = 100 * p_mw / (MW_PER_M_PER_M3_PER_S * head_m * discharge_m3_per_s)
    if not 50 <= percent <= 100:
        raise InputError(
            f"{p_mw:g} MW from {discharge_m3_per_s:g} m3/s at {head_m:g} m is an efficiency of "
            f"{percent:.0f}%; give the power and discharge of all units together, or "
            "efficiency_percent"
        )
    return percent


def _min_loading(percent: float | None, efficiency: Efficiency) -> float:
    least = float(efficiency.loadings[0])
    if percent is None:
        return least
    if not (isinstance(percent, Real) and least <= percent / 100 < 1):
        raise InputError(
            Given("min_loading_percent", repr(percent))
            + f" must be below 100 and at least {100 * least:g}, "
            "the least loading that has an efficiency"
        )
    return percent / 100
