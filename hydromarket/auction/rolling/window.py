"""Cuts periods out of a case: a window, or all that remains after one.

Cutting the arrays, not the tables, keeps the chords and pieces of the whole horizon, so that the
joined schedule is one of the whole model.
"""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import replace
from operator import attrgetter
from typing import Any

import numpy as np

from hydromarket.arrays import Floats
from hydromarket.case.case import Case
from hydromarket.case.traders import Blocks
from hydromarket.case.units import TIME_TOLERANCE_H
from hydromarket.families.every_family import FAMILIES
from hydromarket.families.family import Changes
from hydromarket.results.solution import Solution

# The records of a case whose dense arrays of two dimensions all have a row for each period.
_BY_PERIOD = (
    *("grid", "grid.branches", "stations", "stations.orders", "loads", "loads.orders"),
    *("units", "units.steps", "storages", "links", "reservoirs", "plants", "rivers", "pumps"),
    *("reserves.products", "reserves.offers", "groups"),
)
_LOCAL_FROM_STEP_H = 4  # a shorter step would be swallowed or doubled by a change of the clocks


def windows(
    case: Case, local_h: Floats, step_h: float, lookahead_h: float
) -> Iterator[tuple[int, int]]:
    """For each window, the number of periods that are kept, and of those in view.

    Hours are counted on the local clock. In view are also all of any order that begins, and any
    start whose trajectory could begin.
    """
    notice_h, edges_h, first = (
        case.units.startup_trajectory.length_h.max(initial=0),
        case.edges_h,
        0,
    )
    clock_h = local_h if step_h >= _LOCAL_FROM_STEP_H else edges_h[:-1]
    ordered = np.hstack([case.stations.orders.p_mw, case.loads.orders.p_mw]) > 0
    while first < case.n_periods:
        due_h = clock_h[first] + np.array([step_h, step_h + lookahead_h]) - TIME_TOLERANCE_H
        stop, end = np.maximum(np.searchsorted(clock_h, due_h), first + 1)
        end = max(end, np.searchsorted(edges_h[:-1] + TIME_TOLERANCE_H, edges_h[stop] + notice_h))
        begun = ordered[:, ordered[:stop].any(axis=0)].any(axis=1)
        yield int(stop - first), int(max(end, np.flatnonzero(begun).max(initial=0) + 1) - first)
        first = stop


def window(rest: Case, n_seen: int, looks_ahead: bool = True) -> Case:
    """The first periods. If it `looks_ahead`, it must leave what the later ones need."""
    if n_seen == rest.n_periods:
        return rest
    case = changed(
        _during(rest, slice(0, n_seen)), [each.final_limits(rest, n_seen) for each in FAMILIES]
    )
    if looks_ahead:
        return case
    none = np.full(len(case.groups), np.inf)
    lifted: Changes = {
        "reservoirs": {"min_final_volume_hm3": np.zeros(len(case.reservoirs))},
        "storages": {"min_final_e_mwh": np.minimum(case.storages.min_final_e_mwh, 0)},
        "groups": {"final_total": (-none, none)},
    }
    return changed(case, [lifted])


def remainder(rest: Case, schedule: Solution, n_kept: int) -> Case:
    """The periods after the first ones, starting from the state that a window's schedule leaves."""
    states = [family.state(schedule, n_kept) for family in FAMILIES]
    return changed(_during(rest, slice(n_kept, rest.n_periods)), states)


def changed(case: Case, changes: Iterable[Changes]) -> Case:
    """A copy with new values for fields of its records, which are named by their dotted paths."""
    for each in changes:
        for path, fields in each.items():
            case = _replaced(case, path.split("."), fields)
    return case


def with_new_periods(
    case: Case,
    duration_h: Floats,
    by_period: Callable[[str, np.ndarray], np.ndarray],
    blocks: Callable[[Blocks], Blocks],
) -> Case:
    """A copy whose arrays by period have gone through a function, which also gets their names."""

    def converted(record: Any) -> dict[str, Any]:
        return {name: by_period(name, values) for name, values in _arrays(record).items()}

    arrays = {path: converted(_record(case, path)) for path in _BY_PERIOD}
    others: Changes = {
        "grid": {"topology_of": by_period("topology_of", case.grid.topology_of)},
        "rivers": {"edges_h": np.append(0, np.cumsum(duration_h))},
        "stations": {"blocks": blocks(case.stations.blocks)},
        "loads": {"blocks": blocks(case.loads.blocks)},
        "groups": {"terms": tuple(replace(each, **converted(each)) for each in case.groups.terms)},
    }
    return changed(replace(case, duration_h=duration_h), [arrays, others])


def arrays_by_period(case: Case) -> Iterator[np.ndarray]:
    """Every array of the case that has a row for each period."""
    yield case.grid.topology_of[:, None]
    for record in (*(_record(case, path) for path in _BY_PERIOD), *case.groups.terms):
        yield from _arrays(record).values()


def _during(case: Case, periods: slice) -> Case:
    def blocks(whole: Blocks) -> Blocks:
        within = (periods.start <= whole.period) & (whole.period < periods.stop)
        period, *others = (column[within] for column in vars(whole).values())
        return Blocks(period - periods.start, *others)

    return with_new_periods(case, case.duration_h[periods], lambda _, x: x[periods], blocks)


def _arrays(record: Any) -> dict[str, np.ndarray]:
    fields = {name: getattr(record, name) for name in record.__dataclass_fields__}
    return {name: x for name, x in fields.items() if isinstance(x, np.ndarray) and x.ndim == 2}


def _record(case: Case, path: str) -> Any:
    return attrgetter(path)(case)


def _replaced(record: Any, path: list[str], fields: dict[str, Any]) -> Any:
    if not path:
        return replace(record, **fields)
    return replace(record, **{path[0]: _replaced(getattr(record, path[0]), path[1:], fields)})
