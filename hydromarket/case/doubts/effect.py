"""Rows and cells that are read, but can have no effect where they stand."""

import numpy as np

from hydromarket.case.case import Case
from hydromarket.case.trajectories import ceiling_mw
from hydromarket.messages import remedy
from hydromarket.tables.faults import doubt
from hydromarket.tables.inputs import Inputs


def unread_profiles(inputs: Inputs, case: Case) -> None:
    """A set point counts only for an element that is fixed."""
    storages = case.storages
    sides = [(side.et, side.element, ~side.fixed) for side in (case.stations, case.loads)]
    sides.append((np.full(len(storages), "storage"), storages.element, storages.scheduled))
    et, element, cleared = map(np.concatenate, zip(*sides, strict=True))
    for (table, column), rows in inputs.profiles.items():
        if column == "p_mw":
            first = rows.element.drop_duplicates()
            problem = (
                f"the profile of this {table}'s p_mw has no effect, since the market decides its "
                "power" + remedy("vary its max_p_mw, or its offer or bid, instead")
            )
            doubt("market_profile", first, first.isin(element[(et == table) & cleared]), problem)


def idle_cells(inputs: Inputs, case: Case) -> None:
    units, storages = inputs["commitment"], inputs["storage"]
    doubt(
        "commitment",
        units.initial_duration_h,
        np.isfinite(units.initial_duration_h) & units.initial_on.isna(),
        "has no effect without initial_on" + remedy("say whether the station was on or off"),
    )
    fixed = storages.index.isin(case.storages.element[~case.storages.scheduled])
    doubt(
        "storage",
        storages.min_final_e_mwh,
        fixed & (storages.min_final_e_mwh > 0),
        "has no effect on a storage that is fixed at p_mw" + remedy("make it controllable"),
    )


def trajectories(inputs: Inputs, case: Case) -> None:
    steps, offers, stations = inputs["trajectory"], inputs["power_reserve_offer"], case.stations
    if steps.empty:
        return
    station = stations.positions(steps.et, steps.element)
    most_mw = ceiling_mw(stations).max(axis=0)[station]
    doubt(
        "trajectory",
        steps.p_mw,
        (steps.p_mw > most_mw + 1e-6) & stations.available[:, station].any(axis=0),
        "is cut to the {:g} MW that the station can give at most" + remedy("correct one of them"),
        most_mw,
    )
    offline_mw = inputs.series("power_reserve_offer", "offline_p_mw")
    doubt(
        "power_reserve_offer",
        offers.offline_p_mw,
        offline_mw.any(axis=0) & np.isin(case.reserves.offers.station, station),
        "has no effect, since a station with a trajectory cannot start at once"
        + remedy("clear it"),
    )


def forbidden_zones(inputs: Inputs, case: Case) -> None:
    zones, cells = inputs["forbidden_zone"], case.plants.cells
    if zones.empty:
        return
    plant = inputs.positions("hydro_plant", zones.hydro_plant)
    least_mw, most_mw = (end[plant] for end in cells.span(cells.p_mw))
    most_mw = np.where(case.plants.by_curve[plant], most_mw, case.plants.most_mw.max(axis=0)[plant])
    for wrong, problem in (
        (zones.min_p_mw > most_mw, "forbids nothing"),
        ((zones.min_p_mw < least_mw) & (zones.max_p_mw > most_mw), "forbids every output"),
    ):
        problem += ", since the plant's curve spans {:g} to {:g} MW" + remedy("correct the zone")
        doubt("forbidden_zone", zones.min_p_mw, wrong, problem, least_mw, most_mw)


def water_limits(inputs: Inputs, case: Case) -> None:
    plants, lakes = case.plants, case.reservoirs
    least = plants.cells.span(plants.cells.discharge_m3_per_s)[0]
    most = plants.max_discharge_m3_per_s.max(axis=0)
    doubt(
        "hydro_plant",
        inputs["hydro_plant"].max_discharge_m3_per_s,
        (most > 0) & (most < least),
        "is below the {:g} m3/s at which its curve begins, so the plant never runs"
        + remedy("raise it"),
        least,
    )
    doubt(
        "hydro_reservoir",
        inputs["hydro_reservoir"].penalty_price_per_hm3,
        lakes.penalty_price_per_hm3 <= np.maximum(lakes.final_water_value_per_hm3, 0),
        "is no more than the water's final value of {:g}, so the limits give way even where they "
        "could be kept" + remedy("raise it, or clear it for hard limits"),
        lakes.final_water_value_per_hm3,
    )


def links(inputs: Inputs, case: Case) -> None:
    rivers, earlier = case.rivers, inputs["transit_flow"]
    doubt(
        "cascade_link",
        inputs["cascade_link"].carries,
        (rivers.carries == "discharge") & ~np.isin(rivers.source, case.plants.reservoir),
        "carries nothing, since no plant draws on from_reservoir"
        + remedy("clear it to carry the release"),
    )
    doubt(
        "transit_flow",
        earlier.cascade_link,
        rivers.delay_h[inputs.positions("cascade_link", earlier.cascade_link)] == 0,
        "has no delay_h, so this water arrived before the horizon"
        + remedy("give the link its delay"),
    )
