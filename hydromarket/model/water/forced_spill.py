"""Water that must pass a plant that is off, because a plant nearby, in place or time, is on.

Without these rows a plant that is 40% on could feed the plants below it their least discharge,
which no real schedule can. They cut off no schedule; docs/explanation/formulation.md has the proof.
"""

import cvxpy as cp
import numpy as np
import pandas as pd
import scipy.sparse as sp

from hydromarket.arrays import Floats, Ints
from hydromarket.case.case import Case
from hydromarket.model.formulation import Formulation, flat, take, times
from hydromarket.model.water.envelope import Envelope
from hydromarket.model.water.production import Production
from hydromarket.model.water.states import is_simple

# A row that follows from the inflows must never bind, or it would take the water's value.
_MARGIN = 1e-3
_MOST_STEPS = 12  # along the river and through time; a longer way only makes more rows


def forced_spill(
    form: Formulation, case: Case, envelope: Envelope, production: Production, on: cp.Expression
) -> None:
    """Implied by (8) and (13)-(14). `on` is by period and plant."""
    vertices, n_slots = production.vertices, on.size
    least = envelope.release_m3_per_s[0][:, case.plants.reservoir]
    terms = _terms(_forced_releases(case, envelope, production), len(case.plants))
    if terms.empty:
        return
    row, n_rows = terms.row.to_numpy(), terms.row.max() + 1
    causes, own = (
        sp.csr_array((terms.factor, (row, terms[slot])), (n_rows, n_slots))
        for slot in ("cause", "slot")
    )
    # The release while off, above the least that there must be anyway.
    extra = production.mean(vertices.release_m3_per_s * ~vertices.on) - times(least, 1 - on)
    slot = terms.groupby("row").slot.first().to_numpy()
    form.at_most("forced_spill", (causes - own) @ flat(on) - take(flat(extra), slot), lazy=True)


def _terms(forced: pd.DataFrame, n_plants: int) -> pd.DataFrame:
    """A row for each slot, each plant that forces it, and each side of that plant's worst period.

    Within a row, a cause counts for what it forces beyond the next weaker one.
    """
    forced = forced.assign(plant=forced.cause % n_plants).sort_values("extra", ascending=False)
    worst = forced.groupby(["slot", "plant"]).cause.transform("first")
    sides = pd.concat(
        [forced[forced.cause <= worst].assign(side=0), forced[forced.cause >= worst].assign(side=1)]
    )
    # A side that holds the worst period alone adds nothing to the other side.
    alone = sides.groupby(["slot", "plant", "side"]).cause.transform("size") == 1
    both_alone = sides.groupby(["slot", "plant"]).cause.transform("size") == 2
    sides = sides[~alone | (both_alone & (sides.side == 0))]
    rows = sides.groupby(["slot", "plant", "side"])
    return sides.assign(row=rows.ngroup(), factor=sides.extra - rows.extra.shift(-1, fill_value=0))


def _forced_releases(case: Case, envelope: Envelope, production: Production) -> pd.DataFrame:
    """If slot `cause` is on, the release at `slot` is at least `extra` above its least."""
    vertices, least = production.vertices, envelope.release_m3_per_s[0].ravel()
    least_on = pd.Series(vertices.release_m3_per_s[vertices.on]).groupby(vertices.slot[vertices.on])
    place = _places(case, case.plants.reservoir).ravel()
    running = least_on.min()
    latest = pd.DataFrame(
        {"cause": running.index, "place": place[running.index], "release": running.to_numpy()}
    )
    steps = pd.concat([_ramp_steps(case), _river_steps(case, envelope)])
    known = latest = latest[latest.release > least[latest.place]]
    for _ in range(_MOST_STEPS):
        moved = latest.merge(steps, on="place")
        moved = moved.assign(place=moved.to, release=moved.factor * moved.release + moved.constant)
        moved = moved.loc[moved.release > least[moved.place], known.columns]
        # The discount lets a way back to the same place lose to the way there.
        both = pd.concat([known, moved.assign(release=moved.release - 1e-6)], ignore_index=True)
        best = both.groupby(["cause", "place"]).release.idxmax().to_numpy()
        known, latest = both.loc[best], both.loc[best[best >= len(known)]]
        if latest.empty:
            break
    forced = known.merge(pd.DataFrame({"slot": np.arange(len(place)), "place": place}))
    forced["extra"] = forced.release - _MARGIN * (forced.release + 10) - least[forced.place]
    knows_release = (case.plants.by_curve & ~is_simple(case))[forced.slot % len(case.plants)]
    return forced.loc[(forced.extra > 0) & (forced.cause != forced.slot) & knows_release]


def _places(case: Case, reservoir: Ints) -> Ints:
    """By period and given reservoir: its flat index in an array by period and reservoir."""
    return np.arange(case.n_periods)[:, None] * len(case.reservoirs) + reservoir


def _steps(place: Ints, to: Ints, factor: Floats | float, constant: Floats) -> pd.DataFrame:
    """The release at `to` is at least `factor` times that at `place`, plus `constant`."""
    steps = pd.DataFrame({"place": place, "to": to, "factor": factor, "constant": constant})
    return steps[np.isfinite(constant)]


def _ramp_steps(case: Case) -> pd.DataFrame:
    """(8), forward and backward in time."""
    place = _places(case, np.arange(len(case.reservoirs)))
    before, after = place[:-1].ravel(), place[1:].ravel()
    ramp = (case.hours * case.reservoirs.release_ramp_m3_per_s_per_h)[1:].ravel()
    return pd.concat([_steps(before, after, 1, -ramp), _steps(after, before, 1, -ramp)])


def _river_steps(case: Case, envelope: Envelope) -> pd.DataFrame:
    """(13)-(14), down and up each link that carries a whole release.

    The balance gives `lower release = share * upper release + rest`, and the rest has a range.
    """
    rivers, routing = case.rivers, case.rivers.routing.tocoo()
    link = routing.col % max(len(rivers), 1)
    kept = (rivers.carries[link] == "release") & (routing.data > _MARGIN)
    share, sent, arrives = routing.data[kept], routing.col[kept], routing.row[kept]
    upper = _places(case, rivers.source).ravel()[sent]
    lower = _places(case, rivers.target).ravel()[arrives]
    carried, passed = (
        ends.reshape(2, -1) for ends in (envelope.link_m3_per_s, envelope.passed_m3_per_s)
    )
    least_rest, most_rest = passed[:, lower] - share * carried[:, sent]
    return pd.concat(
        [
            _steps(upper, lower, share, least_rest),
            _steps(lower, upper, 1 / share, -most_rest / share),
        ]
    )
