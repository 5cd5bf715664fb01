"""`create_<table>` and its plural, for the market and hydro tables.

The singular makes the rows of one element. The plural takes the same arguments, each one value or
a sequence, and makes a row for each entry. As in pandapower, further keywords become columns.
"""

from collections.abc import Sequence
from math import nan
from typing import Any

import numpy as np
from numpy.polynomial.polynomial import polyval
from numpy.typing import ArrayLike
from pandapower import pandapowerNet

from hydromarket.arrays import Ints
from hydromarket.errors import InputError
from hydromarket.tables import schema
from hydromarket.tables.append import append
from hydromarket.tables.column import Table
from hydromarket.tables.keys import frame_of, numbers
from hydromarket.tables.signatures import arguments, documented, plural

_POLYNOMIAL_SAMPLES = 17


@documented(schema.OFFER)
def create_offer(
    net: pandapowerNet,
    et: str,
    element: int,
    p_mw: ArrayLike,
    price_per_mwh: ArrayLike,
    period: ArrayLike | None = None,
    *,
    first_block_is_minimum: bool = False,
    index: ArrayLike | None = None,
    **kwargs: Any,
) -> Any:
    """Offer one block, or a sequence of blocks. Returns the index, or one for each block.

    `first_block_is_minimum` sets the station's `min_p_mw` to the first block and its `max_p_mw` to
    the sum of the blocks, as in the paper; with `period` it does so in `market_profile`.
    """
    columns = arguments(schema.OFFER, locals())
    rows = append(net, schema.OFFER, columns, index)
    if first_block_is_minimum:
        _set_limits_from_blocks(net, net.offer.loc[rows])
    return _one_or_many(rows, columns)


@documented(schema.BID)
def create_bid(
    net: pandapowerNet,
    et: str,
    element: int,
    p_mw: ArrayLike,
    price_per_mwh: ArrayLike,
    period: ArrayLike | None = None,
    *,
    index: ArrayLike | None = None,
    **kwargs: Any,
) -> Any:
    """Bid for one block, or a sequence of blocks. Returns the index, or one for each block."""
    columns = arguments(schema.BID, locals())
    return _one_or_many(append(net, schema.BID, columns, index), columns)


@documented(schema.COMMITMENT)
def create_commitment(
    net: pandapowerNet,
    et: str,
    element: int,
    *,
    startup_price: float = nan,
    no_load_price_per_h: float = nan,
    ramp_up_mw_per_h: float = nan,
    ramp_down_mw_per_h: float = nan,
    startup_ramp_mw: float = nan,
    shutdown_ramp_mw: float = nan,
    min_up_h: float = nan,
    min_down_h: float = nan,
    max_startups: float = nan,
    must_run: bool | None = None,
    initial_on: bool | None = None,
    initial_duration_h: float = nan,
    initial_p_mw: float = nan,
    index: int | None = None,
    **kwargs: Any,
) -> int:
    """Let a station switch on and off. Returns the row's index."""
    return _append_one(net, schema.COMMITMENT, locals())


@documented(schema.HYDRO_RESERVOIR)
def create_hydro_reservoir(
    net: pandapowerNet,
    min_volume_hm3: float,
    max_volume_hm3: float,
    initial_volume_hm3: float,
    *,
    min_final_volume_hm3: float = nan,
    inflow_m3_per_s: float = nan,
    min_release_m3_per_s: float = nan,
    max_release_m3_per_s: float = nan,
    release_ramp_m3_per_s_per_h: float = nan,
    initial_release_m3_per_s: float = nan,
    min_spill_m3_per_s: float = nan,
    max_spill_m3_per_s: float = nan,
    name: str | None = None,
    index: int | None = None,
    **kwargs: Any,
) -> int:
    """Add a reservoir. Returns its index."""
    return _append_one(net, schema.HYDRO_RESERVOIR, locals())


@documented(schema.HYDRO_PLANT)
def create_hydro_plant(
    net: pandapowerNet,
    gen: int,
    reservoir: int,
    *,
    head_loss_percent: float = nan,
    efficiency_percent: float = nan,
    name: str | None = None,
    index: int | None = None,
    **kwargs: Any,
) -> int:
    """Make a `gen` a hydro plant. Returns the plant's index."""
    return _append_one(net, schema.HYDRO_PLANT, locals())


@documented(schema.CASCADE_LINK)
def create_cascade_link(
    net: pandapowerNet,
    from_reservoir: int,
    to_reservoir: int,
    delay_h: float = nan,
    initial_flow_m3_per_s: float = nan,
    *,
    index: int | None = None,
    **kwargs: Any,
) -> int:
    """Send a reservoir's release to the next one. Returns the link's index."""
    return _append_one(net, schema.CASCADE_LINK, locals())


@documented(schema.HYDRO_CURVE)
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
    """Add one point, or a sequence of points, to a plant's curve. Returns their index."""
    columns = arguments(schema.HYDRO_CURVE, locals())
    return _one_or_many(append(net, schema.HYDRO_CURVE, columns, index), columns)


@documented(schema.FOREBAY_CURVE)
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
    """Add points to a reservoir's level curve. Returns their index.

    `polynomial` holds the coefficients of the paper's (15), constant first, in place of
    `elevation_m`. It is sampled at `volume_hm3`, by default across the reservoir's volume limits.
    """
    columns = arguments(schema.FOREBAY_CURVE, locals())
    if polynomial is not None:
        _sample(net, columns, polynomial, "volume_hm3", reservoir)
    return _one_or_many(append(net, schema.FOREBAY_CURVE, columns, index), columns)


@documented(schema.TAILRACE_CURVE)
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
    """Add points to the curve of the level below a plant. Returns their index.

    `polynomial` holds the coefficients of the paper's (16), constant first, in place of
    `elevation_m`. It is sampled at `release_m3_per_s`, by default across the reservoir's release
    limits or, without an upper one, up to the largest discharge of the plant's curve.
    """
    columns = arguments(schema.TAILRACE_CURVE, locals())
    if polynomial is not None:
        curve = frame_of(net, "hydro_curve")
        discharges = numbers(curve, "discharge_m3_per_s")[
            numbers(curve, "hydro_plant") == hydro_plant
        ]
        reservoir = _cell(net, "hydro_plant", hydro_plant, "reservoir")
        most = discharges.max() if discharges.size else nan
        _sample(net, columns, polynomial, "release_m3_per_s", reservoir, most)
    return _one_or_many(append(net, schema.TAILRACE_CURVE, columns, index), columns)


create_offers = plural(schema.OFFER, create_offer)
create_bids = plural(schema.BID, create_bid)
create_commitments = plural(schema.COMMITMENT, create_commitment)
create_hydro_reservoirs = plural(schema.HYDRO_RESERVOIR, create_hydro_reservoir)
create_hydro_plants = plural(schema.HYDRO_PLANT, create_hydro_plant)
create_cascade_links = plural(schema.CASCADE_LINK, create_cascade_link)
create_hydro_curves = plural(schema.HYDRO_CURVE, create_hydro_curve)
create_forebay_curves = plural(schema.FOREBAY_CURVE, create_forebay_curve)
create_tailrace_curves = plural(schema.TAILRACE_CURVE, create_tailrace_curve)


def _append_one(net: pandapowerNet, table: Table, given: dict[str, Any]) -> int:
    columns = arguments(table, given)
    if any(np.ndim(value) for value in columns.values()):
        raise InputError(
            f"create_{table.name} takes single values; use create_{table.name}s for many rows, or "
            "create_market_profile for a value that changes with time"
        )
    return int(append(net, table, columns, given["index"])[0])


def _one_or_many(rows: Ints, columns: dict[str, Any]) -> Any:
    return rows if any(np.ndim(value) for value in columns.values()) else int(rows[0])


def _set_limits_from_blocks(net: pandapowerNet, offers: Any) -> None:
    for (et, element, period), sizes in offers.groupby(
        ["et", "element", "period"], dropna=False
    ).p_mw:
        limits = {"min_p_mw": sizes.iloc[0], "max_p_mw": sizes.sum()}
        if np.isnan(period):
            for column, limit in limits.items():
                net[et].loc[element, column] = limit
        else:
            place = {"table": et, "element": element, "period": period}
            append(
                net,
                schema.MARKET_PROFILE,
                {**place, "column": [*limits], "value": [*limits.values()]},
            )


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
