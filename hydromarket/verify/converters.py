"""Storages and DC lines."""

import numpy as np

from hydromarket.arrays import Floats, lagged
from hydromarket.verify.audit import Audit
from hydromarket.verify.reading.costs import linear_cost
from hydromarket.verify.reading.tables import Rows, Tables, refuse


def storages_in_service(tables: Tables) -> Rows:
    rows = tables["storage"]
    return rows.only(rows.in_service.any(axis=0) & tables.connected(rows))


def links_in_service(tables: Tables) -> Rows:
    """The DC lines; none with `network=False`."""
    rows = tables["dcline"]
    connected = tables.connected(rows, "from_bus") & tables.connected(rows, "to_bus")
    return rows.only(rows.in_service.any(axis=0) & connected & bool(tables.summary.network))


def check_storages(audit: Audit) -> None:
    if not len(rows := storages_in_service(audit.tables)):
        return
    who = ("storage", rows.index)
    initial_mwh = rows.soc_percent / 100 * rows.cells("max_e_mwh")
    scheduled = np.isfinite(initial_mwh) & (rows.controllable != 0)
    p_mw = audit.read("storage", "p_mw", rows.index)
    e_mwh = audit.read("storage", "e_mwh", rows.index, needed=scheduled)
    limits_mw = np.where(scheduled, [rows.min_p_mw, rows.max_p_mw], rows.p_mw * rows.scaling)
    least_mw, most_mw = np.where(rows.in_service, limits_mw, 0)
    problem = "is required of a storage that is not scheduled"
    refuse(*who, np.isnan(least_mw).any(axis=0), "p_mw", problem)
    audit.at_least("min_p_mw", *who, p_mw, least_mw, "MW")
    audit.at_most("max_p_mw", *who, p_mw, most_mw, "MW")
    _check_energy(audit, rows, p_mw, np.where(scheduled, e_mwh, np.nan), initial_mwh)
    audit.cost += linear_cost(rows, p_mw)
    audit.inject(-p_mw, audit.grid.nodes(rows))


def _check_energy(
    audit: Audit, rows: Rows, p_mw: Floats, e_mwh: Floats, initial_mwh: Floats
) -> None:
    """One power a period, at its own efficiency, rules out charging while discharging."""
    who = ("storage", rows.index)
    audit.at_least("min_e_mwh", *who, e_mwh, rows.min_e_mwh, "MWh")
    audit.at_most("max_e_mwh", *who, e_mwh, rows.max_e_mwh, "MWh")
    audit.at_least("min_final_e_mwh", *who, e_mwh[-1], rows.min_final_e_mwh, "MWh")
    stored = np.where(
        p_mw > 0, rows.charge_efficiency_percent / 100, 100 / rows.discharge_efficiency_percent
    )
    expected_mwh = lagged(e_mwh, initial_mwh) + audit.hours * p_mw * stored
    audit.equal("energy_balance", *who, e_mwh, expected_mwh, "MWh")


def check_links(audit: Audit) -> None:
    if not len(links := links_in_service(audit.tables)):
        return
    who = ("dcline", links.index)
    from_mw, to_mw, loss_mw = (
        audit.read("dcline", name, links.index) for name in ("p_from_mw", "p_to_mw", "pl_mw")
    )
    misfits_mw = _misfits_mw(links, from_mw, to_mw)
    audit.at_most(
        "loss", *who, np.minimum(*misfits_mw) + np.abs(from_mw + to_mw - loss_mw), 0, "MW"
    )
    p_mw = sent_mw(audit, links)
    least_mw = np.where(np.isinf(links.min_p_mw), -np.abs(links.max_p_mw), links.min_p_mw)
    audit.at_least("min_p_mw", *who, p_mw, np.where(links.in_service, least_mw, 0), "MW")
    audit.at_most("max_p_mw", *who, p_mw, np.where(links.in_service, links.max_p_mw, 0), "MW")
    audit.cost += linear_cost(links, from_mw)
    audit.inject(-from_mw, audit.grid.nodes(links, "from_bus"))
    audit.inject(-to_mw, audit.grid.nodes(links, "to_bus"))


def sent_mw(audit: Audit, links: Rows) -> Floats:
    """By period and DC line: what the sending end takes, positive from the from end."""
    from_mw, to_mw = (audit.read("dcline", f"p_{end}_mw", links.index) for end in ("from", "to"))
    forward_mw, backward_mw = _misfits_mw(links, from_mw, to_mw)
    return np.where(forward_mw <= backward_mw, from_mw, -to_mw)


def _misfits_mw(links: Rows, from_mw: Floats, to_mw: Floats) -> list[Floats]:
    """How badly the ends fit a flow forward, and one backward."""
    efficiency, loss_mw = 1 - links.loss_percent / 100, links.loss_mw * links.in_service
    return [
        np.abs(receiving_mw + efficiency * sending_mw - loss_mw) + np.maximum(-sending_mw, 0)
        for sending_mw, receiving_mw in ((from_mw, to_mw), (to_mw, from_mw))
    ]
