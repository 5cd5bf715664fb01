"""Checks of offers and stations that span several rows. A faulty cell reads as missing here."""

import numpy as np
import pandas as pd

from hydromarket.arrays import in_cycle
from hydromarket.messages import Advice, remedy
from hydromarket.tables.blocks import blocks_by_period
from hydromarket.tables.declaration.trade_schema import STATION_TABLES
from hydromarket.tables.faults import Faults
from hydromarket.tables.inputs import Inputs
from hydromarket.tables.service import of_absent_elements


def check_blocks(inputs: Inputs, faults: Faults) -> None:
    """An auction takes the best block first, so that must be the row order too."""
    for table, sign, wrong_way in (("offer", 1, "below"), ("bid", -1, "above")):
        if inputs[table].empty:
            continue
        blocks = blocks_by_period(inputs, table)
        sized = blocks.p_mw > 0
        row, place, price = blocks.row[sized], blocks.place[sized], blocks.price_per_mwh[sized]
        if not (turns := (sign * np.diff(price) < 0) & (np.diff(place) == 0)).any():
            continue
        wrong = pd.Series(price[1:][turns], row[1:][turns], name="price_per_mwh")
        wrong = wrong[~wrong.index.duplicated()]
        problem = f"is {wrong_way} the price of the block before it" + remedy(
            "reorder or reprice the blocks"
        )
        if table == "offer":
            problem += " (offers may not fall: put a cost of being on in no_load_price_per_h)"
        faults.flag(table, wrong, np.ones(len(wrong)), problem)


def check_commitment(inputs: Inputs, faults: Faults) -> None:
    """Ramps that no start or stop could meet, and initial states that contradict themselves."""
    if (rows := inputs["commitment"]).empty:
        return
    least_mw = np.full(len(rows), np.nan)
    for et in STATION_TABLES:
        chosen = (rows.et == et).to_numpy()
        lowest_mw = np.append(inputs.series(et, "min_p_mw").min(axis=0), np.nan)
        least_mw[chosen] = lowest_mw[inputs.positions(et, rows.element[chosen])]
    least_mw[of_absent_elements(inputs, "commitment")] = np.nan
    for column, verb in (("startup_ramp_mw", "start"), ("shutdown_ramp_mw", "stop")):
        for position in np.flatnonzero(rows[column] < least_mw):
            problem = (
                f"is below the station's min_p_mw = {least_mw[position]:g}, so it could never "
                f"{verb}" + remedy("raise the ramp to at least that")
            )
            faults.add(
                "commitment", rows.index[position], column, rows[column].iloc[position], problem
            )
    running = (rows.initial_on == 0) & (rows.initial_p_mw.abs() > 0)
    problem = "must be 0 while initial_on is False"
    if len(inputs["trajectory"]):
        problem += "; initial_duration_h or initial_trajectory_h places a station in its trajectory"
    faults.flag("commitment", rows.initial_p_mw, running, problem)


def check_startup_steps(inputs: Inputs, faults: Faults) -> None:
    steps = inputs["startup_step"].dropna()
    if steps.empty:
        return
    steps = steps.sort_values(["et", "element", "off_h"])
    stations = pd.MultiIndex.from_frame(steps[["et", "element"]])
    rows = inputs["commitment"].assign(
        price=inputs.series("commitment", "startup_price").max(axis=0)
    )
    base = rows.groupby(["et", "element"]).price.max().reindex(stations).set_axis(steps.index)
    faults.flag(
        "startup_step", steps.element, base.isna(), "has no commitment row" + remedy("add one")
    )
    before = steps.groupby(["et", "element"]).startup_price.shift().fillna(base)
    problem = (
        "is below the price of an earlier start; a start may not get cheaper with the time off"
    )
    faults.flag("startup_step", steps.startup_price, steps.startup_price < before, problem)


def check_trajectories(inputs: Inputs, faults: Faults) -> None:
    steps, units = inputs["trajectory"].dropna(), inputs["commitment"]
    under_way = units.initial_trajectory_h > 0
    if steps.empty and not under_way.any():
        return
    stations, committed = (pd.MultiIndex.from_frame(t[["et", "element"]]) for t in (steps, units))
    hydro = (steps.et == "gen") & steps.element.isin(inputs["hydro_plant"].gen)
    problem = "is a hydro plant, whose output always follows from its water" + remedy(
        "use ramps instead"
    )
    faults.flag("trajectory", steps.element, hydro, problem)
    missing = ~hydro & ~stations.isin(committed)
    faults.flag("trajectory", steps.element, missing, "has no commitment row" + remedy("add one"))
    length_h = steps[steps.kind == "startup"].groupby(["et", "element"]).duration_h.sum()
    length_h = length_h.reindex(committed, fill_value=0).to_numpy()
    for wrong, problem in (
        (
            units.initial_on != 0,
            "is for a station that is not on yet" + remedy("set initial_on to False"),
        ),
        (
            units.initial_trajectory_h > length_h + 1e-9,
            "is longer than the station's startup rows in trajectory last"
            + remedy("correct one of them"),
        ),
    ):
        faults.flag("commitment", units.initial_trajectory_h, under_way & wrong, problem)


def check_reserves(inputs: Inputs, faults: Faults) -> None:
    """Products nest soundly, and each offer comes from its product's zone."""
    products, offers = inputs["power_reserve"], inputs["power_reserve_offer"]
    if products.empty:
        return
    zone, bus_zone = _zones(products.zone), _zones(inputs["bus"].zone)
    advice = Advice("set net.bus.zone", "give a bus this zone")
    problem = "no bus has this zone" + remedy(advice, ", or correct the name")
    faults.flag("power_reserve", products.zone, zone.notna() & ~zone.isin(bus_zone), problem)
    wider = inputs.positions("power_reserve", products.counts_toward)
    slowness_h = inputs.values("power_reserve", "response_time_h")
    for wrong, problem in (
        (products.direction != products.direction.to_numpy()[wider], "has the other direction"),
        (zone.notna().to_numpy()[wider] & (zone != zone.to_numpy()[wider]), "is for another zone"),
        (slowness_h > slowness_h[wider], "must respond sooner"),
        (in_cycle(np.arange(len(products)), wider, len(products)), "leads back to this product"),
    ):
        faults.flag(
            "power_reserve",
            products.counts_toward,
            wrong & (wider >= 0),
            problem + remedy("name a wider or slower product, or none"),
        )
    downward = (products.direction == "down").reindex(offers.power_reserve, fill_value=False)
    offline_mw = inputs.series("power_reserve_offer", "offline_p_mw").max(axis=0)
    faults.flag(
        "power_reserve_offer",
        pd.Series(offline_mw, offers.index, name="offline_p_mw"),
        downward.to_numpy() & (offline_mw > 0),
        "a station that is off cannot lower its output"
        + remedy("clear it, or offer it to an upward product"),
    )
    wanted = zone.reindex(offers.power_reserve).set_axis(offers.index)
    for et in STATION_TABLES:
        own = bus_zone.reindex(inputs[et].bus.reindex(offers.element)).to_numpy()
        outside = (
            (offers.et == et)
            & offers.element.isin(inputs[et].index)
            & wanted.notna()
            & (wanted != own)
        )
        problem = "is outside the product's zone" + remedy("offer it to another product")
        faults.flag("power_reserve_offer", offers.element, outside, problem)


def _zones(cells: pd.Series) -> pd.Series:
    """Zone 1 may have been stored as 1.0."""
    return cells.map(lambda text: text.removesuffix(".0"), "ignore").astype(object)
