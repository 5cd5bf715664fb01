"""The grid inside the linear program, with loss pieces and outage limits added when violated."""

from dataclasses import replace

import numpy as np

from hydromarket.arrays import Floats, Ints
from hydromarket.solve.program.matrices import Point, Program, Rows, inequalities

_TOLERANCE = 1e-7
_NEARLY_BINDING = 0.03  # of an outage limit
_PIECES_PER_CURVE = 4096
_FIRST_PAIR = 1 << 40


class BranchRows:
    """Rows go by number: the pieces of the curves first, and the pairs from `_FIRST_PAIR` on."""

    is_exact = True  # no row cuts off a schedule, so the optimum is a bound as it stands

    def __init__(self, program: Program) -> None:
        self._program = program
        self.columns = np.ones(program.n_columns, bool)
        self.own_rows = np.ones(len(program.rows), bool)

    def first(self, near: Floats | None, reach: int = 1) -> Ints:
        """The pieces within reach of a guess, and the limits that it comes near."""
        if near is None:
            return np.empty(0, np.int64)
        pairs = self._program.pairs.beyond(near, margin=_NEARLY_BINDING)
        return _numbers(*self._program.curves.around(near, reach), pairs)

    def completed(self, values: Floats) -> Floats:
        return values

    def violated(self, values: Floats, accuracy: float) -> Ints:
        """`accuracy` is the share of itself by which a loss may stay below its curve."""
        curves = self._program.curves
        allowed = _TOLERANCE + accuracy * (values[curves.y] + 0.5)
        below = np.flatnonzero(curves.excess(values) < -allowed)
        curve, piece = curves[below].around(values, 1)
        return _numbers(below[curve], piece, self._program.pairs.beyond(values, _TOLERANCE))

    def rows(self, numbers: Ints) -> Rows:
        """`numbers` must ascend."""
        program, is_pair = self._program, numbers >= _FIRST_PAIR
        curve, piece = np.divmod(numbers[~is_pair], _PIECES_PER_CURVE)
        pieces = program.curves.cuts(curve, piece - _PIECES_PER_CURVE // 2, program.n_columns)
        if not is_pair.any():
            return pieces
        pairs = program.pairs.rows(numbers[is_pair] - _FIRST_PAIR, program.n_columns)
        return pieces + inequalities(*pairs)

    def priced(self, point: Point, numbers: Ints, duals: Floats) -> Point:
        binding = (numbers >= _FIRST_PAIR) & (duals != 0)
        pair_duals = dict(zip(numbers[binding] - _FIRST_PAIR, duals[binding], strict=True))
        return replace(point, pair_duals=pair_duals)


def _numbers(curve: Ints, piece: Ints, pairs: Ints) -> Ints:
    pieces = curve * _PIECES_PER_CURVE + piece + _PIECES_PER_CURVE // 2
    return np.unique(np.append(pieces, pairs + _FIRST_PAIR))
