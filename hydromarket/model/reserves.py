"""Reserves: capacity that stations keep free, up or down, while running or ready to start."""

from dataclasses import dataclass

import cvxpy as cp
import numpy as np
import pandas as pd
import scipy.sparse as sp

from hydromarket.arrays import Flags, Ints, summing
from hydromarket.case.case import Case
from hydromarket.model.commitment import Switching, recent_stops
from hydromarket.model.formulation import Formulation, take, times


@dataclass(frozen=True)
class Output:
    """By period and station: the output, and what it is if all spinning reserve is called."""

    p_mw: cp.Expression
    high_mw: cp.Expression
    low_mw: cp.Expression

    def of(self, stations: Ints) -> "Output":
        return Output(*(take(each, stations) for each in (self.p_mw, self.high_mw, self.low_mw)))


def add_reserves(
    form: Formulation,
    case: Case,
    p_mw: cp.Expression,
    running: cp.Expression,
    switching: Switching | None,
) -> Output:
    offers, stations = case.reserves.offers, case.stations
    if not len(offers):
        return Output(p_mw, p_mw, p_mw)
    held_mw: cp.Expression = form.variable(
        "reserve_mw", 0, np.maximum(offers.p_mw, offers.offline_p_mw)
    )
    form.costs.append(cp.sum(times(case.hours * offers.price_per_mwh, held_mw)))
    if switching and offers.offline_p_mw.any():
        held_mw = spinning_part(form, case, held_mw, switching)
    up_mw, down_mw = (
        held_mw @ summing(offers.station, len(stations), way).T
        for way in (offers.is_up, ~offers.is_up)
    )
    output = Output(p_mw, p_mw + up_mw, p_mw - down_mw)
    capacity(form, case, output, running)
    response(form, case, held_mw, running)
    return output


def spinning_part(
    form: Formulation, case: Case, held_mw: cp.Expression, switching: Switching
) -> cp.Expression:
    """What is held beyond the part of units that are off and free to start."""
    offers, units = case.reserves.offers, case.units
    offered = offers.offline_p_mw > 0
    # The offers of other stations get some unit, but no row.
    unit = np.minimum(np.searchsorted(units.station, offers.station), len(units) - 1)
    resting = times(units.min_down_h > 0, recent_stops(case, switching))
    ready = take(1 - switching.on - resting, unit)
    offline_mw = form.variable(
        "offline_reserve_mw", 0, offers.offline_p_mw * ~case.held_off[:, unit]
    )
    by_station = summing(offers.station, len(case.stations))
    total_mw = offline_mw @ (by_station.T @ by_station)
    for name, excess_mw in (
        ("reserve_while_off", offline_mw - times(offers.offline_p_mw, ready)),
        ("reserve_startable", total_mw - times(offers.startable_mw, ready)),
        ("reserve_spinning", offline_mw - held_mw),
    ):
        form.at_most(name, excess_mw, where=offered)
    return held_mw - offline_mw


def capacity(form: Formulation, case: Case, output: Output, running: cp.Expression) -> None:
    stations = case.stations
    form.at_most(
        "reserve_above",
        output.high_mw - times(stations.max_p_mw, running),
        where=offering(case, True),
    )
    form.at_most(
        "reserve_below",
        times(stations.min_p_mw, running) - output.low_mw,
        where=offering(case, False),
    )


def capacity_at_head(
    form: Formulation, case: Case, output: Output, least_mw: cp.Expression, most_mw: cp.Expression
) -> None:
    """For plants with curves, whose limits are given by period and plant."""
    station = case.plant_station
    output = output.of(station)
    up, down = (offering(case, way)[station] & case.plants.by_curve for way in (True, False))
    form.at_most("reserve_above_at_head", output.high_mw - most_mw, where=up)
    form.at_most("reserve_below_at_head", least_mw - output.low_mw, where=down)


def response(form: Formulation, case: Case, held_mw: cp.Expression, running: cp.Expression) -> None:
    """Within a product's time a station must deliver that product and every faster one."""
    offers, units = case.reserves.offers, case.units
    rates = np.full((2, case.n_periods, len(case.stations)), np.inf)
    rates[:, :, units.station] = units.ramp_down_mw_per_h, units.ramp_up_mw_per_h
    most_mw = rates[offers.is_up.astype(int), :, offers.station].T
    most_mw = np.where(np.isinf(offers.response_time_h), np.inf, most_mw) * offers.response_time_h

    rows = pd.DataFrame(
        {"station": offers.station, "up": offers.is_up, "h": offers.response_time_h}
    ).reset_index()
    pairs = rows.merge(rows, on=["station", "up"])
    pairs = pairs[pairs.h_x <= pairs.h_y]
    as_fast = sp.csr_array(
        (np.ones(len(pairs)), (pairs.index_x, pairs.index_y)), (len(offers),) * 2
    )
    on = take(running, offers.station)
    form.at_most(
        "reserve_response", held_mw @ as_fast - times(most_mw, on), where=np.isfinite(most_mw)
    )
    # Without reserve while off this is implied once `on` is whole, but tightens the relaxation.
    small = offers.p_mw < (case.stations.max_p_mw - case.stations.min_p_mw)[:, offers.station]
    form.at_most("reserve_while_on", held_mw - times(offers.p_mw, on), where=small, lazy=True)


def requirement(form: Formulation, case: Case) -> None:
    reserves, products = case.reserves, case.reserves.products
    priced = np.isfinite(products.shortage_price_per_mwh)
    covered_mw = form.variable("reserve_shortage_mw", 0, np.where(priced, np.inf, 0))
    form.costs.append(cp.sum(times(case.hours * products.shortage_price_per_mwh, covered_mw)))
    if len(reserves.offers):
        serves = reserves.serves[reserves.offered]
        covered_mw = covered_mw + form.variables["reserve_mw"] @ serves
    form.at_most("reserve_requirement", -covered_mw, -products.p_mw)
    form.shared.add("reserve_requirement")


def offering(case: Case, up: bool) -> Flags:
    """By station: whether it offers reserve that way."""
    offers = case.reserves.offers
    return np.isin(np.arange(len(case.stations)), offers.station[offers.is_up == up])
