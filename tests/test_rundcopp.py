"""The market against pandapower's DC optimal power flow, on random nets.

Left out is what rundcopp gets wrong: curved costs of loads, costs of elements out of service, and
the losses of DC lines.
"""

import copy

import numpy as np
import pandapower as pp
import pytest

import hydromarket as hm
from tests.markets import cleared, grid, line, near, prices, result

N_BUSES = 5
NO_Q = {"min_q_mvar": 0, "max_q_mvar": 0}


def random_net(seed):
    """A ring with a spur that is out of service. Dear gens at every bus keep it feasible."""
    rng, net = np.random.default_rng(seed), grid(N_BUSES + 1)
    net.bus.loc[N_BUSES, "in_service"] = False
    pp.create_ext_grid(net, 0, min_p_mw=-30, max_p_mw=60, controllable=bool(seed % 2))
    pp.create_poly_cost(net, 0, "ext_grid", rng.uniform(10, 40))
    for bus in range(N_BUSES):
        line(net, bus, (bus + 1) % N_BUSES, rng.uniform(15, 50), x_ohm=rng.uniform(5, 20))
        demand_mw = rng.uniform(30, 60)
        pp.create_load(net, bus, demand_mw, scaling=rng.uniform(0.8, 1.2), controllable=False)
        gen = pp.create_gen(net, bus, 0, min_p_mw=0, max_p_mw=300, controllable=True, **NO_Q)
        pp.create_poly_cost(net, gen, "gen", rng.uniform(60, 90))
    line(net, 0, N_BUSES, 50)
    for et in ["gen", "sgen", "load", "storage"] * 3:
        add_trader(net, rng, et, piecewise=seed % 3 == 0)
    add_fixed_demand(net, rng)
    way = rng.choice([-1, 1])
    limits = {"min_p_mw": min(20 * way, 0), "max_p_mw": 20}
    no_q = {f"{end}_q_{side}_mvar": 0 for end in ("min", "max") for side in ("from", "to")}
    pp.create_dcline(net, 1, 3, way, 0, 0, 1, 1, **limits, **no_q)
    pp.create_poly_cost(net, 0, "dcline", 0.5 * way)  # so that its flow is unique
    return net


def add_trader(net, rng, et, piecewise):
    bus, in_service, controllable = rng.integers(N_BUSES + 1), *(rng.random(2) < [0.8, 0.6])
    columns = {"min_p_mw": rng.uniform(0, 4), "max_p_mw": rng.uniform(10, 40), **NO_Q}
    if et == "storage":
        columns |= {"max_e_mwh": 1000, "soc_percent": 50, "min_p_mw": -10}
    if controllable or et != "gen":
        columns["scaling"] = rng.uniform(0.5, 1.5)
    element = getattr(pp, f"create_{et}")(
        net, bus, rng.uniform(4, 8), in_service=in_service, controllable=controllable, **columns
    )
    if controllable and in_service and bus < N_BUSES:
        price = rng.uniform(5, 70)
        if piecewise and et in ("gen", "sgen"):
            pp.create_pwl_cost(net, element, et, [[0, 7, price], [7, 40, price + 15]])
        else:
            pp.create_poly_cost(net, element, et, price if "gen" in et else -price)


def add_fixed_demand(net, rng):
    def somewhere():
        return {"bus": rng.integers(N_BUSES + 1), "in_service": rng.random() < 0.8}

    pp.create_shunt(net, q_mvar=1, p_mw=2, step=2, max_step=2, vn_kv=110, **somewhere())
    pp.create_ward(net, ps_mw=3, qs_mvar=0, pz_mw=1, qz_mvar=0, **somewhere())
    pp.create_motor(
        net, pn_mech_mw=4, cos_phi=0.9, efficiency_percent=80, scaling=0.7, **somewhere()
    )


@pytest.mark.parametrize("seed", range(4))
def test_dispatch_flows_and_prices_are_those_of_rundcopp(seed):
    net = random_net(seed)
    reference = copy.deepcopy(net)
    pp.rundcopp(reference)
    if net.dcline.p_mw[0] < 0:  # rundcopp's max_p_mw is a size, and the market's is signed
        net.dcline["max_p_mw"] = 0.0
    cleared(net, losses=False)
    for et in ("ext_grid", "gen", "sgen", "load", "storage"):
        assert result(net, et)[0] == near(reference[f"res_{et}"].p_mw.fillna(0), 1e-2), et
    flows_mw = hm.get_result(net, "line", "p_from_mw").iloc[0, :N_BUSES].to_numpy()
    assert flows_mw == near(reference.res_line.p_from_mw[:N_BUSES], 1e-2)
    assert prices(net)[0, :N_BUSES] == near(reference.res_bus.lam_p[:N_BUSES], 1e-2)
