"""Uses each core dependency once, and prints nothing if all is well."""

import io
from math import isclose
from tempfile import TemporaryDirectory

import cvxpy as cp
import pandapower as pp
import pandapower.networks

import hydromarket as hm
from hydromarket.solve import plan

net = pandapower.networks.case118()
assert isclose(hm.clear(net, losses=False).cost, 125_947.87, rel_tol=1e-4)  # as rundcopp finds

net = pp.create_empty_network()
bus = pp.create_bus(net, 110)
pp.create_load(net, bus, 50)
hm.create_offers(net, "gen", pp.create_gens(net, [bus, bus], 0), 100, [10, 30])
model = hm.build(net)
model.add_constraint(cp.FiniteSet(model.variable("gen", "p_mw", 0), [0, 20, 40]))
assert isclose(model.clear().cost, 40 * 10 + 10 * 30)

plan.THRESHOLDS = plan.Thresholds(head_start_from_rows=0)  # so that Clarabel runs too
net = hm.networks.cascade10()
assert hm.clear(net).status == "optimal"
assert hm.verify(pp.from_json(io.StringIO(pp.to_json(net)))).empty

with TemporaryDirectory() as folder:
    assert "plotly.js v" in hm.report(net, f"{folder}/report.html").read_text(encoding="utf-8")
