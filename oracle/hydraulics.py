"""Water, head and the generation function: (5)-(14), (17), (33)-(44).

Every array has one entry a plant, as in the paper, where a plant and its reservoir are one thing.
"""

from collections.abc import Mapping
from dataclasses import dataclass

import cvxpy as cp
import numpy as np
import pandas as pd
from pandapower import pandapowerNet

from oracle.algebra import Equations, at_most, between, each_period, previous, times
from oracle.tables import Floats, Ints, column, positions, require, table

D1 = 0.0036  # hm3 in one m3/s for one hour


@dataclass(frozen=True)
class Chords:
    intercept_m: Floats
    slope: Floats

    def elevation_m(self, x: Floats) -> Floats:
        return self.intercept_m + self.slope * x


@dataclass(frozen=True)
class Plants:
    gen: Ints
    reservoirs: pd.DataFrame  # in the order of the plants
    links: pd.DataFrame
    net_head_share: Floats  # 1 - L
    forebay: Chords
    tailrace: Chords
    head_m: Floats  # this and the next two are indexed [x, y, plant]
    discharge_m3_per_s: Floats
    p_mw: Floats

    def value(self, name: str, default: float = np.nan) -> Floats:
        """A column of hydro_reservoir."""
        return column(self.reservoirs, name, default)


def read_plants(net: pandapowerNet) -> Plants:
    plants = net.hydro_plant
    order = positions(net.hydro_reservoir.index, column(plants, "reservoir"))
    require(sorted(order) == list(range(len(net.hydro_reservoir))), "one plant a reservoir")
    require(plants.gen.is_unique, "one plant a gen")
    reservoirs = net.hydro_reservoir.iloc[order]
    links = table(net, "cascade_link")
    require(links.empty or links.from_reservoir.is_unique, "at most one link from a reservoir")
    points = read_curves(net)
    return Plants(
        gen=positions(net.gen.index, column(plants, "gen")),
        reservoirs=reservoirs,
        links=links,
        net_head_share=1 - column(plants, "head_loss_percent", 0) / 100,
        forebay=_chords(
            table(net, "forebay_curve"), "reservoir", reservoirs.index, "volume_hm3", reservoirs
        ),
        tailrace=_chords(
            table(net, "tailrace_curve"),
            "hydro_plant",
            plants.index,
            "release_m3_per_s",
            reservoirs,
        ),
        head_m=points[0],
        discharge_m3_per_s=points[1],
        p_mw=points[2],
    )


def read_curves(net: pandapowerNet) -> Floats:
    """H, Q and P of the six vertexes, indexed [quantity, x, y, plant]."""
    names = ["head_m", "discharge_m3_per_s", "p_mw"]
    curves = table(net, "hydro_curve").reindex(columns=["hydro_plant", *names])
    points = np.empty((3, 3, 2, len(table(net, "hydro_plant"))))
    for a, plant in enumerate(table(net, "hydro_plant").index):
        rows = curves[curves.hydro_plant == plant].sort_values(names)
        require(list(rows.head_m.value_counts()) == [2, 2, 2], "three heads of two points")
        points[..., a] = rows[names].to_numpy(dtype=float).T.reshape(3, 3, 2)
    return points


def _chords(
    curves: pd.DataFrame, key: str, owners: pd.Index, x_name: str, reservoirs: pd.DataFrame
) -> Chords:
    lows, highs = column(reservoirs, f"min_{x_name}"), column(reservoirs, f"max_{x_name}")
    lines = []
    for owner, low, high in zip(owners, lows, highs, strict=True):
        rows = curves[column(curves, key) == owner]
        require(len(rows) > 0, f"elevations against {x_name} for {key} {owner}")
        rows = rows.sort_values(x_name)
        lines.append(_chord(column(rows, x_name), column(rows, "elevation_m"), low, high))
    return Chords(*np.array(lines).T)


def _chord(x: Floats, elevation_m: Floats, low: float, high: float) -> tuple[float, float]:
    """The intercept and slope of (35) or (36); the intercept starts from the lower end."""
    if np.isnan(low) or np.isnan(high):
        # The range is then a matter of choice, and only a straight curve is indifferent to it.
        low, high = x[0], x[-1]
        straight_m = np.interp(x, [low, high], elevation_m[[0, -1]])
        require(np.abs(straight_m - elevation_m).max() < 1e-9, "limits on a bent elevation curve")
    covered = x[0] - 1e-6 <= low and high <= x[-1] + 1e-6
    require(covered or np.ptp(elevation_m) == 0, "elevation points that span the limits")
    low_m, high_m = np.interp([low, high], x, elevation_m)
    slope = (high_m - low_m) / (high - low) if high > low else 0.0
    return float(low_m - slope * low), float(slope)


def hydraulic_equations(
    plants: Plants,
    duration_h: float,
    p_mw: cp.Expression,
    z: cp.Expression,
    zp: cp.Expression,
    extra_water_hm3: Mapping[tuple[int, int], float],
) -> Equations:
    q, s, u, v, v_mean, hu, hd, h = (cp.Variable(z.shape, nonneg=True) for _ in range(8))  # (34)
    yield from _release(plants, duration_h, q, s, u)
    yield from _volume(plants, v, v_mean)
    yield from _water_balance(plants, duration_h, u, v, extra_water_hm3)
    forebay, tailrace = plants.forebay, plants.tailrace
    yield "(17)", h == times(plants.net_head_share, hu - hd)
    yield "(35)", hu == each_period(forebay.intercept_m, hu) + times(forebay.slope, v_mean)
    yield "(36)", hd == each_period(tailrace.intercept_m, hd) + times(tailrace.slope, u)
    yield from _generation(plants, p_mw, q, h, z, zp)


def _release(
    plants: Plants, duration_h: float, q: cp.Variable, s: cp.Variable, u: cp.Variable
) -> Equations:
    value = plants.value
    yield "(5)", u == q + s
    yield from between("(6)", value("min_release_m3_per_s"), u, value("max_release_m3_per_s"))
    yield from between("(7)", value("min_spill_m3_per_s"), s, value("max_spill_m3_per_s"))
    ramp = value("release_ramp_m3_per_s_per_h") * duration_h
    if u.shape[0] > 1:
        yield from between("(8)", -ramp, u[1:] - u[:-1], ramp)
    initial = value("initial_release_m3_per_s")
    yield from between("(8) first period", initial - ramp, u[0], initial + ramp)


def _volume(plants: Plants, v: cp.Variable, v_mean: cp.Variable) -> Equations:
    yield from between("(9)", plants.value("min_volume_hm3"), v, plants.value("max_volume_hm3"))
    yield from at_most("(10)", -v[-1], -plants.value("min_final_volume_hm3"))
    yield "(11)-(12)", v_mean == (v + previous(v, plants.value("initial_volume_hm3"))) / 2


def _water_balance(
    plants: Plants,
    duration_h: float,
    u: cp.Variable,
    v: cp.Variable,
    extra_water_hm3: Mapping[tuple[int, int], float],
) -> Equations:
    extra_hm3 = np.zeros(v.shape)
    for (period, reservoir), hm3 in extra_water_hm3.items():
        extra_hm3[period, plants.reservoirs.index.get_loc(reservoir)] += hm3
    inflow = each_period(plants.value("inflow_m3_per_s", 0), u)
    # The paper's (14) has no arrivals, which is wrong for a link without delay.
    gain_hm3 = D1 * duration_h * (inflow + _arrivals(plants, duration_h, u) - u) + extra_hm3
    yield "(13)-(14)", v == previous(v, plants.value("initial_volume_hm3")) + gain_hm3


def _arrivals(plants: Plants, duration_h: float, u: cp.Variable) -> cp.Expression:
    """rho: the upstream releases, delayed, and before them the water already in transit."""
    periods, count = u.shape
    source = positions(plants.reservoirs.index, column(plants.links, "from_reservoir"))
    target = positions(plants.reservoirs.index, column(plants.links, "to_reservoir"))
    exact_delay = column(plants.links, "delay_h", 0) / duration_h
    delay = np.round(exact_delay).astype(int)
    require(np.allclose(delay, exact_delay), "delays of whole periods")
    in_transit = np.zeros(u.shape)
    for a, lag, flow in zip(
        target, delay, column(plants.links, "initial_flow_m3_per_s", 0), strict=True
    ):
        in_transit[:lag, a] += flow
    rho: cp.Expression = cp.Constant(in_transit)
    for lag in np.unique(delay[delay < periods]):
        routing = np.zeros((count, count))
        routing[source[delay == lag], target[delay == lag]] = 1
        rho = rho + np.eye(periods, k=-lag) @ u @ routing
    return rho


def _generation(
    plants: Plants,
    p_mw: cp.Expression,
    q: cp.Variable,
    h: cp.Variable,
    z: cp.Expression,
    zp: cp.Expression,
) -> Equations:
    w = {xy: cp.Variable(z.shape, nonneg=True) for xy in np.ndindex(3, 2)}  # (33)

    def interpolated(vertexes: Floats) -> cp.Expression:
        return sum((times(vertexes[xy], w[xy]) for xy in w), cp.Constant(0))

    # The printed constant, H(3,1), would cap the head of a plant that is off.
    big_m = np.maximum(plants.head_m[2, 0], _highest_head_m(plants))
    yield "(37)", sum(w.values(), cp.Constant(0)) == z
    yield "(38)", h <= interpolated(plants.head_m) + times(big_m, 1 - z)
    yield "(39)", h >= interpolated(plants.head_m)
    yield "(40)", q == interpolated(plants.discharge_m3_per_s)
    yield "(41)", p_mw == interpolated(plants.p_mw)
    yield "(42)", w[1, 0] + w[1, 1] <= 1
    yield "(43)", w[0, 0] + w[0, 1] <= 1 - zp
    yield "(44)", w[2, 0] + w[2, 1] <= zp


def _highest_head_m(plants: Plants) -> Floats:
    volumes = np.array([plants.value("min_volume_hm3"), plants.value("max_volume_hm3")])
    releases = np.array(
        [plants.value("min_release_m3_per_s", 0), plants.value("max_release_m3_per_s")]
    )
    falling = plants.tailrace.slope < 0
    require(not np.isnan(releases[1, falling]).any(), "a release limit on a falling tailrace")
    forebay_m = plants.forebay.elevation_m(volumes).max(axis=0)
    tailrace_m = np.nanmin(plants.tailrace.elevation_m(releases), axis=0)
    return plants.net_head_share * (forebay_m - tailrace_m)
