"""The neighbourhoods of fix and optimise. Those of each kind grow with their `level`."""

from collections.abc import Iterator
from dataclasses import dataclass, field

import numpy as np
from scipy.ndimage import binary_dilation

from hydromarket.arrays import Flags, Floats, Ints
from hydromarket.solve import plan
from hydromarket.solve.program.matrices import Box, Program
from hydromarket.solve.program.parts import Part, Parts

_REACH_H = 3  # to either side of a dispute, for each level
_WINDOW_GROWTH = 1.4  # for each level
_GOLDEN_SHARE = 0.382  # of a window, by which each sweep is shifted, so that no edge recurs
_PASSES = 3


@dataclass(frozen=True)
class Neighbourhood:
    """A `part` that is searched at prices, or else `free` columns within all the rows."""

    part: Part | None = None
    free: Flags = field(default_factory=lambda: np.empty(0, bool))
    held: Flags | None = None  # whole columns that stay as they are all the same


def chains(parts: Parts) -> Iterator[Neighbourhood]:
    """Each chain of hydro plants, from the top of the river down.

    Thermal plants follow one by one if they are so many that none moves the prices much.
    """
    units, few = parts.program.units, _are_few(thermal(parts))
    for part in parts.discrete:
        if not few or np.isin(units.on[0, units.is_plant], part.columns).any():
            yield Neighbourhood(part)


def has_small_basins(parts: Parts) -> bool:
    """Whether some rivers have several chains, and each can still be searched as a whole."""
    basins = parts.basins.discrete
    return len(basins) < len(parts.discrete) and all(map(_are_few, basins))


def disputed(
    parts: Parts, values: Floats, relaxed: Floats | None, level: int
) -> Iterator[Neighbourhood]:
    """Relaxation induced neighbourhood search (RINS), among all but the hydro plants.

    It frees the decisions on which a schedule and the relaxation differ, and those near in time.
    Without a schedule, it frees those that the `values` leave undecided.
    """
    program, units = parts.program, parts.program.units
    differs = np.abs(values - (np.round(values) if relaxed is None else relaxed)) > 1e-3
    differs &= program.branching
    differs[units.on[:, units.is_plant]] = False
    reach = np.ones(
        (2 * round(max(level, relaxed is None) * _REACH_H / units.hours.mean()) + 1, 1), bool
    )
    if units.on.size:
        differs[units.on] = binary_dilation(differs[units.on], reach)
    held = program.integer & (program.upper <= 1) & ~differs  # counts follow from the rest
    if not differs.any():
        return
    rivers = np.isin(parts.of_column, parts.of_column[program.links.stored])
    if not rivers.any() or (relaxed is not None and (level + plan.has_large_grid(program)) % 2):
        yield Neighbourhood(free=~rivers, held=held)
    elif _are_few(stations := thermal(parts)):
        yield Neighbourhood(stations, held=held)
    else:
        differs[np.setdiff1d(np.arange(len(differs)), units.on)] = False
        yield Neighbourhood(parts.joined(differs), held=held)


def other_start(program: Program, values: Floats, relaxed: Floats, level: int) -> Box | None:
    """Bounds that give a unit a start less than the schedule does, or one more.

    It is the unit whose starts the relaxation disputes most, or at a higher level a lesser one.
    """
    counts = np.flatnonzero(program.family < 0)
    doubt = np.abs(values - relaxed)[counts] * program.size[counts]
    if level >= np.count_nonzero(np.abs(values - relaxed)[counts] > 0.05):
        return None
    column = counts[np.argsort(-doubt, kind="stable")[[level]]]
    count = np.round(values[column]) + np.sign(relaxed - values)[column]
    return Box(program.lower, program.upper).holding(column, count)


def thermal(parts: Parts) -> Part:
    """All stations that have no reservoir, as one part."""
    program = parts.program
    stations = np.zeros(program.n_columns, bool)
    stations[program.units.p_mw] = True
    rivers = parts.of_column[program.links.stored]
    return parts.joined(stations & ~np.isin(parts.of_column, rivers))


def _are_few(part: Part) -> bool:
    return len(part.columns) <= plan.THRESHOLDS.window_columns


def windows(program: Program, level: int, n_sweeps: int) -> Iterator[Neighbourhood]:
    """Every decision within some periods. There are none once a window would hold them all."""
    period, n_periods = _periods(program), len(program.units.hours)
    size = plan.THRESHOLDS.window_columns * _WINDOW_GROWTH**level
    if (width := max(round(n_periods * min(size / program.n_columns, 2 / 3)), 2)) < n_periods:
        for first in range(-round(n_sweeps * _GOLDEN_SHARE % 1 * width), n_periods, width):
            first = min(max(first, 0), n_periods - width)
            yield Neighbourhood(free=(period < 0) | ((first <= period) & (period < first + width)))


def _periods(program: Program) -> Ints:
    """By column: the period of the rows that it shares with stations' outputs; -1 if none does."""
    units, entries = program.units, program.rows.matrix.tocoo()
    period = np.full(program.n_columns, -1)
    for columns in (units.on, units.start, units.p_mw, program.links.stored):
        period[columns] = np.arange(len(columns))[:, None]
    for _ in range(_PASSES):
        known = period[entries.col] >= 0
        first, last = np.full(len(program.rows), len(units.hours)), np.full(len(program.rows), -1)
        np.minimum.at(first, entries.row[known], period[entries.col[known]])
        np.maximum.at(last, entries.row[known], period[entries.col[known]])
        found = ~known & (first == last)[entries.row]
        period[entries.col[found]] = first[entries.row[found]]
    return period
