"""Cleared markets for the plots and the report, small enough to work out by hand."""

import copy
from functools import cache, wraps

import pandapower as pp
import pandas as pd

import hydromarket as hm
from tests.markets import demand, grid, line, plant, station, triangle

MARKUP = '</script><!--<img src=x onerror="document.title=1">&amp;'
FORMULA = r"_R$ 5 \frac{ $"


def _cleared_once(**options):
    def decorate(build):
        @cache
        def solved():
            net = build()
            hm.clear(net, mip_gap=0, **options)
            return net

        return wraps(build)(lambda: copy.deepcopy(solved()))

    return decorate


def _river():
    net = grid(2, 3, [1, 2, 1])
    net.bus["zone"] = ["North", "South"]
    line(net, 0, 1, 50)
    upper = hm.create_hydro_reservoir(
        net, 0, 10, 5, min_spill_m3_per_s=5, max_spill_m3_per_s=5, name="Upper"
    )
    lower = hm.create_hydro_reservoir(net, 0, 4, 1, max_release_m3_per_s=0, name="Lower")
    plant(net, upper, 100, 2, price=10)
    net.gen["name"] = "Dam"
    hm.create_cascade_link(net, upper, lower, 1)
    station(net, 100, 30, 1, name="Coal")
    demand(net, [20, 80, 60], 1)
    return net


# Periods of 1, 2 and 1 h. The dam sells 20, 50 and 50 MW at 10 over a line of 50 MW, for 10, 25
# and 25 m3/s, and spills 5 m3/s. Coal makes up 0, 30 and 10 MW at 30.
river = _cleared_once()(_river)
river_without_water_or_grid = _cleared_once(hydraulics=False, network=False)(_river)


@_cleared_once(unserved_price_per_mwh=500)
def battery():
    """Over the night when clocks go forward: it charges 10 MW, and gives them back when 5 lack."""
    net = grid()
    del net["period"]
    hm.create_periods(net, pd.date_range("2026-03-29 01:00", periods=2, freq="h", tz="CET"))
    station(net, 50, 20, name=FORMULA)
    pp.create_storage(net, 0, 0, 10, soc_percent=0, min_p_mw=-10, max_p_mw=10, name=MARKUP)
    demand(net, [30, 65])
    return net


@_cleared_once()
def meshed():
    """One period and no names; and bus 3 is cut off. Prices are -60, 20 and 100."""
    net = triangle()
    del net["period"]
    pp.create_bus(net, 100)
    return net


@_cleared_once()
def priceless():
    net = grid(2)
    line(net, 0, 1)
    pp.create_sgen(net, 0, 7)
    demand(net, 7, 1)
    return net


@_cleared_once()
def crowd():
    """17 islands. On island i a plant named Twin serves i + 1 MW at a price of i + 1."""
    net, size = grid(17), list(range(1, 18))
    gens = pp.create_gens(net, net.bus.index, 0, name="Twin")
    pp.create_loads(net, net.bus.index, size)
    hm.create_offers(net, "gen", gens, 100, size)
    lakes = hm.create_hydro_reservoirs(net, 0, 0.36, [0.36] * 17, name="Twin")
    plants = hm.create_hydro_plants(net, gens, lakes)
    for point in (0, 100):
        hm.create_hydro_curves(net, plants, 100, point, point)
    return net


@_cleared_once()
def exporter():
    """Wind's fixed 30 MW and 20 from gas serve 10 MW, and 40 go abroad at 25 over a DC line."""
    net = grid(2)
    pp.create_dcline(net, 0, 1, 0, 0, 0, 1, 1, max_p_mw=40)
    abroad = pp.create_ext_grid(net, 1, name="Link")
    pp.create_poly_cost(net, abroad, "ext_grid", 25)
    pp.create_sgen(net, 0, 30, name="Link")
    gas = pp.create_gen(net, 0, 0, min_p_mw=5, max_p_mw=60, controllable=True, name="Gas")
    pp.create_poly_cost(net, gas, "gen", 15, cp0_eur=10)
    hm.create_commitment(net, "gen", gas)
    hm.create_bid(net, "load", pp.create_load(net, 0, 0), [10, 8], [40, 12])
    return net
