"""The market without its hydraulics, cleared by PyPSA on HiGHS.

    python -m benchmarks.pypsa_market CASE.json [--no-network] [--no-losses]

PyPSA 1.2 gives a generator one price, so a station is a committable link from a bus of its own,
which holds one generator for each offer block. A bid block is a generator of negative sign and
cost. Only stock components and options are used.

Differences from `clear(net, hydraulics=False, loss_segments=n)`:

- Losses are n tangents to the quadratic, which lie below it, where the paper's n chords lie above.
  PyPSA's secants cannot be placed at equal steps. The quadratic itself is the same, because each
  branch is given the resistance G * x^2.
- A rating limits |f| + loss, not |f| + loss / 2.
- Nothing stops power from being burnt in invented losses when a price is not positive.
- PyPSA's ramp rows also demand at least (start-up ramp - ramp up) before a stop and at least
  (shut-down ramp - ramp down) after a start, a missing limit counting as the rating. This matters
  only where such a difference exceeds min_p_mw, which it does in none of the bundled cases.
- PyPSA has no free initial state. A station with initial_on NaN is taken to have been on for long,
  so it starts the day on at no cost; if it starts the day off, that is a stop, and its minimum
  down time applies.
- PyPSA has no limit on the number of starts. Hydro plants lose theirs with the hydraulics anyway,
  and one on any other station is refused.
- A station that cannot stop is a plain link, so a start-up or no-load price on one is refused. So
  is an initial state too recent for PyPSA, which counts its age in whole periods from one.
- Transformers are lines of reactance x * tap, which gives the same flow; phase shifts are refused.
- The network is written as Kirchhoff's cycle equations rather than with angles.
- `mip_gap` is HiGHS's own, relative to the welfare rather than to the lesser of welfare and cost.

The tables are read by the oracle, so its scope holds here too.
"""

import argparse
import time
import warnings

import numpy as np
import pandapower as pp
import pandas as pd
import pypsa

from oracle.market import Blocks, Market, read_market
from oracle.network import Branches, read_branches
from oracle.tables import Ints, require


def clear_with_pypsa(
    net: pp.pandapowerNet,
    *,
    network: bool,
    mip_gap: float,
    time_limit_s: float,
    losses: bool = True,
    loss_segments: int = 10,
    threads: int = 0,
) -> tuple[float, float]:
    """The welfare (NaN without a schedule) and the seconds taken to build and solve."""
    warnings.filterwarnings("ignore", module="pypsa")  # pages of notices from linopy to PyPSA
    started = time.perf_counter()
    grid = _build(net, network)
    tangents = {"mode": "tangents", "segments": loss_segments}
    grid.optimize(
        solver_name="highs",
        solver_options={"mip_rel_gap": mip_gap, "time_limit": time_limit_s, "threads": threads},
        transmission_losses=tangents if losses and len(grid.lines) else False,
        include_objective_constant=False,
        log_to_console=False,
        io_api="direct",  # spares PyPSA the writing and reading of an LP file
    )
    seconds = time.perf_counter() - started
    objective = grid.objective
    found = objective is not None and np.isfinite(objective)
    return (-float(objective) if found else np.nan), seconds


def _build(net: pp.pandapowerNet, network: bool) -> pypsa.Network:
    market = read_market(net)
    grid = pypsa.Network()
    grid.set_snapshots(pd.RangeIndex(market.periods))
    grid.snapshot_weightings.loc[:, :] = market.duration_h
    grid.add("Carrier", "AC")
    buses = _names("bus", np.arange(len(net.bus)) * network)
    grid.add("Bus", buses.unique())
    if network and len(net.line) + len(net.trafo):
        _add_branches(grid, read_branches(net), buses)

    loaded = np.flatnonzero(market.fixed_load_mw)
    grid.add("Load", _names("load", loaded), bus=buses[loaded], p_set=market.fixed_load_mw[loaded])
    station_buses = _add_stations(grid, market, buses)
    _add_blocks(grid, "offer", market.offers, station_buses, sign=1)
    if len(market.bids.owner):
        _add_blocks(grid, "bid", market.bids, buses[market.load_bus], sign=-1)
    return grid


def _names(kind: str, numbers: Ints) -> pd.Index:
    return pd.Index([f"{kind} {number}" for number in numbers], dtype=object)


def _add_branches(grid: pypsa.Network, branches: Branches, buses: pd.Index) -> None:
    require(not branches.shift_rad.any(), "transformers without phase shift, for PyPSA's lines")
    # At PyPSA's default of 1 kV, an ohm is one per unit on a base of 1 MW.
    grid.add(
        "Line",
        _names("branch", np.arange(len(branches.x_pu))),
        bus0=buses[branches.from_bus].to_numpy(),
        bus1=buses[branches.to_bus].to_numpy(),
        x=branches.x_pu * branches.tap / branches.base_mw,
        r=branches.g_pu * branches.x_pu**2 / branches.base_mw,
        s_nom=np.nan_to_num(branches.rating_mw, nan=np.inf),
    )


def _add_stations(grid: pypsa.Network, market: Market, buses: pd.Index) -> pd.Index:
    """Returns the buses on which the stations' offer blocks belong."""
    s = market.stations
    require(np.isnan(s.max_startups[~s.is_hydro]).all(), "no thermal max_startups, for PyPSA")
    names = _names("station", np.arange(len(s.bus)))
    was_off = s.initial_on == 0
    # PyPSA holds a station for its minimum time less the time before, which must be positive.
    min_up, min_down = np.maximum(s.min_up, 1), np.maximum(s.min_down, 1)
    up_before = np.where(was_off, 0, min_up - s.held_on)
    down_before = np.where(was_off, min_down - s.held_off, 0)
    require((up_before + down_before > 0).all(), "an initial state a period old, for PyPSA")
    has_prices = (s.startup_price != 0) | (s.no_load_price_per_h != 0)
    require(not (s.always_on & has_prices).any(), "must-run stations without fixed costs")
    grid.add("Bus", names)
    grid.add(
        "Link",
        names,
        bus0=names.to_numpy(),
        bus1=buses[s.bus].to_numpy(),
        carrier="AC",
        committable=~s.always_on,
        p_nom=s.max_p_mw,
        p_min_pu=s.min_p_mw / s.max_p_mw,
        p_init=s.initial_p_mw,
        start_up_cost=s.startup_price,
        stand_by_cost=s.no_load_price_per_h,
        ramp_limit_up=s.ramp_up_mw / s.max_p_mw,
        ramp_limit_down=s.ramp_down_mw / s.max_p_mw,
        ramp_limit_start_up=s.startup_ramp_mw / s.max_p_mw,
        ramp_limit_shut_down=s.shutdown_ramp_mw / s.max_p_mw,
        min_up_time=s.min_up,
        min_down_time=s.min_down,
        up_time_before=up_before,
        down_time_before=down_before,
    )
    return names


def _add_blocks(
    grid: pypsa.Network, kind: str, blocks: Blocks, owner_buses: pd.Index, sign: int
) -> None:
    """One generator for each owner's n-th block, its size and price changing with the period."""
    rows = pd.DataFrame(vars(blocks))
    rank = rows.groupby(["period", "owner"]).cumcount()
    rows["name"] = f"{kind} " + rows.owner.astype(str) + "." + rank.astype(str)
    wide = rows.pivot(index="period", columns="name").reindex(grid.snapshots).fillna(0)
    size_mw = wide["size_mw"]
    peak_mw = size_mw.max()
    grid.add(
        "Generator",
        size_mw.columns,
        bus=owner_buses[wide["owner"].max().astype(int)].to_numpy(),
        sign=sign,
        p_nom=peak_mw,
        p_max_pu=(size_mw / peak_mw).fillna(0),
        marginal_cost=sign * wide["price_per_mwh"],
    )


def main() -> None:
    parser = argparse.ArgumentParser(description="Clear a market without hydraulics in PyPSA.")
    parser.add_argument("case", help="a pandapower JSON file with the market tables")
    parser.add_argument("--network", action=argparse.BooleanOptionalAction, default=True)
    parser.add_argument("--losses", action=argparse.BooleanOptionalAction, default=True)
    parser.add_argument("--mip-gap", type=float, default=1e-3)
    parser.add_argument("--time-limit-s", type=float, default=600)
    parser.add_argument("--threads", type=int, default=0, help="0 leaves it to HiGHS")
    options = vars(parser.parse_args())
    welfare, seconds = clear_with_pypsa(pp.from_json(options.pop("case")), **options)
    print(f"welfare {welfare:.2f} in {seconds:.2f} s")


if __name__ == "__main__":
    main()
