"""Mixed-integer rounding cuts from knapsack rows on binary columns."""

import numpy as np
import scipy.sparse as sp

from hydromarket.arrays import Floats
from hydromarket.solve.linear.relaxation import Relaxation
from hydromarket.solve.linear.simplex import Vertex
from hydromarket.solve.program.matrices import Rows, inequalities
from hydromarket.solve.record import Record

_MOST_ROUNDS = 20
_LEAST_HEADWAY = 0.03  # of what the cuts have gained, or of the wanted gap
_LEAST_DEPTH = 1e-3
_SLACK = 1e-6  # so that rounding errors in a row cannot cut off a solution that just meets it
_MOST_DIVISORS = 12


def rounding_cuts(knapsacks: Rows, values: Floats) -> Rows:
    """For each row, the cut that these values break most, if they break one."""
    matrix, cuts = knapsacks.matrix.copy(), np.full(len(knapsacks), np.inf)
    for row, upper in enumerate(knapsacks.upper):
        entries = slice(*matrix.indptr[row : row + 2])
        if found := _deepest(
            matrix.data[entries], upper + _SLACK * (1 + abs(upper)), values[matrix.indices[entries]]
        ):
            matrix.data[entries], cuts[row] = found
    matrix.eliminate_zeros()
    return inequalities(sp.csr_array(matrix), cuts)[np.isfinite(cuts)]


def _deepest(weights: Floats, upper: float, x: Floats) -> tuple[Floats, float] | None:
    """Tries each undecided column's weight as the divisor, counting some columns down from 1."""
    undecided = (np.abs(x - np.round(x)) > 1e-6) & (weights != 0)
    if not undecided.any():
        return None
    sizes = np.unique(np.abs(weights[undecided]))[-_MOST_DIVISORS:]
    divisor = np.outer(sizes, [1, 1 / 2, 1 / 4]).reshape(-1, 1, 1)
    flipped = x > np.array([1e-6, 0.25, 0.5, 0.75, 1 - 1e-6])[:, None]
    scaled = np.where(flipped, -weights, weights) / divisor
    limit = (upper - flipped @ weights)[:, None] / divisor
    rest = np.minimum(limit % 1, 1 - 1e-9)
    rounded = np.floor(scaled) + np.maximum(scaled % 1 - rest, 0) / (1 - rest)
    cut = np.where(flipped, -rounded, rounded).reshape(-1, len(x))
    cut_upper = (np.floor(limit[..., 0]) - (rounded * flipped).sum(axis=-1)).ravel()
    # Near a whole limit the coefficients are mostly rounding error.
    depth = (
        (cut @ x - cut_upper)
        / np.maximum(np.linalg.norm(cut, axis=1), 1e-9)
        * (rest.ravel() < 0.999)
    )
    best = depth.argmax()
    return (cut[best], cut_upper[best]) if depth[best] > _LEAST_DEPTH else None


def strengthened(
    relaxation: Relaxation, root: Vertex, record: Record, accuracy: float
) -> Vertex | None:
    """Add cuts for as long as they raise the bound. None if they leave no solution."""
    first = root.objective
    for _ in range(_MOST_ROUNDS):
        if not len(cuts := rounding_cuts(relaxation.program.knapsacks, root.values)):
            break
        relaxation.require(cuts)
        following = relaxation.solve(relaxation.box, accuracy=accuracy)
        record.prove(relaxation.root_bound(following))
        if following is None or following.objective - root.objective < _LEAST_HEADWAY * max(
            following.objective - first, record.allowance
        ):
            return following
        root = following
    return root
