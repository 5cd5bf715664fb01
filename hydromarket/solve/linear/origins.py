"""One numbering of all the rows that a relaxation may hold: their origins.

The program's own rows keep their number. Pieces of curves come below zero, and the limits on
pairs from `_FIRST_PAIR` on.
"""

import numpy as np

from hydromarket.arrays import Flags, Ints
from hydromarket.solve.program.matrices import Program, Rows, inequalities

_PIECES_PER_CURVE = 4096
_FIRST_PAIR = 1 << 40


def of_pieces(curve: Ints, piece: Ints) -> Ints:
    return -1 - (curve * _PIECES_PER_CURVE + piece + _PIECES_PER_CURVE // 2)


def of_pairs(codes: Ints) -> Ints:
    return codes + _FIRST_PAIR


def is_own(origin: Ints) -> Flags:
    return (origin >= 0) & ~is_pair(origin)


def is_pair(origin: Ints) -> Flags:
    return origin >= _FIRST_PAIR


def pair_codes(origin: Ints) -> Ints:
    return origin[is_pair(origin)] - _FIRST_PAIR


def grouped(origin: Ints) -> Ints:
    """Own rows, then pieces, then pairs: the order in which `rows` returns them."""
    return np.concatenate([origin[is_own(origin)], origin[origin < 0], origin[is_pair(origin)]])


def rows(program: Program, origin: Ints) -> Rows:
    curve, piece = np.divmod(-1 - origin[origin < 0], _PIECES_PER_CURVE)
    cuts = program.curves.cuts(curve, piece - _PIECES_PER_CURVE // 2, program.n_columns)
    found = program.rows[origin[is_own(origin)]] + cuts
    if len(codes := pair_codes(origin)):
        found += inequalities(*program.pairs.rows(codes, program.n_columns))
    return found
