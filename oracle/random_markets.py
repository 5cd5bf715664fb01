"""Small seeded markets, within the oracle's scope, in which every kind of constraint may bind.

They are feasible by design rather than by search: each reservoir can pass its inflow on with the
plant off, bids are large enough to absorb whatever must run, and fixed loads sit beside a dear
generator that can serve them.
"""

from typing import Any

import numpy as np
import pandapower as pp
import pandas as pd
from numpy.random import Generator

Row = dict[str, Any]
Tables = dict[str, list[Row]]

_HM3_PER_M3_PER_S_H = 0.0036
_MW_PER_M3_PER_S_M = 9.81e-3
_MAX_PLANT_PERIODS = 10
_TABLES = (
    *("period", "offer", "bid", "commitment", "hydro_reservoir", "hydro_plant"),
    *("hydro_curve", "forebay_curve", "tailrace_curve", "cascade_link"),
)


def random_market(seed: int) -> pp.pandapowerNet:
    """The same seed always gives the same market."""
    rng = np.random.default_rng(seed)
    periods = int(rng.choice([3, 4, 5, 6], p=[0.3, 0.25, 0.25, 0.2]))
    duration_h = float(rng.choice([1.0, 0.5, 2.0], p=[0.6, 0.2, 0.2]))
    net = pp.create_empty_network(name=f"random market {seed}", sn_mva=rng.choice([10.0, 100.0]))
    tables: Tables = {name: [] for name in _TABLES}
    tables["period"] = [{"duration_h": duration_h} for _ in range(periods)]

    _add_grid(net, rng)
    _add_cascade(net, tables, rng, duration_h)
    for _ in range(rng.integers(1, 4)):
        _add_thermal_unit(net, tables, rng, duration_h)
    _add_bidders(net, tables, rng)
    if rng.random() < 0.6:
        _add_fixed_load(net, tables, rng)
    net.gen.loc[net.gen.index[0], "slack"] = True

    for name, rows in tables.items():
        if rows:
            net[name] = pd.DataFrame(rows)
    return net


def _maybe(rng: Generator, chance: float, value: float) -> float:
    return float(value) if rng.random() < chance else np.nan


def _any_bus(net: pp.pandapowerNet, rng: Generator) -> int:
    return int(rng.choice(net.bus.index))


def _add_grid(net: pp.pandapowerNet, rng: Generator) -> None:
    # Indices that are not positions catch code that confuses the two.
    buses = [10 + 3 * i for i in range(rng.integers(1, 6))]
    behind_trafo = buses.pop() if len(buses) > 1 and rng.random() < 0.4 else None
    for bus in buses:
        pp.create_bus(net, 230.0, index=bus)
    pairs = [(buses[rng.integers(i)], buses[i]) for i in range(1, len(buses))]
    if len(buses) > 2:
        pairs += [tuple(rng.choice(buses, 2, replace=False)) for _ in range(rng.integers(1, 3))]
    for from_bus, to_bus in pairs:
        _add_line(net, rng, int(from_bus), int(to_bus))
    if behind_trafo is not None:
        pp.create_bus(net, 138.0, index=behind_trafo)
        for hv_bus in rng.choice(buses, min(len(buses), int(rng.integers(1, 3))), replace=False):
            _add_trafo(net, rng, int(hv_bus), behind_trafo)


def _add_line(net: pp.pandapowerNet, rng: Generator, from_bus: int, to_bus: int) -> None:
    rating_mw = rng.uniform(40, 80) if rng.random() < 0.4 else rng.uniform(150, 300)
    pp.create_line_from_parameters(
        net,
        from_bus,
        to_bus,
        length_km=rng.uniform(40, 150),
        r_ohm_per_km=rng.uniform(0.03, 0.12),
        x_ohm_per_km=rng.uniform(0.35, 0.5),
        c_nf_per_km=0.0,
        max_i_ka=rating_mw / (np.sqrt(3) * 230),
        df=rng.choice([1.0, 0.9]),
        parallel=int(rng.choice([1, 1, 1, 2])),
        max_loading_percent=rng.choice([100.0, 85.0]),
    )


def _add_trafo(net: pp.pandapowerNet, rng: Generator, hv_bus: int, lv_bus: int) -> None:
    pp.create_transformer_from_parameters(
        net,
        hv_bus,
        lv_bus,
        sn_mva=rng.uniform(60, 200),
        vn_hv_kv=230.0,
        vn_lv_kv=138.0,
        vkr_percent=rng.uniform(0.3, 1.0),
        vk_percent=rng.uniform(8, 14),
        pfe_kw=0.0,
        i0_percent=0.0,
        tap_side=str(rng.choice(["hv", "lv"])),
        tap_neutral=0,
        tap_min=-3,
        tap_max=3,
        tap_step_percent=2.0,
        tap_pos=int(rng.choice([-3, -1, 2, 3])),
        tap_changer_type="Ratio",
        max_loading_percent=rng.choice([100.0, 90.0]),
    )


def _blocks(et: str, element: int, period: float, sizes_mw: Any, prices: Any) -> list[Row]:
    return [
        {"et": et, "element": element, "period": period, "p_mw": size, "price_per_mwh": price}
        for size, price in zip(sizes_mw, prices, strict=True)
    ]


def _add_station(
    net: pp.pandapowerNet,
    tables: Tables,
    rng: Generator,
    limits_mw: tuple[float, float],
    price_per_mwh: float,
) -> int:
    """A gen with a standing offer, and sometimes another offer for one period."""
    min_p_mw, max_p_mw = limits_mw
    gen = 1 + 2 * len(net.gen)
    pp.create_gen(net, _any_bus(net, rng), 0.0, min_p_mw=min_p_mw, max_p_mw=max_p_mw, index=gen)
    own_periods = [int(rng.integers(len(tables["period"])))] if rng.random() < 0.3 else []
    for period in [np.nan, *own_periods]:
        count = int(rng.integers(1, 4))
        # Either the blocks or max_p_mw may be what caps the output.
        sizes_mw = rng.dirichlet(np.full(count, 4.0)) * max_p_mw * rng.uniform(0.95, 1.15)
        prices = price_per_mwh + np.cumsum(rng.uniform(0.5, 5, count))
        tables["offer"] += _blocks("gen", gen, period, sizes_mw, prices)
    return gen


def _add_thermal_unit(
    net: pp.pandapowerNet, tables: Tables, rng: Generator, duration_h: float
) -> None:
    max_p_mw = rng.uniform(40, 100)
    min_p_mw = max_p_mw * rng.uniform(0.15, 0.4)
    gen = _add_station(net, tables, rng, (min_p_mw, max_p_mw), rng.uniform(20, 40))
    initial_on = rng.choice([np.nan, 0.0, 1.0], p=[0.2, 0.4, 0.4])
    initial_p_mw = initial_on * rng.uniform(min_p_mw, 0.8 * max_p_mw)
    row = {
        "et": "gen",
        "element": gen,
        "startup_price": _maybe(rng, 0.8, rng.uniform(10, 200) * duration_h),
        "no_load_price_per_h": _maybe(rng, 0.7, rng.uniform(10, 150)),
        "max_startups": _maybe(rng, 0.25, 1),
        "must_run": bool(initial_on == 1 and rng.random() < 0.15),
        "initial_on": initial_on,
        "initial_duration_h": _maybe(rng, 0.7 * (initial_on >= 0), rng.choice([1, 1.5, 8])),
        "initial_p_mw": _maybe(rng, 0.75, initial_p_mw),
    }
    for name in ("ramp_up_mw_per_h", "ramp_down_mw_per_h"):
        row[name] = _maybe(rng, 0.7, max_p_mw * rng.uniform(0.15, 0.5) / duration_h)
    for name in ("startup_ramp_mw", "shutdown_ramp_mw"):
        row[name] = _maybe(rng, 0.65, min_p_mw * rng.uniform(1.05, 3))
    for name in ("min_up_h", "min_down_h"):
        row[name] = _maybe(rng, 0.8, duration_h * rng.choice([1, 1.5, 2, 3, 4]))
    tables["commitment"].append(row)


def _add_cascade(net: pp.pandapowerNet, tables: Tables, rng: Generator, duration_h: float) -> None:
    # The literal model's time grows steeply with the plant-periods, so long days get fewer plants.
    count = min(int(rng.choice([1, 2, 3, 3])), _MAX_PLANT_PERIODS // len(tables["period"]))
    arriving_m3_per_s = np.zeros(count)
    for reservoir in range(count):
        inflow_m3_per_s = (
            rng.uniform(10, 40) if arriving_m3_per_s[reservoir] else rng.uniform(40, 90)
        )
        flow_m3_per_s = inflow_m3_per_s + arriving_m3_per_s[reservoir]
        row = _reservoir(rng, flow_m3_per_s, duration_h)
        tables["hydro_reservoir"].append({**row, "inflow_m3_per_s": inflow_m3_per_s})
        _add_plant(net, tables, rng, reservoir, flow_m3_per_s)
        if reservoir < count - 1:
            below = int(rng.integers(reservoir + 1, count))
            arriving_m3_per_s[below] += flow_m3_per_s
            tables["cascade_link"].append(
                {
                    "from_reservoir": reservoir,
                    "to_reservoir": below,
                    "delay_h": duration_h * rng.integers(0, 3),
                    "initial_flow_m3_per_s": _maybe(
                        rng, 0.8, flow_m3_per_s * rng.uniform(0.8, 1.2)
                    ),
                }
            )


def _reservoir(rng: Generator, flow_m3_per_s: float, duration_h: float) -> Row:
    """Limits around a usual flow, with only a few periods of storage so that the head moves."""
    storage_hm3 = flow_m3_per_s * duration_h * _HM3_PER_M3_PER_S_H * rng.uniform(2, 6)
    min_volume_hm3 = rng.uniform(5, 50)
    initial_hm3 = min_volume_hm3 + storage_hm3 * rng.uniform(0.25, 0.9)

    def flow(chance: float, low: float, high: float) -> float:
        return _maybe(rng, chance, flow_m3_per_s * rng.uniform(low, high))

    return {
        "min_volume_hm3": min_volume_hm3,
        "max_volume_hm3": min_volume_hm3 + storage_hm3,
        "initial_volume_hm3": initial_hm3,
        "min_final_volume_hm3": _maybe(rng, 0.65, initial_hm3 - storage_hm3 * rng.uniform(0, 0.2)),
        "min_release_m3_per_s": flow(0.8, 0.1, 0.4),
        "max_release_m3_per_s": flow(0.8, 1.4, 2.6),
        "release_ramp_m3_per_s_per_h": flow(0.6, 0.4, 1.0) / duration_h,
        "initial_release_m3_per_s": flow(0.6, 0.5, 1.3),
        "min_spill_m3_per_s": flow(0.25, 0.02, 0.1),
        "max_spill_m3_per_s": flow(0.5, 0.4, 1.1),
    }


def _add_plant(
    net: pp.pandapowerNet, tables: Tables, rng: Generator, reservoir: int, flow_m3_per_s: float
) -> None:
    plant = len(tables["hydro_plant"])
    gross_head_m, head_loss_percent = rng.uniform(35, 70), _maybe(rng, 0.8, rng.uniform(1, 3))
    _add_elevations(tables, rng, plant, reservoir, gross_head_m, flow_m3_per_s)
    head_m = gross_head_m * (1 - np.nan_to_num(head_loss_percent) / 100)
    rated_m3_per_s = flow_m3_per_s * rng.uniform(1.4, 2.2)
    # The outer heads sometimes lie inside the reachable range, which forces the plant off.
    for share in (rng.uniform(0.86, 0.95), rng.uniform(0.98, 1.02), rng.uniform(1.05, 1.14)):
        for loading in (rng.uniform(0.2, 0.35), rng.uniform(0.9, 1.05)):
            water_mw = _MW_PER_M3_PER_S_M * loading * rated_m3_per_s * share * head_m
            tables["hydro_curve"].append(
                {
                    "hydro_plant": plant,
                    "head_m": share * head_m,
                    "discharge_m3_per_s": loading * rated_m3_per_s,
                    "p_mw": water_mw * rng.uniform(0.8, 0.93),
                }
            )
    max_p_mw = 0.9 * _MW_PER_M3_PER_S_M * rated_m3_per_s * head_m * rng.uniform(0.85, 1.1)
    limits_mw = (max_p_mw * rng.uniform(0.1, 0.45), max_p_mw)
    gen = _add_station(net, tables, rng, limits_mw, rng.uniform(8, 28))
    tables["hydro_plant"].append(
        {"gen": gen, "reservoir": reservoir, "head_loss_percent": head_loss_percent}
    )
    if rng.random() < 0.7:
        tables["commitment"].append(
            {
                "et": "gen",
                "element": gen,
                "startup_price": _maybe(rng, 0.3, rng.uniform(5, 60)),
                "max_startups": _maybe(rng, 0.8, 1),
                "must_run": False,
                "initial_on": rng.choice([np.nan, 0.0, 0.0, 1.0]),
            }
        )


def _add_elevations(
    tables: Tables,
    rng: Generator,
    plant: int,
    reservoir: int,
    gross_head_m: float,
    flow_m3_per_s: float,
) -> None:
    limits = tables["hydro_reservoir"][reservoir]
    low_hm3, high_hm3 = limits["min_volume_hm3"], limits["max_volume_hm3"]
    river_m, swing_m = rng.uniform(100, 400), gross_head_m * rng.uniform(0.08, 0.2)
    # The points overshoot the limits, so that the chord's ends have to be interpolated.
    for fill in (-0.2, 0.3, 0.7, 1.2):
        tables["forebay_curve"].append(
            {
                "reservoir": reservoir,
                "volume_hm3": low_hm3 + fill * (high_hm3 - low_hm3),
                "elevation_m": river_m
                + gross_head_m
                + swing_m * (1.3 * fill - 0.3 * fill**2 - 0.5),
            }
        )
    # Without both release limits the chord's range is open to choice: keep the curve straight.
    limited = not np.isnan(limits["min_release_m3_per_s"] + limits["max_release_m3_per_s"])
    rise_m, power = gross_head_m * rng.uniform(0.01, 0.04), 0.7 if limited else 1.0
    for multiple in (0, 1, 2, 4, 20):
        tables["tailrace_curve"].append(
            {
                "hydro_plant": plant,
                "release_m3_per_s": multiple * flow_m3_per_s,
                "elevation_m": river_m + rise_m * (multiple**power - 1),
            }
        )


def _add_bidders(net: pp.pandapowerNet, tables: Tables, rng: Generator) -> None:
    """Demand that swings between peaks and troughs, so that stations want to start and stop."""
    peak = rng.random(len(tables["period"])) < 0.55
    peak[rng.integers(len(peak))] = True
    capacity_mw = net.gen.max_p_mw.sum()
    for share in rng.dirichlet(np.full(rng.integers(1, 4), 4.0)):
        load = int(pp.create_load(net, _any_bus(net, rng), share * capacity_mw))
        for period, is_peak in enumerate(peak):
            firm, top_price = (0.45, rng.uniform(50, 80)) if is_peak else (0.1, rng.uniform(15, 40))
            sizes_mw = share * capacity_mw * np.array([firm, firm, 1]) * rng.uniform(0.7, 1.3, 3)
            # The large, cheap last block takes any surplus, which keeps prices positive.
            prices = [top_price, top_price * rng.uniform(0.6, 0.9), rng.uniform(3, 8)]
            tables["bid"] += _blocks("load", load, period, sizes_mw, prices)


def _add_fixed_load(net: pp.pandapowerNet, tables: Tables, rng: Generator) -> None:
    gen = _add_station(net, tables, rng, (0.0, 40.0), rng.uniform(55, 90))
    pp.create_load(net, net.gen.bus[gen], rng.uniform(5, 25), scaling=rng.choice([1.0, 0.8]))
