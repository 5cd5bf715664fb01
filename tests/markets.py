"""Small markets for tests, and the checks that every clearing gets."""

import copy
from functools import cache

import numpy as np
import pandapower as pp
import pytest

import hydromarket as hm

KV = 100.0  # with sn_mva = 100, one per unit is 100 ohm


@cache
def _empty():
    return pp.create_empty_network(sn_mva=100, add_stdtypes=False)


def grid(n_buses=1, periods=1, duration_h=1.0):
    net = copy.deepcopy(_empty())
    pp.create_buses(net, n_buses, KV)
    hm.create_periods(net, periods, duration_h)
    return net


def station(net, p_mw, price, bus=0, min_p_mw=np.nan, name=None, **commitment):
    gen = pp.create_gen(net, bus, 0, min_p_mw=min_p_mw, name=name)
    hm.create_offer(net, "gen", gen, p_mw, price)
    if commitment:
        hm.create_commitment(net, "gen", gen, **commitment)
    return gen


def demand(net, p_mw, bus=0):
    load = pp.create_load(net, bus, np.ravel(p_mw)[0])
    if np.ndim(p_mw):
        hm.create_market_profile(net, "load", load, "p_mw", value=p_mw)
    return load


def line(net, from_bus, to_bus, rating_mw=None, r_ohm=0.0, x_ohm=10.0, **options):
    return pp.create_line_from_parameters(
        net,
        from_bus,
        to_bus,
        1,
        r_ohm,
        x_ohm,
        0,
        (rating_mw or 1e6) / (np.sqrt(3) * KV),
        max_loading_percent=100 if rating_mw else np.nan,
        **options,
    )


def plant(net, reservoir, most_m3_per_s=100, mw_per_m3_per_s=1.0, price=0, bus=0, **commitment):
    """A plant that does not depend on its head."""
    gen = station(net, most_m3_per_s * mw_per_m3_per_s, price, bus, **commitment)
    index = hm.create_hydro_plant(net, gen, reservoir)
    head_m = 100 * max(mw_per_m3_per_s, 1)
    hm.create_hydro_curve(
        net, index, head_m, [0, most_m3_per_s], [0, most_m3_per_s * mw_per_m3_per_s]
    )
    return index


def triangle(r_ohm=0.0):
    net = grid(3)
    for bus, price in enumerate((10, 20, 100)):
        station(net, 200, price, bus)
    demand(net, 100, 2)
    line(net, 0, 1, 500, r_ohm)
    line(net, 1, 2, 500, r_ohm)
    line(net, 0, 2, 10, r_ohm)
    return net


def cleared(net, **options):
    """Clear to optimality, and verify."""
    clearing = hm.clear(net, **{"mip_gap": 0, "time_limit_s": 60} | options)
    assert clearing.status == "optimal"
    violations = hm.verify(net)
    assert violations.empty, violations
    return clearing


def result(net, table, column="p_mw"):
    return hm.get_result(net, table, column).to_numpy()


def prices(net):
    return result(net, "bus", "price_per_mwh")


def near(expected, tolerance=1e-6):
    return pytest.approx(np.asarray(expected, float), abs=tolerance, nan_ok=True)


def faults(net, **options):
    """The (table, row, column) of each fault that `clear` finds, and its message."""
    with pytest.raises(hm.InputError) as caught:
        hm.clear(net, **options)
    found = caught.value.faults
    return set(zip(found.table, found.row, found.column, strict=True)), str(caught.value)


def account(net, et, element=np.nan):
    """One row of the settlement."""
    books = net.res_market_settlement
    own = (books.et == et) & ((books.element == element) | books.element.isna())
    return books[own].iloc[0]


def broken(net):
    """The constraints that `verify` finds violated."""
    return set(hm.verify(net).constraint)


def hours_of(m3_per_s):
    """In hm3: an hour of that flow."""
    return 0.0036 * m3_per_s
