"""Storages and DC lines. A binary keeps each from running both ways at once to burn power."""

import cvxpy as cp
import numpy as np

from hydromarket.arrays import Floats
from hydromarket.case.case import Case
from hydromarket.model.formulation import Formulation, previous, times


def add_storages(form: Formulation, case: Case) -> None:
    storages = case.storages
    charge_mw, discharge_mw, _ = one_way(form, "storage", storages.min_p_mw, storages.max_p_mw)
    e_mwh = form.variable("storage_e_mwh", storages.min_e_mwh, storages.max_e_mwh)
    gained_mwh = times(case.hours * storages.charge_efficiency, charge_mw) - times(
        case.hours / storages.discharge_efficiency, discharge_mw
    )
    form.equal("storage_balance", e_mwh - previous(e_mwh, storages.initial_e_mwh) - gained_mwh, 0)
    last = (np.arange(case.n_periods) == case.n_periods - 1)[:, None]
    form.at_most("storage_final_energy", -e_mwh, -storages.min_final_e_mwh, where=last)
    form.inject(discharge_mw - charge_mw, storages.node)
    _add_cost(form, case, storages.cost_per_h, storages.cost_per_mwh, charge_mw - discharge_mw)


def add_links(form: Formulation, case: Case) -> None:
    links = case.links
    forward_mw, backward_mw, is_forward = one_way(form, "dcline", links.min_p_mw, links.max_p_mw)
    at_to_mw = times(links.efficiency, forward_mw) - times(links.loss_mw, is_forward)
    at_from_mw = times(links.efficiency, backward_mw) - times(links.loss_mw, 1 - is_forward)
    form.inject(at_to_mw - backward_mw, links.to_node)
    form.inject(at_from_mw - forward_mw, links.from_node)
    _add_cost(form, case, links.cost_per_h, links.cost_per_mwh, forward_mw - at_from_mw)


def one_way(
    form: Formulation, name: str, least_mw: Floats, most_mw: Floats
) -> tuple[cp.Variable, cp.Variable, cp.Variable]:
    """A power between its limits as a forward and a backward part, of which one is zero."""
    most_forward_mw, most_backward_mw = np.maximum(most_mw, 0), np.maximum(-least_mw, 0)
    forward_mw = form.variable(f"{name}_forward_mw", np.maximum(least_mw, 0), most_forward_mw)
    backward_mw = form.variable(f"{name}_backward_mw", np.maximum(-most_mw, 0), most_backward_mw)
    is_forward = form.variable(
        f"{name}_is_forward", least_mw >= 0, (most_mw > 0) | (least_mw >= 0), whole=True
    )
    form.at_most(f"{name}_forward", forward_mw - times(most_forward_mw, is_forward))
    form.at_most(f"{name}_backward", backward_mw - times(most_backward_mw, 1 - is_forward))
    return forward_mw, backward_mw, is_forward


def _add_cost(
    form: Formulation, case: Case, per_h: Floats, per_mwh: Floats, p_mw: cp.Expression
) -> None:
    form.costs.append(cp.sum(times(case.hours * per_mwh, p_mw)) + (case.hours * per_h).sum())
