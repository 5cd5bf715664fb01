"""The RTS grid without generators: copies of pandapower's case24_ieee_rts and the RTS-96 ties."""

import json
from functools import cache

import numpy as np
import pandapower as pp
import pandas as pd
from pandapower.networks import case24_ieee_rts

from hydromarket.networks.figures import read

AREA_STEP = 100  # RTS-96 numbering: bus 7 of area 2 is 207
AREA_WIDTH = 6.0  # in the units of case24_ieee_rts's drawing, which is about 4 wide

LINE_COLUMNS = (
    "length_km",
    "r_ohm_per_km",
    "x_ohm_per_km",
    "c_nf_per_km",
    "max_i_ka",
    "max_loading_percent",
)
TRAFO_COLUMNS = (
    "sn_mva",
    "vn_hv_kv",
    "vn_lv_kv",
    "vk_percent",
    "vkr_percent",
    "pfe_kw",
    "i0_percent",
    "tap_side",
    "tap_neutral",
    "tap_step_percent",
    "tap_pos",
    "tap_changer_type",
    "max_loading_percent",
)


def create_grid(areas: int) -> pp.pandapowerNet:
    """Return the buses, loads, shunts and branches of one to three areas."""
    net = pp.create_empty_network(f_hz=60, sn_mva=100)
    for area in range(1, areas + 1):
        _add_buses(net, area)
        _add_equipment(net, area)
    if areas == 3:
        _add_bus_325(net)
    _add_ties(net)
    net.name = f"rts{len(net.bus)}"
    return net


@cache
def _case24() -> pp.pandapowerNet:
    """Load the template once, as that is the slowest step. Callers must not change it."""
    return case24_ieee_rts()


def _renumber(buses: pd.Series | pd.Index, area: int) -> np.ndarray:
    return AREA_STEP * area + 1 + buses.to_numpy(dtype=int)


def _columns(table: pd.DataFrame, *names: str) -> dict[str, np.ndarray]:
    return {name: table[name].to_numpy(copy=True) for name in names}


def _position(geo: str, shift_x: float) -> tuple[float, float]:
    x, y = json.loads(geo)["coordinates"]
    return round(x + shift_x, 4), round(y, 4)


def _add_buses(net: pp.pandapowerNet, area: int) -> None:
    bus = _case24().bus
    index = _renumber(bus.index, area)
    pp.create_buses(
        net,
        len(bus),
        index=index,
        name=[str(number) for number in index],
        zone=str(area),
        geodata=[_position(geo, AREA_WIDTH * (area - 1)) for geo in bus["geo"]],
        **_columns(bus, "vn_kv"),
    )


def _add_equipment(net: pp.pandapowerNet, area: int) -> None:
    load, shunt, line, trafo = (_case24()[et] for et in ("load", "shunt", "line", "trafo"))
    pp.create_loads(net, _renumber(load["bus"], area), **_columns(load, "p_mw", "q_mvar"))
    pp.create_shunts(net, _renumber(shunt["bus"], area), **_columns(shunt, "q_mvar", "vn_kv"))
    pp.create_lines_from_parameters(
        net,
        _renumber(line["from_bus"], area),
        _renumber(line["to_bus"], area),
        **_columns(line, *LINE_COLUMNS),
    )
    pp.create_transformers_from_parameters(
        net,
        _renumber(trafo["hv_bus"], area),
        _renumber(trafo["lv_bus"], area),
        **_columns(trafo, *TRAFO_COLUMNS),
    )


def _add_bus_325(net: pp.pandapowerNet) -> None:
    """Add the 73rd bus, where the tie to area 1 leaves area 3; draw it beside bus 323."""
    position = _position(net.bus.at[323, "geo"], shift_x=-0.8)
    pp.create_bus(net, vn_kv=230.0, index=325, name="325", zone="3", geodata=position)


def _add_ties(net: pp.pandapowerNet) -> None:
    ties = read("rts_ties")
    ties = ties[ties["from_bus"].isin(net.bus.index) & ties["to_bus"].isin(net.bus.index)]
    if ties.empty:
        return
    vn_kv = net.bus.loc[ties["from_bus"], "vn_kv"].to_numpy()
    base_ohm = vn_kv**2 / net.sn_mva
    pp.create_lines_from_parameters(
        net,
        ties["from_bus"].to_numpy(),
        ties["to_bus"].to_numpy(),
        name=[f"tie {tie.from_bus}-{tie.to_bus}" for tie in ties.itertuples()],
        length_km=1.0,
        r_ohm_per_km=ties["r_pu"].to_numpy() * base_ohm,
        x_ohm_per_km=ties["x_pu"].to_numpy() * base_ohm,
        c_nf_per_km=0.0,
        max_i_ka=ties["rating_mva"].to_numpy() / (np.sqrt(3) * vn_kv),
        max_loading_percent=100.0,
    )
