"""Checks that span several rows or columns. A cell already found faulty reads as missing here."""

import numpy as np
import scipy.sparse as sp
from scipy.sparse.csgraph import connected_components

from hydromarket.tables.blocks import blocks_by_period
from hydromarket.tables.faults import Faults
from hydromarket.tables.schema import STATION_TABLES
from hydromarket.tables.sheets import Sheets


def check_blocks(sheets: Sheets, faults: Faults) -> None:
    """An auction takes the best block first, so that must be the row order too."""
    for table, sign, wrong_way in (("offer", 1, "below"), ("bid", -1, "above")):
        if sheets[table].empty:
            continue
        blocks = blocks_by_period(sheets, table)
        blocks = blocks[blocks.p_mw > 0]
        step = blocks.groupby("place").price_per_mwh.diff()
        wrong = blocks[sign * step < 0].drop_duplicates("row").set_index("row").price_per_mwh
        problem = f"is {wrong_way} the price of the block before it; reorder or reprice the blocks"
        if table == "offer":
            problem += " (offers may not fall: put a cost of being on in no_load_price_per_h)"
        faults.flag(table, wrong, np.ones(len(wrong)), problem)


def check_commitment(sheets: Sheets, faults: Faults) -> None:
    """Ramps that no start or stop could meet, and initial states that contradict themselves."""
    rows = sheets["commitment"]
    least_mw = np.full(len(rows), np.nan)
    for et in STATION_TABLES:
        chosen = (rows.et == et).to_numpy()
        lowest_mw = np.append(sheets.series(et, "min_p_mw").min(axis=0), np.nan)
        least_mw[chosen] = lowest_mw[sheets.positions(et, rows.element[chosen])]
    for column, verb in (("startup_ramp_mw", "start"), ("shutdown_ramp_mw", "stop")):
        for position in np.flatnonzero(rows[column] < least_mw):
            problem = (
                f"is below the station's min_p_mw = {least_mw[position]:g}, so it could never "
                f"{verb}; raise the ramp to at least that"
            )
            faults.add(
                "commitment", rows.index[position], column, rows[column].iloc[position], problem
            )
    running = (rows.initial_on == 0) & (rows.initial_p_mw.abs() > 0)
    faults.flag("commitment", rows.initial_p_mw, running, "must be 0 while initial_on is False")


def check_curves(sheets: Sheets, faults: Faults) -> None:
    """Each plant has a curve and, if that has several heads, the elevations that give its head."""
    plants, curve = sheets["hydro_plant"], sheets["hydro_curve"]
    for plant in plants.index.difference(curve.hydro_plant):
        faults.add("hydro_plant", plant, None, None, "has no points in hydro_curve; add them")
    unsure = curve.hydro_plant[curve.head_m.isna()]
    lone = curve.groupby(["hydro_plant", "head_m"]).p_mw.transform("size") < 2
    problem = "has only this point; give each head two or more"
    faults.flag("hydro_curve", curve.head_m, lone & ~curve.hydro_plant.isin(unsure), problem)
    n_heads = curve.groupby("hydro_plant").head_m.nunique()
    by_head = plants.index.isin(n_heads.index[n_heads > 1])
    no_forebay = by_head & plants.reservoir.isin(sheets["hydro_reservoir"].index)
    no_forebay &= ~plants.reservoir.isin(sheets["forebay_curve"].reservoir)
    need = "which a curve of several heads needs; add them"
    faults.flag(
        "hydro_plant", plants.reservoir, no_forebay, f"has no points in forebay_curve, {need}"
    )
    for plant in plants.index[by_head].difference(sheets["tailrace_curve"].hydro_plant):
        faults.add("hydro_plant", plant, None, None, f"has no points in tailrace_curve, {need}")


def check_cascade(sheets: Sheets, faults: Faults) -> None:
    """Water cannot flow in a circle."""
    links, n_reservoirs = sheets["cascade_link"], len(sheets["hydro_reservoir"])
    source = sheets.positions("hydro_reservoir", links.from_reservoir)
    target = sheets.positions("hydro_reservoir", links.to_reservoir)
    sound = (source >= 0) & (target >= 0)
    if not sound.any():
        return
    graph = sp.csr_array(
        (np.ones(sound.sum()), (source[sound], target[sound])), (n_reservoirs,) * 2
    )
    loop = connected_components(graph, connection="strong")[1]
    problem = "is part of a cycle in the cascade; remove or redirect one of its links"
    faults.flag("cascade_link", links.to_reservoir, sound & (loop[source] == loop[target]), problem)
