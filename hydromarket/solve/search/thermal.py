"""The search for plain unit commitment with a fixed demand: cuts, then neighbourhoods."""

from dataclasses import replace

import numpy as np

from hydromarket.arrays import Flags
from hydromarket.solve.linear.relaxation import EXACT, Relaxation, Vertex
from hydromarket.solve.program.matrices import Program
from hydromarket.solve.record import Record
from hydromarket.solve.search.backends import search_briefly
from hydromarket.solve.search.completion import Completer
from hydromarket.solve.search.cuts import rounding_cuts

_MOST_ROUNDS = 20
_LEAST_HEADWAY = 0.03  # of what the cuts have gained, or of the wanted gap
_REACHES = (0, 3)  # periods on either side of a difference


def strengthened(relaxation: Relaxation, root: Vertex, record: Record) -> Vertex | None:
    """Add cuts for as long as they raise the bound. None if they prove the program infeasible."""
    first = root.objective
    for _ in range(_MOST_ROUNDS):
        if not len(cuts := rounding_cuts(relaxation.program.knapsacks, root.values)):
            break
        relaxation.require(cuts)
        following = relaxation.solve(relaxation.box, accuracy=EXACT)
        record.prove(following.objective if following else np.inf)
        if following is None or following.objective - root.objective < _LEAST_HEADWAY * max(
            following.objective - first, record.allowance
        ):
            return following
        root = following
    return root


def search_neighbourhoods(
    relaxation: Relaxation, root: Vertex, record: Record, completer: Completer
) -> None:
    """Free only what the best solution and the relaxation disagree on, then a little more."""
    program = relaxation.program
    for reach in _REACHES:
        if record.incumbent is None or record.is_done:
            return
        best = record.incumbent.point.values
        held = program.integer & ~_disputed(program, np.abs(best - root.values) > 1e-6, reach)
        lower, upper = (
            np.where(held, np.round(best), end) for end in (program.lower, program.upper)
        )
        values = search_briefly(
            replace(program, lower=lower, upper=upper), best, record, relaxation.clock
        )
        if values is not None:
            completer.complete(values, None)


def _disputed(program: Program, differs: Flags, reach: int) -> Flags:
    """With the neighbours of each column in its family, whose columns are in the order of time."""
    differs = differs & program.integer
    for _ in range(reach):
        kin = np.diff(program.family) == 0
        differs = (
            differs | np.append(differs[1:] & kin, False) | np.append(False, differs[:-1] & kin)
        )
    return differs
