"""The limits that a diagnosis may break, what breaking each costs, and how to say so."""

from dataclasses import dataclass, replace

from hydromarket.case.water.reservoirs import HM3_PER_M3_PER_S_H


@dataclass(frozen=True)
class Limit:
    """Of two limits in conflict, the cheaper is the one reported as missed, with a size."""

    owner: str  # what the constraint's columns are: "node", "unit", "station", "pair" or a table
    column: str
    price: float  # per unit of the constraint; a MWh of shortage costs 1
    unit: str
    missed: str  # follows the element's name; {} is the size
    scale: float = 1.0  # from the constraint's unit to `unit`
    by_duals: bool = True  # otherwise only a probe can tell that it is in the way


def _water(column: str, price: float, missed: str) -> Limit:
    return Limit("hydro_reservoir", column, price, "hm3", missed, HM3_PER_M3_PER_S_H)


def _exceeded(owner: str, column: str, unit: str, price: float = 1e3) -> Limit:
    return Limit(owner, column, price, unit, f"cannot keep to {column}: it is {{}} {unit} off")


def _state(column: str, missed: str, owner: str = "unit", unit: str = "periods") -> Limit:
    return Limit(owner, column, 1e6, unit, missed, by_duals=False)


def _switching_ramp(column: str) -> Limit:
    """Between starts and stops its row is the unit's maximum, whose dual it may take."""
    return replace(_exceeded("unit", column, "MW"), by_duals=False)


_PLANE = Limit("hydro_plane", "plane", 1e5, "MW", "lies {} MW below the output of its plant")

# Inequalities, and equalities whose left side comes out too large.
TOO_MUCH = {
    "power_balance": Limit(
        "node", "surplus", 1, "MW", "has a surplus of {} MW that nothing can take"
    ),
    "water_balance": _water(
        "min_volume_hm3", 300, "runs out of water: {} hm3 short of min_volume_hm3"
    ),
    "storage_balance": Limit("storage", "min_e_mwh", 100, "MWh", "is {} MWh short of min_e_mwh"),
    "final_volume": _water(
        "min_final_volume_hm3", 0.02, "cannot reach its final volume: {} hm3 short"
    ),
    "storage_final_energy": Limit(
        "storage", "min_final_e_mwh", 0.5, "MWh", "cannot reach its final energy: {} MWh short"
    ),
    "min_spill": _exceeded("hydro_reservoir", "min_spill_m3_per_s", "m3/s"),
    "max_spill": _exceeded("hydro_reservoir", "max_spill_m3_per_s", "m3/s"),
    "release_ramp_up": _exceeded("hydro_reservoir", "release_ramp_m3_per_s_per_h", "m3/s", 1e4),
    "release_ramp_down": _exceeded("hydro_reservoir", "release_ramp_m3_per_s_per_h", "m3/s", 1e4),
    "max_discharge": _exceeded("hydro_plant", "max_discharge_m3_per_s", "m3/s"),
    "outer_plane": _PLANE,
    "inner_plane": _PLANE,
    "reserve_plane": _PLANE,
    "min_flow": _exceeded("cascade_link", "min_flow_m3_per_s", "m3/s", 1),
    "max_flow": _exceeded("cascade_link", "max_flow_m3_per_s", "m3/s"),
    "reserve_requirement": Limit(
        "power_reserve", "p_mw", 0.1, "MW", "is {} MW short of its requirement"
    ),
    "group_min": Limit("group_limit", "min_value", 0.01, "", "is {} short of its min_value"),
    "group_max": Limit("group_limit", "max_value", 0.01, "", "is {} above its max_value"),
    "reserve_response": _exceeded("power_reserve_offer", "response_time_h", "MW"),
    "offer_order_min": _exceeded("station", "min_p_mw", "MW"),
    "ramp_up": _exceeded("unit", "ramp_up_mw_per_h", "MW"),
    "ramp_down": _exceeded("unit", "ramp_down_mw_per_h", "MW"),
    "initial_ramp_up": _exceeded("unit", "ramp_up_mw_per_h", "MW"),
    "initial_ramp_down": _exceeded("unit", "ramp_down_mw_per_h", "MW"),
    "startup_ramp": _switching_ramp("startup_ramp_mw"),
    "shutdown_ramp": _switching_ramp("shutdown_ramp_mw"),
    "must_run": _state("must_run", "must run, but cannot"),
    "held_on": _state("min_up_h", "must stay on for min_up_h, but cannot"),
    "held_off": _state("min_down_h", "must stay off for min_down_h, but cannot"),
    "min_up": _state("min_up_h", "must stay on for min_up_h, but cannot"),
    "min_down": _state("min_down_h", "must stay off for min_down_h, but cannot"),
    "max_startups": _state("max_startups", "needs {} starts beyond max_startups", unit="starts"),
    "trajectory_time": _state("trajectory", "has no time for its trajectories between two runs"),
    "trajectory_too_soon": _state("trajectory", "has no time for its trajectory before a start"),
    "trajectory_under_way": _state("initial_trajectory_h", "must finish its start-up, but cannot"),
    "pump_min": _exceeded("hydro_pump", "min_p_mw", "MW"),
    "pump_or_generate": _state("exclusive", "must run together with a plant", "pair"),
    "initial_shutdown_ramp": _state(
        "shutdown_ramp_mw", "must stop from an initial_p_mw above shutdown_ramp_mw"
    ),
}

# Equalities whose left side comes out too small.
TOO_LITTLE = {
    "power_balance": Limit("node", "shortage", 1, "MW", "is {} MW short of its demand"),
    "water_balance": _water("max_volume_hm3", 300, "overflows: {} hm3 above max_volume_hm3"),
    "storage_balance": Limit("storage", "max_e_mwh", 100, "MWh", "is {} MWh above max_e_mwh"),
}

# Neither has an element of its own.
LOOP_PRICE = 1e4
ADDED_PRICE = 1e-2
