"""The zones in pandapower's `bus.zone`."""

import pandas as pd
from pandapower import pandapowerNet

from hydromarket.errors import InputError
from hydromarket.tables.names import one_line

_NO_ZONE = "no zone"


def bus_zones(net: pandapowerNet) -> pd.Series:
    """By bus: the name of its zone."""
    cells = net.bus["zone"] if "zone" in net.bus else [None] * len(net.bus)
    zones = [f"zone {text}" if text.isdigit() else text for text in map(one_line, cells)]
    return pd.Series([zone or _NO_ZONE for zone in zones], net.bus.index, object)


def required_zones(net: pandapowerNet) -> pd.Series:
    zones = bus_zones(net)
    if (zones == _NO_ZONE).all():
        raise InputError("by = 'zone' needs zones; fill the column net.bus['zone']")
    return zones
