"""Reservoirs, plants, their curves and the links between them."""

from collections.abc import Sequence

import numpy as np
import pandapower as pp
import pandas as pd

from hydromarket.edit.create_curves import (
    create_forebay_curves,
    create_hydro_curves,
    create_tailrace_curves,
)
from hydromarket.edit.create_water import (
    create_cascade_links,
    create_hydro_plants,
    create_hydro_reservoirs,
)
from hydromarket.networks.figures import numbered, read, read_variant


def add_rivers(
    net: pp.pandapowerNet, plants: Sequence[str], gens: np.ndarray, variants: Sequence[str] = ()
) -> None:
    """Put a plant of data/plants.csv, with its own reservoir, behind each gen."""
    names = net.gen.loc[gens, "name"].to_numpy()
    water = read_variant("reservoirs", plants, variants)
    site = read("plants", "plant").loc[list(plants)]
    site["initial_flow_m3_per_s"] = water.pop("initial_flow_m3_per_s")
    site["reservoir"] = create_hydro_reservoirs(
        net, name=names, **{column: water[column].to_numpy() for column in water}
    )
    site["hydro_plant"] = create_hydro_plants(
        net,
        name=names,
        gen=gens,
        reservoir=site["reservoir"].to_numpy(),
        head_loss_percent=site["head_loss_percent"].to_numpy(),
        efficiency_percent=site["efficiency_percent"].to_numpy(),
    )
    site = site.join(water)
    _add_hydro_curves(net, site, read_variant("hydro_curves", plants, variants))
    _add_forebay_curves(net, site, read_variant("forebay_elevations", plants, variants))
    _add_tailrace_curves(net, site, read_variant("tailrace_elevations", plants, variants))
    _add_links(net, site)


def _add_hydro_curves(net: pp.pandapowerNet, site: pd.DataFrame, curves: pd.DataFrame) -> None:
    p_mw = numbered(curves, "p_mw")
    points = p_mw.shape[1]
    owners = site.loc[curves.index.get_level_values("plant"), "hydro_plant"]
    create_hydro_curves(
        net,
        hydro_plant=np.repeat(owners.to_numpy(), points),
        head_m=np.repeat(curves["head_m"].to_numpy(), points),
        discharge_m3_per_s=numbered(curves, "discharge_m3_per_s").ravel(),
        p_mw=p_mw.ravel(),
    )


def _add_forebay_curves(net: pp.pandapowerNet, site: pd.DataFrame, curves: pd.DataFrame) -> None:
    row, volume_hm3, elevation_m = _spread(curves, site["min_volume_hm3"], site["max_volume_hm3"])
    create_forebay_curves(
        net,
        reservoir=site["reservoir"].to_numpy()[row],
        volume_hm3=volume_hm3.round(2),
        elevation_m=elevation_m,
    )


def _add_tailrace_curves(net: pp.pandapowerNet, site: pd.DataFrame, curves: pd.DataFrame) -> None:
    row, release_m3_per_s, elevation_m = _spread(
        curves, site["min_release_m3_per_s"], site["max_release_m3_per_s"]
    )
    create_tailrace_curves(
        net,
        hydro_plant=site["hydro_plant"].to_numpy()[row],
        release_m3_per_s=release_m3_per_s.round(1),
        elevation_m=elevation_m,
    )


def _spread(
    curves: pd.DataFrame, low: pd.Series, high: pd.Series
) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Space each row's elevations evenly over its range; return every point's row, x and y."""
    elevation_m = numbered(curves, "elevation_m")
    given = ~np.isnan(elevation_m)  # a reservoir of fixed volume has one point
    x = [np.linspace(a, b, n) for a, b, n in zip(low, high, given.sum(axis=1), strict=True)]
    return np.nonzero(given)[0], np.concatenate(x), elevation_m[given]


def _add_links(net: pp.pandapowerNet, site: pd.DataFrame) -> None:
    upper = site.dropna(subset="downstream")
    create_cascade_links(
        net,
        from_reservoir=upper["reservoir"].to_numpy(),
        to_reservoir=site.loc[upper["downstream"], "reservoir"].to_numpy(),
        delay_h=upper["delay_h"].to_numpy(),
        initial_flow_m3_per_s=upper["initial_flow_m3_per_s"].to_numpy(),
    )
