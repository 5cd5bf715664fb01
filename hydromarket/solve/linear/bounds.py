"""Bounds that need no solver: on columns from the rows, and on the objective from any duals."""

from dataclasses import replace

import numpy as np
import pandas as pd
import scipy.sparse as sp
from scipy.sparse.csgraph import dijkstra

from hydromarket.arrays import Flags, Floats, Ints
from hydromarket.solve.program.matrices import (
    Bound,
    Box,
    Curves,
    Network,
    Point,
    Program,
    Rows,
    inequalities,
)

_NO_COST = 1e-7  # the solvers' own tolerance
_PASSES = 12
_NONE = np.empty(0, np.int64)
_VAST = 1e9  # stands in for no bound where infinities would cancel


def propagated(rows: Rows, box: Box) -> Box:
    """The bounds that each row implies for a column, given those of the row's other columns."""
    equal = rows[rows.is_equality]
    rows += inequalities(-equal.matrix, -equal.upper)
    entries = rows.matrix.tocoo()
    room = (rows.upper - rows.least(box))[entries.row]
    lower, upper = box.lower.copy(), box.upper.copy()
    for tighten, ends, other, own in (
        (np.minimum, upper, box.lower, entries.data > 0),
        (np.maximum, lower, box.upper, entries.data < 0),
    ):
        own &= np.isfinite(room)
        column = entries.col[own]
        tighten.at(ends, column, other[column] + np.maximum(room[own], 0) / entries.data[own])
    return Box(lower, upper)


def confined(program: Program, box: Box) -> Program:
    """Within the box, with the columns fixed that a participant's own rows then hold at zero."""
    own = program.relaxed_rows
    own[program.links.rows] = False  # their duals are prices, which need every column
    rows = program.rows[own]
    for _ in range(2):  # from a unit to its blocks, and from these to its output
        zero = (box.lower == 0) & (propagated(rows, box).upper == 0)
        box = Box(box.lower, np.where(zero, 0, box.upper))
    return replace(program, lower=box.lower, upper=box.upper)


def lagrangian(
    program: Program, point: Point, left_out: Ints = _NONE, their_cost: float = 0.0
) -> Bound:
    """The least objective if rows are paid for at the point's duals instead of obeyed.

    That is a lower bound whatever the duals are, and each y stays on its curve in it. Columns may
    be `left_out` if the caller has a lower bound on `their_cost` at these duals.
    """
    pairs = np.array([*point.pair_duals], np.int64)
    rows = program.rows + inequalities(*program.pairs.rows(pairs, program.n_columns))
    own = point.row_duals[: len(program.rows)]  # cuts may have been added since, or left out
    duals = np.append(np.pad(own, (0, len(program.rows) - len(own))), [*point.pair_duals.values()])
    duals = np.where(rows.is_equality, duals, np.minimum(duals, 0))
    cost = program.cost - rows.matrix.T @ duals
    best = np.where(cost > 0, program.lower, program.upper)
    best = np.where((np.abs(cost) < _NO_COST) & np.isinf(best), point.values, best)
    best[left_out], cutoff = 0, np.inf
    if (unbounded := np.isinf(best)).any():  # inexact duals may reward a column without a limit
        box = _implied_box(program, cutoff := point.objective + abs(point.objective) + 1)
        best[unbounded] = np.where(cost > 0, box.lower, box.upper)[unbounded]
    curves = program.curves
    ends = np.array([-curves.most_x, curves.most_x])
    if program.network and (cost[curves.y] < 0).any():
        ends = _flow_ranges(program, program.network, cost[curves.y] < 0)
    ends = np.clip(ends, program.lower[curves.x], program.upper[curves.x])
    best[curves.x] = _cheapest(curves, cost[curves.x], cost[curves.y], ends)
    best[curves.y] = curves.parabolas(best[curves.x])
    best[left_out] = 0
    least = float(program.offset + duals @ rows.upper + cost @ best + their_cost)
    return program.bound(min(least, cutoff))


def _implied_box(program: Program, cutoff: float) -> Box:
    """Bounds that hold in every solution whose objective is at most the cutoff."""
    box = Box(program.lower, program.upper)
    objective = inequalities(sp.csr_array(program.cost[None]), np.array([cutoff - program.offset]))
    n_unbounded = np.inf
    while n_unbounded > (n_unbounded := np.isinf([box.lower, box.upper]).sum()):
        box = propagated(program.rows + objective, box)
    return box


def _cheapest(curves: Curves, x_cost: Floats, y_cost: Floats, ends: Floats) -> Floats:
    """The x on each curve that minimises these costs: at an end, or beside the smooth optimum."""
    parabolas = curves.parabolas
    smooth = -x_cost / (2 * parabolas.weight * np.where(y_cost > 0, y_cost, 1))
    piece = parabolas.piece(np.clip(smooth, *ends))
    x = np.clip([parabolas.breakpoint(piece), parabolas.breakpoint(piece + 1), *ends], *ends)
    return x[(x_cost * x + y_cost * parabolas(x)).argmin(axis=0), np.arange(len(curves))]


def _flow_ranges(program: Program, network: Network, wanted: Flags) -> Floats:
    """By curve: the least and the most x that the grid's rows allow; best for those `wanted`."""
    curves, rows = program.curves, program.rows[network.rows.ravel()]
    box = Box(np.maximum(program.lower, -_VAST), np.minimum(program.upper, _VAST))
    most = np.maximum(box.upper, -box.lower)
    most[curves.x] = curves.most_x
    branches = network.lossy[wanted.reshape(network.loss.shape).any(axis=0)]
    by_angles_mw = _most_flow_by_angles_mw(network, most[network.flow].max(axis=0), branches)
    most[network.flow[:, branches]] = np.minimum(most[network.flow[:, branches]], by_angles_mw)
    box = Box(np.maximum(box.lower, -most), np.minimum(box.upper, most))
    for _ in range(_PASSES):
        box = propagated(rows, box)
        ends = np.array([box.lower[curves.x] - 1e-3, box.upper[curves.x] + 1e-3])
        box.upper[curves.y] = np.minimum(box.upper[curves.y], curves.parabolas(ends).max(axis=0))
    return np.clip(ends, -curves.most_x, curves.most_x)


def _most_flow_by_angles_mw(network: Network, most_mw: Floats, branches: Ints) -> Floats:
    """The angle across a branch is at most that along any other path between its ends."""
    reactance, shift_rad = np.abs(network.rad_per_mw), np.abs(network.shift_rad)
    ends = np.sort([network.from_node, network.to_node], axis=0)
    own_rad = np.where(network.always_closed, reactance * most_mw + shift_rad + 1e-12, np.inf)
    most_rad = pd.Series(own_rad).groupby([*ends]).min()
    places = tuple(most_rad.index.get_level_values(level) for level in (0, 1))
    graph = sp.csr_array((most_rad.to_numpy(), places), (len(network.reference),) * 2)
    across_rad = dijkstra(graph, False, ends[0, branches])[
        np.arange(len(branches)), ends[1, branches]
    ]
    return (across_rad + shift_rad[branches]) / reactance[branches]
