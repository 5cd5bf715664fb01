"""`hydro_curve_from_nameplate`: writes a rating's curve and zones into the net."""

from __future__ import annotations

from collections.abc import Mapping
from numbers import Real

import numpy as np
from pandapower import pandapowerNet

from hydromarket.arrays import Floats, Ints
from hydromarket.edit.create_curves import create_forbidden_zones, create_hydro_curves
from hydromarket.edit.nameplate.curve import choose_heads_m, curve_points, zones_mw
from hydromarket.edit.nameplate.efficiency import EfficiencyPercent
from hydromarket.edit.nameplate.rating import Rating, read_rating
from hydromarket.edit.nameplate.reach import reachable_heads_m
from hydromarket.errors import InputError
from hydromarket.tables.checks.references import check_keys, check_references
from hydromarket.tables.declaration.water_schema import HYDRO_PLANT
from hydromarket.tables.faults import Faults
from hydromarket.tables.inputs import Inputs
from hydromarket.tables.keys import frame_of, numbers
from hydromarket.tables.keywords import spellchecked

_ORIGIN = "nameplate"  # tells our zones from the user's, which a second call must keep


@spellchecked
def hydro_curve_from_nameplate(
    net: pandapowerNet,
    hydro_plant: int,
    rated_p_mw: float,
    rated_head_m: float,
    rated_discharge_m3_per_s: float,
    *,
    units: int = 1,
    turbine: str = "francis",
    efficiency_percent: EfficiencyPercent | None = None,
    min_loading_percent: float | None = None,
) -> Ints:
    """Give a hydro plant a curve from its rated power, head and discharge.

    The curve covers the heads that the plant can reach, so create the reservoir and both level
    curves first. It replaces any curve that the plant has, and the forbidden zones of an
    earlier call.

    Args:
        net: The net.
        hydro_plant: The plant's index in `net.hydro_plant`.
        rated_p_mw: The power of all units together.
        rated_head_m: The net head at which the turbines take their most.
        rated_discharge_m3_per_s: The flow through all units together.
        units: How many equal units there are.
        turbine: "francis", "kaplan" or "pelton".
        efficiency_percent: A number; a dict or Series by loading in percent; or a DataFrame
            with a row for each loading and a column for each net head. Loading is a unit's
            discharge against the most that it takes at that head. By default the plant's own
            `efficiency_percent`, or else what the three rated figures imply.
        min_loading_percent: The least loading of a running unit. By default the efficiency
            table's first loading, or 0. Gaps between the units' ranges become rows of
            `forbidden_zone`.

    Returns:
        The indices of the new rows of `net.hydro_curve`.

    Raises:
        InputError: There is no such plant, or the figures are impossible. The net is unchanged.
    """
    plants = frame_of(net, "hydro_plant")
    if not isinstance(hydro_plant, Real) or hydro_plant not in plants.index:
        raise InputError(
            f"hydro_plant, row {hydro_plant}: there is no such row; create it before its curve"
        )
    own_percent = numbers(plants, "efficiency_percent")
    chosen = plants.index == hydro_plant
    if efficiency_percent is None and np.isfinite(own_percent[chosen][0]):
        efficiency_percent = own_percent[chosen][0]
    figures = rated_p_mw, rated_head_m, rated_discharge_m3_per_s
    rating = read_rating(*figures, units, turbine, efficiency_percent, min_loading_percent)
    draft = pandapowerNet(dict(net))  # so that a refusal leaves the net as it was
    if efficiency_percent is not None:
        # `hydro_error` and `refine` would put a constant in the place of a table.
        table = rating.efficiency
        own_percent[chosen] = 100 * table.values[0, 0] if table.constant else np.nan
        draft["hydro_plant"] = plants.assign(efficiency_percent=own_percent)
    drop_earlier(draft, hydro_plant)
    rows = add_curves(draft, {int(hydro_plant): rating})
    net.update(draft)
    return rows


def add_curves(net: pandapowerNet, ratings: Mapping[int, Rating]) -> Ints:
    """For plants that have no curve. Returns the points' index."""
    reach_m = reachable_heads_m(_read_inputs(net), ratings)
    heads_m = {plant: choose_heads_m(ratings[plant], *reach_m[plant]) for plant in ratings}
    zones = {plant: zones_mw(ratings[plant], heads_m[plant]) for plant in ratings}
    create_forbidden_zones(net, *_columns(zones), origin=_ORIGIN)
    points = {plant: curve_points(ratings[plant], heads_m[plant]) for plant in ratings}
    return create_hydro_curves(net, *_columns(points))


def _read_inputs(net: pandapowerNet) -> Inputs:
    """Without the checks that a market still being built cannot pass."""
    faults = Faults()
    inputs = Inputs(net, faults)
    check_references(net, HYDRO_PLANT, inputs["hydro_plant"], faults)
    check_keys(net, faults)
    faults.raise_any()
    return inputs


def drop_earlier(net: pandapowerNet, plant: int) -> None:
    if len(curve := frame_of(net, "hydro_curve")):
        net["hydro_curve"] = curve[numbers(curve, "hydro_plant") != plant].copy()
    if "origin" in (zones := frame_of(net, "forbidden_zone")):
        ours = (numbers(zones, "hydro_plant") == plant) & zones.origin.isin([_ORIGIN])
        net["forbidden_zone"] = zones[~ours].copy()


def _columns(by_plant: Mapping[int, Floats]) -> list[np.ndarray]:
    owners = np.repeat(list(by_plant), [len(rows) for rows in by_plant.values()])
    return [owners, *np.vstack(list(by_plant.values())).T]
