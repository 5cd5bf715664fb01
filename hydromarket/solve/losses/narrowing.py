"""Optimisation-based bound tightening (OBBT) of the flows whose losses the relaxation invents.

Within a range, y is at most the chord between the range's ends. The range is what x can reach in
a relaxation that is no worse than the record, and each narrower chord narrows the next ranges.
"""

from dataclasses import replace

import numpy as np
import scipy.sparse as sp

from hydromarket.arrays import Floats, summing
from hydromarket.solve.linear.relaxation import EXACT, Relaxation
from hydromarket.solve.linear.simplex import Vertex
from hydromarket.solve.losses.invented import above_curve, gains_by_rising
from hydromarket.solve.program.matrices import Program, inequalities
from hydromarket.solve.record import Record
from hydromarket.solve.search.completion import Completer

_LEAST_HEADWAY = 0.02  # of the gap, in each round
_MARGIN = 1e-4  # beyond the solver's tolerances, so that no solution is cut off


def narrowed(
    relaxation: Relaxation, root: Vertex, record: Record, completer: Completer
) -> tuple[Relaxation, Vertex]:
    """A relaxation that holds every solution as good as the record's, and its optimum.

    The relaxation that is given must have branch rows.
    """
    program, curves = relaxation.program, relaxation.program.curves
    ends = np.array([-curves.most_x, curves.most_x])
    chosen, point = np.zeros(len(curves), bool), record.relaxed
    while point and above_curve(curves, root.values).any() and not record.is_done:
        chosen |= above_curve(curves, root.values)
        if record.incumbent:  # without a cutoff the ranges are wide, and few are worth their time
            chosen |= gains_by_rising(program, point.row_duals)
        least, most = relaxation.extremes(root.basis, curves.x[chosen], record.objective)
        ends[:, chosen] = np.clip([least - _MARGIN, most + _MARGIN], *ends[:, chosen])
        narrow = _with_chords(program, chosen, ends).as_relaxation_of(program, record.objective)
        tighter = Relaxation(narrow, relaxation.clock, root.values)
        if (following := tighter.solve(tighter.box, accuracy=EXACT)) is None:
            if record.incumbent is None:  # otherwise only rounding can have cut the incumbent off
                record.prove(tighter.root_bound(None))
            break
        record.prove(tighter.root_bound(following))
        headway = following.objective - root.objective
        relaxation, root, point = tighter, following, tighter.priced(following)
        completer.complete_near(root.values)
        gap = record.objective - root.objective if record.incumbent else 1.0
        if headway <= _LEAST_HEADWAY * gap:
            break
    return relaxation, root


def _with_chords(program: Program, chosen: np.ndarray, ends: Floats) -> Program:
    curves, (least, most) = program.curves[chosen], ends[:, chosen]
    lower, upper = program.lower.copy(), program.upper.copy()
    lower[curves.x], upper[curves.x] = least, most
    slope = (curves.parabolas(most) - curves.parabolas(least)) / np.maximum(most - least, 1e-12)
    matrix = summing(curves.y, program.n_columns) - summing(curves.x, program.n_columns, slope)
    chords = inequalities(sp.csr_array(matrix.T), curves.parabolas(least) - slope * least)
    return replace(program, lower=lower, upper=upper).with_rows(chords)
