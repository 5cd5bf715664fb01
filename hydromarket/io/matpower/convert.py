"""`from_matpower`: a net whose market is MATPOWER's DC optimal power flow.

pandapower converts the grid. What its converter would lose or refuse is dealt with here.
"""

import logging
import warnings
from os import PathLike
from pathlib import Path

import numpy as np
import pandapower as pp
import pandas as pd
from pandapower import pandapowerNet
from pandapower.converter.pypower import from_ppc
from pandapower.pypower.idx_brch import BR_B, F_BUS, RATE_A, SHIFT, T_BUS, TAP
from pandapower.pypower.idx_bus import BASE_KV, BS, BUS_I, REF
from scipy.sparse import coo_array
from scipy.sparse.csgraph import connected_components

from hydromarket.errors import InputError, warn
from hydromarket.io.matpower.costs import add_costs
from hydromarket.io.matpower.matrices import Matrices, named, read_matrices


def from_matpower(path: str | PathLike[str]) -> pandapowerNet:
    """Read a MATPOWER case as a market of one hour.

    Args:
        path: An .m or a .mat file with a case of version 2.

    Returns:
        A new net, in which a bus's index is its number in the case. Cleared with
        `losses=False`, it gives the case's DC optimal power flow.

    Raises:
        InputError: The file is no such case, or changes its data in code beyond arithmetic.
    """
    path = Path(path).expanduser()
    case = read_matrices(path)
    net = _converted(case)
    net.name = path.stem
    _mend_branches(net, named(case, "branch"))
    _add_dc_lines(net, named(case, "dcline"), path)
    _add_costs(net, case, path)
    _warn_of_tied_references(case, path)
    return net


def _converted(case: Matrices) -> pandapowerNet:
    base_mva, bus, branch = case["baseMVA"].item(), case["bus"].copy(), case["branch"].copy()
    # Per-unit cases such as case14 give no voltage, which would make every impedance zero ohm.
    bus[~(bus[:, BASE_KV] > 0), BASE_KV] = 1.0
    branch[~_is_rated(branch[:, RATE_A]), RATE_A] = 0
    # pandapower would take a transformer's charging for a magnetising current in the middle of
    # its reactance, which changes that reactance. MATPOWER has half of it at each end.
    is_trafo = ~np.isin(branch[:, TAP], (0, 1)) | (branch[:, SHIFT] != 0)
    rows = branch[is_trafo & (named(case, "branch").BR_STATUS > 0).to_numpy()]
    for end, ratio in ((F_BUS, np.where(rows[:, TAP] == 0, 1, rows[:, TAP])), (T_BUS, 1)):
        position = pd.Index(bus[:, BUS_I]).get_indexer(rows[:, end])
        np.add.at(bus[:, BS], position, base_mva * rows[:, BR_B] / 2 / ratio**2)
    branch[is_trafo, BR_B] = 0
    logger = logging.getLogger(from_ppc.__module__)
    was_disabled, logger.disabled = logger.disabled, True  # it remarks on sound transformers
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # about its own dtypes
            return from_ppc({"baseMVA": base_mva, "bus": bus, "gen": case["gen"], "branch": branch})
    finally:
        logger.disabled = was_disabled


def _is_rated(rate_mva: np.ndarray | pd.Series) -> np.ndarray:
    return np.asarray((rate_mva > 0) & (rate_mva < 1e10))  # as in MATPOWER's optimal power flow


def _mend_branches(net: pandapowerNet, branch: pd.DataFrame) -> None:
    tables = net._from_ppc_lookups["branch"].element_type.to_numpy()
    free = (branch.ANGMIN == 0) & (branch.ANGMAX == 0)
    branch = branch.assign(
        ANGMIN=branch.ANGMIN.mask(free | (branch.ANGMIN <= -360)),
        ANGMAX=branch.ANGMAX.mask(free | (branch.ANGMAX >= 360)),
    )
    for table in ("line", "trafo", "impedance"):
        rows, frame = branch[tables == table].set_axis(net[table].index), net[table]
        frame["in_service"] = rows.BR_STATUS > 0
        frame["max_loading_percent"] = np.where(_is_rated(rows.RATE_A), 100.0, 0.0)
        # The converter turns a step-up transformer round, but not what depends on its direction.
        turned = frame["hv_bus" if table == "trafo" else "from_bus"] != rows.F_BUS
        frame["min_angle_degree"] = rows.ANGMIN.mask(turned, -rows.ANGMAX)
        frame["max_angle_degree"] = rows.ANGMAX.mask(turned, -rows.ANGMIN)
        if table == "trafo":
            frame["shift_degree"] = rows.SHIFT.mask(turned, -rows.SHIFT)
            frame.loc[turned, "tap_side"] = "lv"


def _add_dc_lines(net: pandapowerNet, dcline: pd.DataFrame, path: Path) -> None:
    for row in dcline.itertuples():
        pp.create_dcline(
            net,
            int(row.F_BUS),
            int(row.T_BUS),
            row.PF,
            100 * row.LOSS1,
            row.LOSS0,
            row.VF,
            row.VT,
            in_service=row.BR_STATUS > 0,
            min_p_mw=row.PMIN,
            max_p_mw=row.PMAX,
            min_q_from_mvar=row.QMINF,
            max_q_from_mvar=row.QMAXF,
            min_q_to_mvar=row.QMINT,
            max_q_to_mvar=row.QMAXT,
        )
    if len(gaining := dcline.query("BR_STATUS > 0 and PMIN < 0 and LOSS1 > 0")):
        warn(
            f"{path}: mpc.dcline, rows {gaining.index.tolist()}: a flow towards F_BUS loses the "
            "share LOSS1 here, while in MATPOWER it gains it; a row for each direction makes both "
            "agree"
        )


def _add_costs(net: pandapowerNet, case: Matrices, path: Path) -> None:
    links = pd.DataFrame({"element": net.dcline.index, "element_type": "dcline"})
    for name, owners, noun in (
        ("gencost", net._from_ppc_lookups["gen"], "generators"),
        ("dclinecost", links, "DC lines"),
    ):
        n_rows = len(case[name])
        if n_rows and len(owners):
            if n_rows not in (len(owners), 2 * len(owners)):  # a second half prices reactive power
                raise InputError(f"{path}: mpc.{name} has {n_rows} rows for {len(owners)} {noun}")
            add_costs(net, case[name], owners, f"{path}: mpc.{name}")


def _warn_of_tied_references(case: Matrices, path: Path) -> None:
    bus, branch = named(case, "bus"), named(case, "branch").query("BR_STATUS > 0")
    ends = tuple(pd.Index(bus.BUS_I).get_indexer(branch[end]) for end in ("F_BUS", "T_BUS"))
    graph = coo_array((np.ones(len(branch)), ends), (len(bus), len(bus)))
    references = bus.assign(island=connected_components(graph)[1])[bus.BUS_TYPE == REF]
    if len(tied := references.BUS_I[references.island.duplicated(keep=False)]):
        warn(
            f"{path}: buses {tied.astype(int).tolist()} are references of one island. MATPOWER "
            "fixes the angle of each, while the market leaves them free; make all but one type 2"
        )
