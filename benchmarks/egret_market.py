"""A pglib-uc instance, cleared by Egret's tight model on HiGHS."""

import time
from pathlib import Path

from egret.models.unit_commitment import create_tight_unit_commitment_model
from egret.parsers.pglib_uc_parser import create_ModelData
from pyomo.contrib.appsi.solvers import Highs


def clear_with_egret(path: Path, mip_gap: float, time_limit_s: float) -> tuple[float, float, float]:
    """The cost, its gap, and the seconds taken to read, build and solve."""
    started = time.perf_counter()
    model = create_tight_unit_commitment_model(create_ModelData(str(path)))
    solver = Highs()
    solver.config.mip_gap, solver.config.time_limit = mip_gap, time_limit_s
    solver.config.load_solution = False
    result = solver.solve(model)
    cost = result.best_feasible_objective or float("nan")
    return cost, 1 - result.best_objective_bound / cost, time.perf_counter() - started
