"""Creates the curves of plants and reservoirs."""

from __future__ import annotations

from collections.abc import Sequence
from math import nan
from typing import Any

import numpy as np
from numpy.polynomial.polynomial import polyval
from numpy.typing import ArrayLike
from pandapower import pandapowerNet

from hydromarket.edit.signatures import append_some, arguments, documented, plural
from hydromarket.errors import InputError
from hydromarket.tables.declaration import water_schema
from hydromarket.tables.keys import frame_of, numbers

_POLYNOMIAL_SAMPLES = 17


@documented(water_schema.HYDRO_CURVE)
def create_hydro_curve(
    net: pandapowerNet,
    hydro_plant: int,
    head_m: ArrayLike,
    discharge_m3_per_s: ArrayLike,
    p_mw: ArrayLike,
    *,
    index: ArrayLike | None = None,
    **kwargs: Any,
) -> Any:
    """Add points to a plant's curve of output against discharge and head."""
    columns = arguments(water_schema.HYDRO_CURVE, locals())
    return append_some(net, water_schema.HYDRO_CURVE, columns, index)


@documented(water_schema.HYDRO_PLANE)
def create_hydro_plane(
    net: pandapowerNet,
    hydro_plant: int,
    p_mw: ArrayLike,
    mw_per_m3_per_s: ArrayLike,
    mw_per_hm3: ArrayLike = nan,
    mw_per_spill_m3_per_s: ArrayLike = nan,
    *,
    index: ArrayLike | None = None,
    **kwargs: Any,
) -> Any:
    """Limit a plant's output by one plane or several, in place of a curve."""
    columns = arguments(water_schema.HYDRO_PLANE, locals())
    return append_some(net, water_schema.HYDRO_PLANE, columns, index)


@documented(
    water_schema.FOREBAY_CURVE,
    polynomial="in place of `elevation_m`, the coefficients of the level in the volume, constant "
    "first. It is sampled at `volume_hm3`, by default across the reservoir's volume "
    "limits",
)
def create_forebay_curve(
    net: pandapowerNet,
    reservoir: int,
    volume_hm3: ArrayLike | None = None,
    elevation_m: ArrayLike | None = None,
    *,
    polynomial: Sequence[float] | None = None,
    index: ArrayLike | None = None,
    **kwargs: Any,
) -> Any:
    """Add points to the curve of a reservoir's level against its volume."""
    columns = arguments(water_schema.FOREBAY_CURVE, locals())
    if polynomial is not None:
        _sample(net, columns, polynomial, "volume_hm3", reservoir)
    return append_some(net, water_schema.FOREBAY_CURVE, columns, index)


@documented(
    water_schema.TAILRACE_CURVE,
    polynomial="in place of `elevation_m`, the coefficients of the level in the release, constant "
    "first. It is sampled at `release_m3_per_s`, by default across the reservoir's "
    "release limits or, without an upper one, up to the plant's largest discharge",
)
def create_tailrace_curve(
    net: pandapowerNet,
    hydro_plant: int,
    release_m3_per_s: ArrayLike | None = None,
    elevation_m: ArrayLike | None = None,
    *,
    polynomial: Sequence[float] | None = None,
    index: ArrayLike | None = None,
    **kwargs: Any,
) -> Any:
    """Add points to the curve of the level below a plant against the release."""
    columns = arguments(water_schema.TAILRACE_CURVE, locals())
    if polynomial is not None:
        curve = frame_of(net, "hydro_curve")
        discharges = numbers(curve, "discharge_m3_per_s")[
            numbers(curve, "hydro_plant") == hydro_plant
        ]
        reservoir = _cell(net, "hydro_plant", hydro_plant, "reservoir")
        cap = _cell(net, "hydro_plant", hydro_plant, "max_discharge_m3_per_s")
        most = discharges.max() if discharges.size else cap if cap < np.inf else nan
        _sample(net, columns, polynomial, "release_m3_per_s", reservoir, most)
    return append_some(net, water_schema.TAILRACE_CURVE, columns, index)


@documented(water_schema.FORBIDDEN_ZONE)
def create_forbidden_zone(
    net: pandapowerNet,
    hydro_plant: int,
    min_p_mw: ArrayLike,
    max_p_mw: ArrayLike,
    *,
    index: ArrayLike | None = None,
    **kwargs: Any,
) -> Any:
    """Forbid one range of a plant's output, or several."""
    return append_some(
        net, water_schema.FORBIDDEN_ZONE, arguments(water_schema.FORBIDDEN_ZONE, locals()), index
    )


create_hydro_curves = plural(water_schema.HYDRO_CURVE, create_hydro_curve)
create_hydro_planes = plural(water_schema.HYDRO_PLANE, create_hydro_plane)
create_forbidden_zones = plural(water_schema.FORBIDDEN_ZONE, create_forbidden_zone)
create_forebay_curves = plural(water_schema.FOREBAY_CURVE, create_forebay_curve)
create_tailrace_curves = plural(water_schema.TAILRACE_CURVE, create_tailrace_curve)


def _cell(net: pandapowerNet, table: str, row: float, column: str) -> float:
    frame = frame_of(net, table)
    if row not in frame.index:
        raise InputError(f"{table}, row {row}: there is no such row; create it before its curve")
    return float(numbers(frame, column)[frame.index.get_loc(row)])


def _sample(
    net: pandapowerNet,
    columns: dict[str, Any],
    polynomial: Sequence[float],
    axis: str,
    reservoir: float,
    fallback_most: float = nan,
) -> None:
    """Fill in the points: a net's JSON keeps too few decimals for a quartic's coefficients."""
    if columns["elevation_m"] is not None:
        raise InputError("give either elevation_m or polynomial, not both")
    if columns[axis] is None:
        least = np.nan_to_num(_cell(net, "hydro_reservoir", reservoir, f"min_{axis}"))
        most = _cell(net, "hydro_reservoir", reservoir, f"max_{axis}")
        most = most if np.isfinite(most) else fallback_most
        if np.isnan(most):
            raise InputError(f"give {axis} to sample the polynomial at: there is no max_{axis}")
        columns[axis] = np.unique(np.linspace(least, most, _POLYNOMIAL_SAMPLES))
    columns["elevation_m"] = polyval(np.asarray(columns[axis], float), polynomial)
