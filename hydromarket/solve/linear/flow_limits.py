"""Everything that limits flows, under one numbering: ratings, outage limits and added rows."""

from dataclasses import replace

import numpy as np
import scipy.sparse as sp

from hydromarket.arrays import Flags, Floats, Ints, summing
from hydromarket.solve.program.matrices import Network, Point, Program, Rows, inequalities

_TOLERANCE_MW = 5e-6
_OVERLOAD_SHARE = 0.1  # times the accuracy: the share by which a flow may miss its limit
_MOST_RATINGS = 30  # a period and round; relieving the worst overloads relieves many others
_RATING, _ROW, _PAIR = range(3)


class FlowLimits:
    """A limit's code holds its kind, its number within the kind, and whether it is a lower one."""

    def __init__(self, program: Program, network: Network) -> None:
        self._program, self._flow = program, network.flow
        on_grid = abs(program.rows.matrix) @ network.columns(program.n_columns) > 0
        on_grid[network.rows] = False
        self.added = np.flatnonzero(on_grid)  # rows of the program
        equal = self.added[program.rows.is_equality[self.added]]
        self.of_added = np.append(_codes(_ROW, self.added), _codes(_ROW, equal, True))
        self.of_needed = self.of_added[~program.lazy[np.append(self.added, equal)]]

    def exceeded(self, values: Floats, accuracy: float) -> Ints:
        program, flow = self._program, self._flow
        above, below = self._beyond_ratings(values, accuracy * _OVERLOAD_SHARE)
        excess, is_lower = np.maximum(above, below), np.zeros(len(values), bool)
        is_lower[flow] = below > above
        worst = np.argpartition(-excess, min(_MOST_RATINGS, flow.shape[1] - 1))[:, :_MOST_RATINGS]
        columns = np.take_along_axis(flow, worst, 1)[
            np.take_along_axis(excess, worst, 1) > _TOLERANCE_MW
        ]
        pairs = program.pairs.beyond(values, _TOLERANCE_MW, -accuracy * _OVERLOAD_SHARE)
        rows = self.rows(self.of_added)
        added = self.of_added[rows.matrix @ values - rows.upper > _TOLERANCE_MW]
        return np.concatenate(
            [_codes(_RATING, columns, is_lower[columns]), _codes(_PAIR, pairs), added]
        )

    def reached(self, values: Floats) -> Ints:
        """The limits that these values come within a hair of."""
        above, below = (self._flow[each > 0] for each in self._beyond_ratings(values, -0.001))
        pairs = self._program.pairs.beyond(values, margin=0.001)
        rows = self.rows(self.of_added)
        added = self.of_added[rows.matrix @ values >= rows.upper - 0.001 * (1 + abs(rows.upper))]
        return np.hstack(
            [_codes(_RATING, above), _codes(_RATING, below, True), _codes(_PAIR, pairs), added]
        )

    def misstated(self, codes: Ints, binding: Flags, values: Floats, accuracy: float) -> Flags:
        """Whether a limit's row binds with room left, or is half of an equality that is missed."""
        rows = self.rows(codes)
        room = rows.upper - rows.matrix @ values
        allowed = 10 * _TOLERANCE_MW + accuracy * _OVERLOAD_SHARE * np.abs(rows.upper)
        halves = np.isin(codes | 1, self.of_added)
        return np.where(halves, np.abs(room) > _TOLERANCE_MW, binding & (room > allowed))

    def rows(self, codes: Ints) -> Rows:
        """As the program states them; an empty row for a negative code."""
        program, (kind, number, sign) = self._program, _decoded(codes)
        rated = number[kind == _RATING]
        limit = np.where(sign[kind == _RATING] < 0, program.lower[rated], program.upper[rated])
        parts = [
            inequalities(summing(rated, program.n_columns).T, limit),
            program.rows[number[kind == _ROW]],
            self.pair_rows(number[kind == _PAIR]),
        ]
        place = np.concatenate([np.flatnonzero(kind == each) for each in (_RATING, _ROW, _PAIR)])
        rows, placing = (
            Rows.joined(parts, program.n_columns),
            summing(place, len(codes), sign[place]),
        )
        return inequalities(sp.csr_array(placing @ rows.matrix), placing @ rows.upper)

    def pair_rows(self, pairs: Ints) -> Rows:
        return inequalities(*self._program.pairs.rows(pairs, self._program.n_columns))

    def priced(self, point: Point, codes: Ints, duals: Floats) -> Point:
        """With these limits' duals, where the program has them."""
        kind, number, sign = _decoded(codes)
        row_duals, column_duals = point.row_duals.copy(), point.column_duals.copy()
        for own, total in ((kind == _ROW, row_duals), (kind == _RATING, column_duals)):
            np.add.at(total, number[own], (sign * duals)[own])
        pairs, pair = np.unique(number[kind == _PAIR], return_inverse=True)
        pair_duals = dict(zip(pairs, np.bincount(pair, duals[kind == _PAIR]), strict=True))
        return replace(point, row_duals=row_duals, column_duals=column_duals, pair_duals=pair_duals)

    def _beyond_ratings(self, values: Floats, spared: float) -> tuple[Floats, Floats]:
        """By period and branch: the MW above and below its bounds, less a share of the flow."""
        program, flow = self._program, self._flow
        spared_mw = spared * np.abs(values[flow])
        return (
            values[flow] - program.upper[flow] - spared_mw,
            program.lower[flow] - values[flow] - spared_mw,
        )


def _codes(kind: int, number: Ints, is_lower: Flags | bool = False) -> Ints:
    return (number.astype(np.int64) * 3 + kind) * 2 + is_lower


def _decoded(codes: Ints) -> tuple[Ints, Ints, Ints]:
    """The kind, the number and the sign."""
    return np.where(codes < 0, -1, codes // 2 % 3), codes // 6, 1 - 2 * (codes % 2)
