"""Storages and DC lines."""

import numpy as np

from hydromarket.arrays import Floats, lagged
from hydromarket.case.converters import Links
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
    misfits_mw = _misfits_mw(links, from_mw, to_mw)
    audit.at_most(
        "loss", *who, np.minimum(*misfits_mw) + np.abs(from_mw + to_mw - loss_mw), 0, "MW"
    )
    p_mw = sent_mw(audit)
    audit.at_least("min_p_mw", *who, p_mw, links.min_p_mw, "MW")
    audit.at_most("max_p_mw", *who, p_mw, links.max_p_mw, "MW")
    audit.cost += (audit.case.hours * (links.cost_per_h + links.cost_per_mwh * from_mw)).sum()
    audit.inject(-from_mw, links.from_node)
    audit.inject(-to_mw, links.to_node)


def sent_mw(audit: Audit) -> Floats:
    """By period and DC line: what the sending end takes, positive from the from end."""
    links = audit.case.links
    from_mw, to_mw = (audit.read("dcline", f"p_{end}_mw", links.element) for end in ("from", "to"))
    forward_mw, backward_mw = _misfits_mw(links, from_mw, to_mw)
    return np.where(forward_mw <= backward_mw, from_mw, -to_mw)


def _misfits_mw(links: Links, from_mw: Floats, to_mw: Floats) -> list[Floats]:
    """How badly the ends fit a flow forward, and one backward."""
    return [
        np.abs(receiving_mw + links.efficiency * sending_mw - links.loss_mw)
        + np.maximum(-sending_mw, 0)
        for sending_mw, receiving_mw in ((from_mw, to_mw), (to_mw, from_mw))
    ]
