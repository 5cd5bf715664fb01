"""Storages and DC lines."""

import numpy as np

from hydromarket.arrays import lagged
from hydromarket.verify.audit import Audit


def check_storages(audit: Audit) -> None:
    """One power a period, at its own efficiency, rules out charging while discharging."""
    storages, hours = audit.case.storages, audit.case.hours
    who = ("storage", storages.element)
    p_mw = audit.read("storage", "p_mw", storages.element)
    e_mwh = audit.read("storage", "e_mwh", storages.element, needed=storages.scheduled)
    audit.at_least("min_p_mw", *who, p_mw, storages.min_p_mw, "MW")
    audit.at_most("max_p_mw", *who, p_mw, storages.max_p_mw, "MW")
    audit.at_least("min_e_mwh", *who, e_mwh, storages.min_e_mwh, "MWh")
    audit.at_most("max_e_mwh", *who, e_mwh, storages.max_e_mwh, "MWh")
    audit.at_least("min_final_e_mwh", *who, e_mwh[-1], storages.min_final_e_mwh, "MWh")
    gained_mwh = (
        hours
        * p_mw
        * np.where(p_mw > 0, storages.charge_efficiency, 1 / storages.discharge_efficiency)
    )
    audit.equal(
        "energy_balance", *who, e_mwh, lagged(e_mwh, storages.initial_e_mwh) + gained_mwh, "MWh"
    )
    audit.cost += (hours * (storages.cost_per_h + storages.cost_per_mwh * p_mw)).sum()
    audit.inject(-p_mw, storages.node)


def check_links(audit: Audit) -> None:
    links = audit.case.links
    who = ("dcline", links.element)
    from_mw, to_mw, loss_mw = (
        audit.read("dcline", name, links.element) for name in ("p_from_mw", "p_to_mw", "pl_mw")
    )
    misfits_mw = [
        np.abs(receiving_mw + links.efficiency * sending_mw - links.loss_mw)
        + np.maximum(-sending_mw, 0)
        for sending_mw, receiving_mw in ((from_mw, to_mw), (to_mw, from_mw))
    ]
    audit.at_most(
        "loss", *who, np.minimum(*misfits_mw) + np.abs(from_mw + to_mw - loss_mw), 0, "MW"
    )
    sent_mw = np.where(misfits_mw[0] <= misfits_mw[1], from_mw, -to_mw)
    audit.at_least("min_p_mw", *who, sent_mw, links.min_p_mw, "MW")
    audit.at_most("max_p_mw", *who, sent_mw, links.max_p_mw, "MW")
    audit.cost += (audit.case.hours * (links.cost_per_h + links.cost_per_mwh * from_mw)).sum()
    audit.inject(-from_mw, links.from_node)
    audit.inject(-to_mw, links.to_node)
