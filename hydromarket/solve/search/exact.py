"""Hands the whole program to a mixed-integer solver, to close the gap that the tree leaves."""

import numpy as np

from hydromarket.arrays import Floats
from hydromarket.solve.linear import origins
from hydromarket.solve.linear.relaxation import Relaxation
from hydromarket.solve.losses.honest import Ceilings, lifted, tempted
from hydromarket.solve.record import Record
from hydromarket.solve.search.backends import run_mip
from hydromarket.solve.search.completion import Completer

_PIECES_UP_FRONT = 5000  # a small market gets all its pieces at once
_INTEGRALITY_TOLERANCES = (1e-6, 1e-9)


def close_gap(relaxation: Relaxation, record: Record, completer: Completer, solver: str) -> None:
    """Each program solved is a relaxation; it is tightened wherever its solution leaves a curve."""
    program, curves = relaxation.program, relaxation.program.curves
    ceilings = Ceilings(curves)
    cuts = relaxation.generated
    reach = max(_PIECES_UP_FRONT // (2 * len(curves) + 1), 2)
    assert record.relaxed is not None
    for point in (record.relaxed, *([record.incumbent.point] if record.incumbent else [])):
        cuts = np.union1d(cuts, origins.of_pieces(*curves.around(point.values, reach)))
        ceilings.refine(
            point.values, lifted(curves, record.relaxed.values) | tempted(program, point.row_duals)
        )
    tolerances = list(_INTEGRALITY_TOLERANCES)
    while tolerances and not record.is_done:
        whole = ceilings.imposed_on(program.with_rows(origins.rows(program, cuts)))
        start = _start(record, completer, ceilings)
        values = run_mip(whole, solver, start, tolerances[0], record, relaxation.clock)
        if values is None:
            return
        values = values[: program.n_columns]
        completer.complete(values, None)
        below = np.flatnonzero(curves.excess(values) < -1e-6)
        curve, piece = curves[below].around(values, 2)
        pairs = origins.of_pairs(program.pairs.beyond(values, 1e-6))
        more = np.union1d(cuts, np.append(origins.of_pieces(below[curve], piece), pairs))
        refined = ceilings.refine(values, lifted(curves, values))
        if not refined and len(more) == len(cuts):
            tolerances.pop(0)  # nothing but the solver's tolerances can be left
        cuts = more


def _start(record: Record, completer: Completer, ceilings: Ceilings) -> Floats | None:
    if record.incumbent is None:
        return None
    values = record.incumbent.point.values.copy()
    values[record.incumbent.relaxation.program.choices.binaries] = np.round(
        completer.chooser.shares(values)
    )
    return np.append(values, ceilings.values_at(values))
