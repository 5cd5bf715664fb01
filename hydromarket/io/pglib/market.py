"""`from_pglib_uc`: an instance as a market on one bus."""

from os import PathLike
from pathlib import Path

import numpy as np
import pandapower as pp
import pandas as pd

from hydromarket.arrays import Floats, Ints
from hydromarket.edit.create_periods import create_periods
from hydromarket.edit.create_security import create_power_reserve, create_power_reserve_offers
from hydromarket.edit.create_trade import create_commitments, create_offers, create_startup_steps
from hydromarket.edit.profiles import create_market_profile, profiles_from_frame
from hydromarket.errors import warn
from hydromarket.io.pglib.instance import ROUNDING, read_instance


def from_pglib_uc(path: str | PathLike[str]) -> pp.pandapowerNet:
    """Read an instance of pglib-uc, the IEEE PES unit commitment benchmark.

    Args:
        path: The instance's JSON file.

    Returns:
        A new net of one bus. Thermal generators are its gens, and renewable ones its sgens. The
        demand is fixed, so the cost of the clearing is the instance's objective.

    Raises:
        InputError: The file cannot be read, is no such instance, or has figures that are
            impossible.
    """
    instance = read_instance(path)
    net = pp.create_empty_network(Path(path).stem, add_stdtypes=False)
    bus = pp.create_bus(net, 110.0, name="system")
    create_periods(net, len(instance.demand))
    load = pp.create_load(net, bus, instance.demand[0], name="demand")
    create_market_profile(net, "load", load, "p_mw", value=instance.demand)
    gens = (
        _add_thermal(net, bus, instance.thermal) if len(instance.thermal) else np.empty(0, np.int64)
    )
    if instance.renewable:
        _add_renewable(net, bus, instance.renewable)
    if instance.reserves.any():
        product = create_power_reserve(net, "up", instance.reserves[0], name="spinning")
        create_market_profile(net, "power_reserve", product, "p_mw", value=instance.reserves)
        create_power_reserve_offers(net, "gen", gens, product)
    return net


def _add_thermal(net: pp.pandapowerNet, bus: int, units: pd.DataFrame) -> Ints:
    least_mw, most_mw = (
        units.power_output_minimum.to_numpy(float),
        units.power_output_maximum.to_numpy(float),
    )
    gens = np.asarray(
        pp.create_gens(
            net,
            [bus] * len(units),
            0.0,
            name=units.index.to_numpy(),
            type="thermal",
            min_p_mw=least_mw,
            max_p_mw=most_mw,
        )
    )
    blocks = [_blocks(points) for points in units.piecewise_production]
    create_offers(net, "gen", np.repeat(gens, [len(each) for each in blocks]), *np.vstack(blocks).T)

    # The benchmark's ramps are on the output above the minimum, also at a start and a stop.
    shutdown_mw = np.minimum(units.ramp_shutdown_limit, least_mw + units.ramp_down_limit)
    if (shutdown_mw < np.minimum(units.ramp_shutdown_limit, most_mw) - 1e-6).any():
        warn(
            "where ramp_down_limit is tighter than ramp_shutdown_limit, it also limits the "
            "reserve before a stop"
        )
    create_commitments(
        net,
        "gen",
        gens,
        startup_price=[points[0, 1] for points in units.startup],
        no_load_price_per_h=[
            points[0, 1] - own[0].prod()
            for points, own in zip(units.piecewise_production, blocks, strict=True)
        ],
        ramp_up_mw_per_h=units.ramp_up_limit,
        ramp_down_mw_per_h=units.ramp_down_limit,
        startup_ramp_mw=np.minimum(units.ramp_startup_limit, least_mw + units.ramp_up_limit),
        shutdown_ramp_mw=shutdown_mw,
        min_up_h=units.time_up_minimum,
        min_down_h=units.time_down_minimum,
        must_run=units.must_run,
        initial_on=units.unit_on_t0,
        initial_duration_h=units.time_up_t0.where(units.unit_on_t0 == 1, units.time_down_t0),
        initial_p_mw=units.power_output_t0 * units.unit_on_t0,
    )
    steps = [points[1:] for points in units.startup]
    create_startup_steps(
        net, "gen", np.repeat(gens, [len(each) for each in steps]), *np.vstack(steps).T
    )
    return gens


def _blocks(points: Floats) -> Floats:
    """(size, price) of each block: first the minimum, at the price of the block after it."""
    size_mw, cost = np.diff(points[np.unique(points[:, 0], return_index=True)[1]], axis=0).T
    price = cost / size_mw if len(size_mw) else np.zeros(1)
    level = np.maximum.accumulate(price)
    price = np.where(np.isclose(level, price, ROUNDING, 0), level, price)
    return np.column_stack(
        [np.append(points[0, 0], size_mw), np.append(price[0], price[: len(size_mw)])]
    )


def _add_renewable(net: pp.pandapowerNet, bus: int, units: dict[str, Floats]) -> None:
    least_mw, most_mw = np.transpose([*units.values()], (1, 2, 0))
    sgens = pp.create_sgens(net, [bus] * len(units), 0.0, name=[*units], type="renewable")
    create_offers(net, "sgen", sgens, most_mw.max(axis=0), 0.0)
    for column, p_mw in (("min_p_mw", least_mw), ("max_p_mw", most_mw)):
        profiles_from_frame(net, "sgen", column, pd.DataFrame(p_mw, columns=sgens))
