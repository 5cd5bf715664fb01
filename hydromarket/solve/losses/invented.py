"""Keeps each y on its curve where the objective would gain by lifting it above.

That is a loss invented to burn power at a price of zero or less.
"""

from dataclasses import replace

import numpy as np
import scipy.sparse as sp

from hydromarket.arrays import Flags, Floats, Ints
from hydromarket.solve.linear.incumbent import Incumbent, solve_fixed
from hydromarket.solve.linear.relaxation import Relaxation
from hydromarket.solve.program.matrices import Box, Curves, Program, Rows, inequalities

_TOLERANCE = 1e-6
_FREE_ROUNDS, _MOST_ROUNDS = 6, 40
_FREE_UP_TO_COLUMNS = 60_000  # each round solves from scratch


def above_curve(curves: Curves, values: Floats) -> Flags:
    return curves.excess(values) > _TOLERANCE


def on_curves(curves: Curves, values: Floats) -> bool:
    return bool((np.abs(curves.excess(values)) <= _TOLERANCE).all())


def repaired(incumbent: Incumbent, near: Floats) -> Incumbent | None:
    """A solution with the same binaries in which every y is on its curve, if one is found.

    Lifted curves are replaced by the line of the piece that x is on, starting from `near`, until
    x stays there. If it keeps moving, it is held to its piece.
    """
    program, clock = incumbent.relaxation.program, incumbent.relaxation.clock
    curves = program.curves
    pinned = np.zeros(len(curves), bool)
    candidate, values = incumbent, near
    free_rounds = _FREE_ROUNDS if program.n_columns <= _FREE_UP_TO_COLUMNS else 1
    for round_ in range(_MOST_ROUNDS):
        if above_curve(curves[~pinned], candidate.point.values).any():
            candidate = candidate.with_tie_broken()
        if on_curves(curves, candidate.point.values):
            return candidate
        pinned |= above_curve(curves, candidate.point.values) | gains_by_rising(
            program, candidate.point.row_duals
        )
        piece = curves[pinned].parabolas.piece(values[curves.x[pinned]])
        lines = curves[pinned].cuts(np.arange(len(piece)), piece, program.n_columns)
        lower = incumbent.box.lower.copy()
        lower[curves.y[pinned]] = -np.inf  # far from its piece a line falls below zero
        wide = Box(lower, incumbent.box.upper)
        linear = replace(
            program, curves=curves[~pinned], network=None, lower=wide.lower, upper=wide.upper
        )
        relaxation = Relaxation(
            linear.with_rows(Rows(lines.matrix, lines.upper, lines.upper)), clock, values
        )
        stay = round_ >= free_rounds or on_curves(curves, values)
        narrow = _on_pieces(wide, curves[pinned], piece) if stay else wide
        following = solve_fixed(relaxation, narrow) or solve_fixed(relaxation, wide)
        if following is None:
            return None
        candidate, values = following, following.point.values
    return None


def gains_by_rising(program: Program, row_duals: Floats) -> Flags:
    """Curves whose y the objective would rather see rise: the lifting would move on to them."""
    n_rows = min(len(program.rows), len(row_duals))  # either may have further rows at its end
    reduced_cost = program.cost - program.rows.matrix[:n_rows].T @ row_duals[:n_rows]
    return reduced_cost[program.curves.y] < -_TOLERANCE


def _on_pieces(box: Box, curves: Curves, piece: Ints) -> Box:
    lower, upper = box.lower.copy(), box.upper.copy()
    limits = box.lower[curves.x], box.upper[curves.x]
    lower[curves.x] = np.clip(curves.parabolas.breakpoint(piece), *limits)
    upper[curves.x] = np.clip(curves.parabolas.breakpoint(piece + 1), *limits)
    return Box(lower, upper)


class Ceilings:
    """Bounds y from above by chords between some of its breakpoints, chosen by binaries.

    That is a relaxation, so it proves bounds, and it is exact between neighbouring breakpoints.
    """

    def __init__(self, curves: Curves) -> None:
        self._curves = curves
        self._knots = np.empty((0, 2))  # (curve, x)

    def refine(self, values: Floats, chosen: Flags) -> bool:
        """Make the chosen curves exact around these values. Returns whether anything changed."""
        index, curves = np.flatnonzero(chosen), self._curves[chosen]
        piece = curves.parabolas.piece(values[curves.x])
        xs = [curves.parabolas.breakpoint(piece + step) for step in (-3, -1, 0, 1, 2, 4)]
        xs += [-curves.most_x, 0 * curves.most_x, curves.most_x]
        knots = [np.column_stack([index, np.clip(x, -curves.most_x, curves.most_x)]) for x in xs]
        before = len(self._knots)
        self._knots = np.unique(np.round(np.vstack([self._knots, *knots]), 10) + 0.0, axis=0)
        return len(self._knots) > before

    def values_at(self, values: Floats) -> Floats:
        """What the added columns are for a solution of the program itself."""
        curve, x = self._knots[:, 0].astype(np.int64), self._knots[:, 1]
        stretch = np.flatnonzero(np.diff(curve) == 0)
        fill = np.clip(
            (values[self._curves.x[curve[stretch]]] - x[stretch]) / np.diff(x)[stretch], 0, 1
        )
        return np.append(fill, fill[1:][np.diff(curve[stretch]) == 0] > 0)

    def imposed_on(self, original: Program) -> Program:
        """x runs through its stretches in order: `fill[i + 1] <= passed[i] <= fill[i]`."""
        curve, x = self._knots[:, 0].astype(np.int64), self._knots[:, 1]
        y = self._curves.parabolas[curve](x)
        used, first, owner = np.unique(curve, return_index=True, return_inverse=True)
        stretch = np.flatnonzero(np.diff(curve) == 0)
        joint = np.flatnonzero(np.diff(curve[stretch]) == 0)
        fill = original.n_columns + np.arange(len(stretch))
        passed = original.n_columns + len(stretch) + np.arange(len(joint))
        count = len(fill) + len(passed)
        program = original.with_columns(
            np.zeros(count), np.ones(count), np.arange(count) >= len(fill)
        )

        def rows(n_rows: int, *terms: tuple[Ints, Ints, Floats | float]) -> sp.csr_array:
            shape = (n_rows, program.n_columns)
            return sum(
                sp.csr_array((weight * np.ones(len(row)), (row, column)), shape)
                for row, column, weight in terms
            )

        each, order = np.arange(len(used)), np.arange(len(joint))
        along = rows(
            len(used), (each, self._curves.x[used], 1), (owner[stretch], fill, -np.diff(x)[stretch])
        )
        below = rows(
            len(used), (each, self._curves.y[used], 1), (owner[stretch], fill, -np.diff(y)[stretch])
        )
        enters = rows(len(joint), (order, fill[joint + 1], 1), (order, passed, -1))
        leaves = rows(len(joint), (order, passed, 1), (order, fill[joint], -1))
        in_order = inequalities(sp.vstack([enters, leaves]), np.zeros(2 * len(joint)))
        ceilings = Rows(along, x[first], x[first]) + inequalities(below, y[first]) + in_order
        return program.with_rows(ceilings).as_relaxation_of(original)
