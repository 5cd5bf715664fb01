"""Checks of plants and rivers that span several rows. A faulty cell reads as missing here."""

import numpy as np
import pandas as pd

from hydromarket.arrays import in_cycle
from hydromarket.messages import remedy
from hydromarket.tables.faults import Faults
from hydromarket.tables.inputs import Inputs


def check_curves(inputs: Inputs, faults: Faults) -> None:
    """Each plant has planes or a curve. A curve of several heads needs both level curves."""
    plants, curve = inputs["hydro_plant"], inputs["hydro_curve"]
    if plants.empty:
        return
    of_plane = inputs["hydro_plane"].hydro_plant
    for plant in plants.index.difference(curve.hydro_plant).difference(of_plane):
        problem = "has no points in hydro_curve" + remedy("add them, or rows of hydro_plane")
        faults.add("hydro_plant", plant, None, None, problem)
    both = of_plane.isin(curve.hydro_plant.dropna()) & ~of_plane.duplicated()
    problem = "also has points in hydro_curve" + remedy("drop its planes or its curve")
    faults.flag("hydro_plane", of_plane, both, problem)
    unsure = curve.hydro_plant[curve.head_m.isna()]
    lone = curve.groupby(["hydro_plant", "head_m"]).p_mw.transform("size") < 2
    problem = "has only this point" + remedy("give each head two or more")
    faults.flag("hydro_curve", curve.head_m, lone & ~curve.hydro_plant.isin(unsure), problem)
    n_heads = curve.groupby("hydro_plant").head_m.nunique()
    by_head = plants.index.isin(n_heads.index[n_heads > 1])
    no_forebay = by_head & plants.reservoir.isin(inputs["hydro_reservoir"].index)
    no_forebay &= ~plants.reservoir.isin(inputs["forebay_curve"].reservoir)
    need = "which a curve of several heads needs" + remedy("add them")
    faults.flag(
        "hydro_plant", plants.reservoir, no_forebay, "has no points in forebay_curve, " + need
    )
    for plant in plants.index[by_head].difference(inputs["tailrace_curve"].hydro_plant):
        faults.add("hydro_plant", plant, None, None, "has no points in tailrace_curve, " + need)


def check_links(inputs: Inputs, faults: Faults) -> None:
    """No water goes two ways at once."""
    links = inputs["cascade_link"]
    if links.empty:
        return
    kind, of_plant = link_kinds(inputs), links.hydro_plant.notna()
    problem = "is for a link that carries discharge" + remedy(
        "clear it, or set carries to 'discharge'"
    )
    faults.flag("cascade_link", links.hydro_plant, of_plant & (kind != "discharge"), problem)
    home = inputs["hydro_plant"].reservoir.reindex(links.hydro_plant).to_numpy()
    problem = "does not draw on the link's from_reservoir" + remedy("correct one of them")
    faults.flag(
        "cascade_link", links.hydro_plant, ~np.isnan(home) & (home != links.from_reservoir), problem
    )
    every_plant = kind.isin(["release", "discharge"]) & ~of_plant
    twice = of_plant & (
        links.hydro_plant.duplicated()
        | links.from_reservoir.isin(links.from_reservoir[every_plant])
    )
    for chosen in (every_plant, kind.isin(["release", "spill"])):
        twice |= chosen & links.from_reservoir.where(chosen).duplicated()
    problem = "sends this water down another link too" + remedy(
        "keep one, or say in `carries` what each takes"
    )
    faults.flag("cascade_link", links.from_reservoir, twice & links.from_reservoir.notna(), problem)


def link_kinds(inputs: Inputs) -> pd.Series:
    """What each link carries, also where it does not say."""
    links = inputs["cascade_link"]
    return links.carries.where(
        links.carries.notna(), np.where(links.hydro_plant.isna(), "release", "discharge")
    )


def check_cascade(inputs: Inputs, faults: Faults) -> None:
    """Water cannot flow in a circle."""
    links = inputs["cascade_link"]
    source = inputs.positions("hydro_reservoir", links.from_reservoir)
    target = inputs.positions("hydro_reservoir", links.to_reservoir)
    circling = in_cycle(source, target, len(inputs["hydro_reservoir"]))
    problem = "is part of a cycle in the cascade" + remedy("remove or redirect one of its links")
    faults.flag("cascade_link", links.to_reservoir, circling, problem)


def check_pumps(inputs: Inputs, faults: Faults) -> None:
    pumps = inputs["hydro_pump"]
    problem = "is also the pump's to_reservoir" + remedy("correct one of them")
    faults.flag(
        "hydro_pump", pumps.from_reservoir, pumps.from_reservoir == pumps.to_reservoir, problem
    )
