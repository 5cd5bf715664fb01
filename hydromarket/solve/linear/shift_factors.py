"""The grid left out of the linear program, and represented by rows on the injections alone.

Each row is a sum of the grid's own rows in which the flows cancel, with every loss on one piece
of its curve. Without losses that is exact. docs/explanation/formulation.md has the proofs.
"""

from dataclasses import dataclass, replace

import numpy as np
import scipy.sparse as sp

from hydromarket.arrays import Flags, Floats, Ints, sum_columns, summing
from hydromarket.solve.linear.flow_limits import FlowLimits
from hydromarket.solve.linear.power_flow import PowerFlow, Unsuited
from hydromarket.solve.program.matrices import Point, Program, Rows

_TOLERANCE_MW = 1e-6
_NOISE = 1e-12


@dataclass(frozen=True)
class _Batch:
    """Rows made at the same flows, with what it takes to make them again."""

    limit: Ints  # by row: the code of its limit, or -1 less the flat index of its period and island
    piece: Ints  # by period and lossy branch


class ShiftFactors:
    """Rows are numbered as they are made. Raises Unsuited for a grid that it cannot stand for."""

    def __init__(self, program: Program) -> None:
        self._program, self._power_flow = program, PowerFlow(program)
        self._network = network = self._power_flow.network
        self._limits = FlowLimits(program, network)
        self.columns = ~network.columns(program.n_columns)
        self.own_rows = np.ones(len(program.rows), bool)
        self.own_rows[network.rows] = self.own_rows[self._limits.added] = False
        self._lossy_islands, self._first_loss = np.unique(
            self._power_flow.island_of_loss, return_index=True
        )
        self.is_exact = not len(
            network.lossy
        )  # a limit with linearised losses may cut off schedules
        self._batches: tuple[_Batch, ...] = ()
        self._limit = np.empty(0, np.int64)  # by row
        if program.cost[~self.columns].any():
            raise Unsuited

    def first(self, near: Floats | None, reach: int = 1) -> Ints:
        """Each island's balance and the added constraints, and the limits that bind at a guess.

        Each loss is on one piece, whatever the `reach`.
        """
        network = self._network
        limits = [
            -1 - np.arange(len(network.rows) * self._power_flow.n_islands),
            self._limits.of_needed,
        ]
        if near is None:
            return self._make(np.concatenate(limits), np.zeros(network.flow.shape))
        limits.append(self._limits.reached(near))
        return self._make(np.unique(np.concatenate(limits)), near[network.flow])

    def completed(self, values: Floats) -> Floats:
        """With flows and losses. An island's imbalance goes into its first loss, off its curve."""
        flows, values = self._power_flow.solve(values), values.copy()
        values[self._network.flow], values[self._network.loss] = flows.flow_mw, flows.loss_mw
        values[self._network.loss[:, self._first_loss]] -= flows.deficit_mw[:, self._lossy_islands]
        return values

    def violated(self, values: Floats, accuracy: float) -> Ints:
        """`accuracy` is the share of an island's losses that may go unsupplied."""
        loss_mw = self._by_island(values[self._program.curves.y])
        short = np.flatnonzero(
            self._deficit_mw(values) > _TOLERANCE_MW + accuracy * np.abs(loss_mw)
        )
        limits = np.append(-1 - short, self._limits.exceeded(values, accuracy))
        return self._make(limits, values[self._network.flow])

    def _deficit_mw(self, values: Floats) -> Floats:
        """By period and island: the losses that completed values leave unsupplied."""
        return self._by_island(-self._program.curves.excess(values))

    def renewed(
        self, values: Floats, numbers: Ints, binding: Flags, accuracy: float
    ) -> tuple[Ints, Ints]:
        """The rows that, made at other flows, misstate their limit, and new ones in their place."""
        doubtful = ~self.is_balance(numbers) & (not self.is_exact)
        numbers, binding = numbers[doubtful], binding[doubtful]
        old = numbers[self._limits.misstated(self._limit[numbers], binding, values, accuracy)]
        return old, self._make(self._limit[old], values[self._network.flow])

    def is_balance(self, numbers: Ints) -> Flags:
        return self._limit[numbers] < 0

    def rows(self, numbers: Ints) -> Rows:
        """`numbers` must ascend."""
        made = [self._rows(batch) for batch, _ in self._by_batch(numbers)]
        return Rows.joined(made, self._program.n_columns)

    def priced(self, point: Point, numbers: Ints, duals: Floats) -> Point:
        """Hand the rows' duals on to the rows and bounds that they are sums of."""
        numbers, duals = numbers[duals != 0], duals[duals != 0]
        row_duals = point.row_duals.copy()
        for batch, place in self._by_batch(numbers):
            weights = self._weights(batch, self._limits.rows(batch.limit))
            row_duals[self._network.rows.ravel()] -= weights.T @ duals[place]
        limit = self._limit[numbers]
        point = replace(point, row_duals=row_duals)
        return self._limits.priced(point, limit[limit >= 0], duals[limit >= 0])

    def _by_island(self, by_curve: Floats) -> Floats:
        power_flow = self._power_flow
        by_period = by_curve.reshape(self._network.loss.shape)
        return sum_columns(by_period, power_flow.island_of_loss, power_flow.n_islands)

    def _by_batch(self, numbers: Ints) -> list[tuple[_Batch, Flags]]:
        """The part of each batch that these rows make up, and which of them it holds."""
        first = np.cumsum([0, *(len(batch.limit) for batch in self._batches)])
        batch = np.searchsorted(first, numbers, "right") - 1
        return [
            (replace(self._batches[i], limit=self._limit[numbers[batch == i]]), batch == i)
            for i in np.unique(batch)
        ]

    def _make(self, limit: Ints, flow_mw: Floats) -> Ints:
        """Number rows for these limits, with each loss on the piece of these flows."""
        first = len(self._limit)
        if len(limit):
            piece = self._program.curves.parabolas.piece(flow_mw[:, self._network.lossy].ravel())
            self._batches += (_Batch(limit, piece.astype(np.int16)),)
            self._limit = np.append(self._limit, limit)
        return np.arange(first, len(self._limit))

    def _rows(self, batch: _Batch) -> Rows:
        power_flow, limits = self._power_flow, self._limits.rows(batch.limit)
        weights = self._weights(batch, limits)
        constant_mw = (power_flow.ends @ self._lines(batch)[1].T).T.ravel()
        upper = limits.upper - weights @ (power_flow.limit + constant_mw)
        limits.matrix.data *= self.columns[limits.matrix.indices]
        lossless = ~np.isin((-1 - batch.limit) % power_flow.n_islands, self._lossy_islands)
        lower = np.where((batch.limit < 0) & lossless, upper, -np.inf)
        return Rows(limits.matrix - weights @ power_flow.others, lower, upper)

    def _lines(self, batch: _Batch) -> Floats:
        """The slopes, then the intercepts, by period and lossy branch."""
        lines = self._program.curves.parabolas.line(batch.piece.astype(np.int64))
        return np.reshape(lines, (2, *self._network.loss.shape))

    def _weights(self, batch: _Batch, limits: Rows) -> sp.csr_array:
        """By row of the batch and row of the grid: the sum that cancels its flows."""
        power_flow, flow = self._power_flow, self._network.flow
        on_flows = limits.matrix[:, flow.ravel()].tocsc()
        when, island = np.divmod(-1 - batch.limit, power_flow.n_islands)
        by_period = []
        for period, slope in enumerate(self._lines(batch)[0]):
            own = on_flows[:, period * flow.shape[1] : (period + 1) * flow.shape[1]]
            rows, balances = np.unique(own.indices), np.flatnonzero(when == period)
            if not len(rows) + len(balances):
                by_period.append(sp.csr_array((len(batch.limit), self._network.rows.shape[1])))
                continue
            weights, delivery = power_flow.multipliers(own[rows].toarray(), slope)
            if (delivery @ power_flow.ends <= 0).any():  # a further MW would all be lost
                raise Unsuited
            in_island = power_flow.island_of_row == island[balances, None]
            weights = np.vstack([weights, delivery * in_island])
            weights = sp.csr_array(np.where(np.abs(weights) > _NOISE, weights, 0))
            by_period.append(summing(np.append(rows, balances), len(batch.limit)) @ weights)
        return sp.hstack(by_period, "csr")
