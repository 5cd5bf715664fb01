"""Power limits, logic and the thermal constraints: (2)-(4), (21), (25)-(28), (55)-(63)."""

from dataclasses import dataclass

import cvxpy as cp
import numpy as np

from oracle.algebra import Equations, at_most, block_totals, previous, times
from oracle.market import Market, Stations
from oracle.tables import Bools, Ints


@dataclass(frozen=True)
class StationVariables:
    block_mw: cp.Variable
    p_mw: cp.Variable
    z: cp.Variable
    zu: cp.Variable
    zd: cp.Variable


def station_variables(market: Market) -> StationVariables:
    shape = (market.periods, len(market.stations.bus))
    return StationVariables(
        block_mw=cp.Variable(len(market.offers.owner), nonneg=True),  # (31)
        p_mw=cp.Variable(shape, nonneg=True),  # (32)
        z=cp.Variable(shape, boolean=True),  # (27)
        zu=cp.Variable(shape, boolean=True),  # (27)
        zd=cp.Variable(shape, bounds=[0, 1]),  # (28)
    )


def station_equations(market: Market, x: StationVariables, hydraulics: bool) -> Equations:
    stations, offers = market.stations, market.offers
    shape = (market.periods, len(stations.bus))
    yield "(2)", x.p_mw == block_totals(x.block_mw, offers.period, offers.owner, shape)
    yield "(3)", x.p_mw >= times(stations.min_p_mw, x.z)
    yield "(4)", x.block_mw <= offers.size_mw
    max_startups = np.where(stations.is_hydro & (not hydraulics), np.nan, stations.max_startups)
    yield from at_most("(21)", cp.sum(x.zu, axis=0), max_startups)
    yield from _logic(stations, x)

    thermal = ~stations.is_hydro | _has_ramps(stations)
    if thermal.any():
        yield from _ramps(stations, x, np.flatnonzero(thermal))
    if not thermal.all():
        # The paper leaves this to (41), but max_p_mw holds with or without the hydraulics.
        rest = np.flatnonzero(~thermal)
        yield "max_p_mw", x.p_mw[:, rest] <= times(stations.max_p_mw[rest], x.z[:, rest])
    for c in range(len(stations.bus)):
        down = (stations.min_down[c], stations.held_off[c])
        for run in _runs_in_service(stations.out[:, c]):
            # Not in the paper: each stretch between outages is a horizon of its own.
            length = run.stop - run.start
            up = (min(stations.min_up[c], length), stations.held_on[c] * (run.start == 0))
            yield from _minimum_time(("(58)", "(59)", "(60)"), x.z[run, c], x.zu[run, c], *up)
        yield from _minimum_time(("(61)", "(62)", "(63)"), 1 - x.z[:, c], x.zd[:, c], *down)


def _runs_in_service(out: Bools) -> list[slice]:
    edges = np.flatnonzero(np.diff(np.concatenate([[True], out, [True]])))
    return [slice(first, stop) for first, stop in edges.reshape(-1, 2)]


def _logic(stations: Stations, x: StationVariables) -> Equations:
    change = x.z - previous(x.z, np.nan_to_num(stations.initial_on))
    free = np.zeros(x.z.shape, dtype=bool)
    free[0] = np.isnan(stations.initial_on)
    yield "(25)", x.zu - x.zd == cp.multiply(~free * 1.0, change)
    yield "(26)", x.zu + x.zd <= 1
    if (held := stations.always_on & ~stations.out).any():
        yield "always on", x.z[np.nonzero(held)] == 1
    if stations.out.any():
        yield "outage", x.z[np.nonzero(stations.out)] == 0


def _has_ramps(s: Stations) -> np.ndarray:
    ramps_mw = [s.ramp_up_mw, s.ramp_down_mw, s.startup_ramp_mw, s.shutdown_ramp_mw]
    return np.asarray(~np.isnan(ramps_mw).all(axis=0))


def _ramps(s: Stations, x: StationVariables, units: Ints) -> Equations:
    p, z, zu, zd = (variable[:, units] for variable in (x.p_mw, x.z, x.zu, x.zd))
    p_max, p_initial = s.max_p_mw[units], s.initial_p_mw[units]
    # No step can exceed this, so it stands in for a missing ramp limit.
    unlimited_mw = np.fmax(p_max, p_initial)
    ru, rd, su, sd = (
        np.where(np.isnan(ramp_mw[units]), unlimited_mw, ramp_mw[units])
        for ramp_mw in (s.ramp_up_mw, s.ramp_down_mw, s.startup_ramp_mw, s.shutdown_ramp_mw)
    )
    sd = np.where(s.out[:, units], unlimited_mw, sd)  # not in the paper: an outage trips the unit
    available = cp.Variable(p.shape, nonneg=True)  # (32)
    yield "p <= available", p <= available  # omitted in the paper
    if p.shape[0] > 1:
        # A shut-down ramp above the rating must not lift the rating.
        stopping = times(np.minimum(sd[1:], p_max), zd[1:])
        yield "(55)", available[:-1] <= times(p_max, z[:-1] - zd[1:]) + stopping
    yield "(55) last period", available[-1] <= times(p_max, z[-1])  # omitted in the paper

    p_before = previous(p, np.nan_to_num(p_initial))
    z_before = previous(z, np.nan_to_num(s.initial_on[units]))
    # The first period has these rows only where the output before it is known.
    zero = np.zeros(p.shape)
    zero[0, np.isnan(p_initial)] = np.nan
    yield from at_most("(56)", available - p_before - times(ru, z_before) - times(su, zu), zero)
    yield from at_most("(57)", p_before - p - times(rd, z) - times(sd, zd), zero)


def _minimum_time(
    labels: tuple[str, str, str], state: cp.Expression, entry: cp.Expression, span: int, held: int
) -> Equations:
    """(58)-(60) for the state z entered by zu; (61)-(63) are the same for 1 - z and zd."""
    periods = state.shape[0]
    if held:
        yield labels[0], cp.sum(1 - state[:held]) == 0
    if not span:
        return
    window = np.triu(np.tri(periods, k=span - 1))
    whole = np.arange(held, periods - span + 1)
    if len(whole):
        yield labels[1], window[whole] @ state >= span * entry[whole]
    cut_short = np.arange(periods - span + 1, periods)
    if len(cut_short):
        left = periods - cut_short
        yield labels[2], window[cut_short] @ state - cp.multiply(left, entry[cut_short]) >= 0
