"""Writes a deck's plants into a net: generators, levels and curves."""

import numpy as np
import pandapower as pp
from numpy.polynomial.polynomial import polyval

from hydromarket.arrays import Floats
from hydromarket.edit.create_curves import create_forebay_curves, create_tailrace_curves
from hydromarket.edit.create_water import create_hydro_plants
from hydromarket.edit.nameplate.create import add_curves
from hydromarket.edit.nameplate.rating import Rating, read_rating
from hydromarket.errors import InputError
from hydromarket.io.dessem.deck import Deck
from hydromarket.io.dessem.files.registry import Site
from hydromarket.io.dessem.rows import append_profiles, append_rows, usual
from hydromarket.io.dessem.water.lakes import Lake
from hydromarket.io.dessem.water.tailrace import tailrace_m

_SAMPLES = 17


def with_turbines(lakes: dict[int, Lake]) -> dict[int, Lake]:
    return {code: lake for code, lake in lakes.items() if lake.site.p_mw}


def write_plants(net: pp.pandapowerNet, deck: Deck, lakes: dict[int, Lake], bus: int) -> None:
    if plants := with_turbines(lakes):
        ratings = {code: rating_of(lake.site) for code, lake in plants.items()}
        _write_gens(net, plants, bus)
        _write_levels(net, deck, plants)
        add_curves(net, ratings)


def _write_levels(net: pp.pandapowerNet, deck: Deck, plants: dict[int, Lake]) -> None:
    codes, sites = list(plants), [lake.site for lake in plants.values()]
    create_hydro_plants(
        net,
        codes,
        codes,
        name=[site.name for site in sites],
        head_loss_percent=[site.head_loss_percent for site in sites],
        efficiency_percent=[site.efficiency_percent for site in sites],
        index=codes,
    )
    create_forebay_curves(net, *_columns(codes, [_forebay(lake) for lake in plants.values()]))
    create_tailrace_curves(
        net, *_columns(codes, [_tailrace(deck, code, lake) for code, lake in plants.items()])
    )


def _write_gens(net: pp.pandapowerNet, plants: dict[int, Lake], bus: int) -> None:
    limits = {
        code: {"min_p_mw": lake.least["output"], "max_p_mw": lake.most["output"]}
        for code, lake in plants.items()
    }
    pp.create_gens(
        net,
        [bus] * len(plants),
        p_mw=0.0,
        name=[lake.site.name for lake in plants.values()],
        index=list(plants),
        min_p_mw=[usual(row["min_p_mw"]) for row in limits.values()],
        max_p_mw=[usual(row["max_p_mw"]) for row in limits.values()],
        submarket=[lake.site.submarket for lake in plants.values()],
    )
    net.gen["slack"] = net.gen.index == net.gen.max_p_mw.idxmax()
    append_profiles(net, "gen", limits)
    # A station's least output holds only while it is on.
    running = [
        {"et": "gen", "element": code, "must_run": lake.least["output"] > 0}
        for code, lake in plants.items()
        if lake.least["output"].any()
    ]
    append_rows(net, "commitment", dict(enumerate(running)))


def rating_of(site: Site) -> Rating:
    figures = site.p_mw, site.head_m, site.discharge_m3_per_s, int(site.total(1))
    try:
        return read_rating(*figures, site.turbine or "francis", site.efficiency_percent)
    except InputError as error:
        raise InputError(f"{site.name}, by hidr.dat and its AC records: {error}") from error


def _forebay(lake: Lake) -> Floats:
    volumes_hm3 = _spread(lake.least["volume"].min(), lake.most["volume"].max())
    return np.array([volumes_hm3, polyval(volumes_hm3, lake.site.forebay)])


def _tailrace(deck: Deck, code: int, lake: Lake) -> Floats:
    site = lake.site
    releases = _spread(lake.least["release"].min(), lake.most["release"].max())
    raising = releases if site.spill_raises_tailrace else releases.clip(0, site.discharge_m3_per_s)
    # A quartic may turn down beyond the flows that it was fitted to.
    return np.array([releases, np.maximum.accumulate(tailrace_m(deck, code, raising))])


def _spread(least: float, most: float) -> Floats:
    return np.unique(np.linspace(least, most, _SAMPLES))


def _columns(codes: list[int], curves: list[Floats]) -> list[np.ndarray]:
    return [np.repeat(codes, [curve.shape[1] for curve in curves]), *np.hstack(curves)]
