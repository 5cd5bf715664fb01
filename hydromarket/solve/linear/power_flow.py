"""The grid's rows, solved for the flows that the other columns imply."""

from dataclasses import dataclass

import numpy as np
import scipy.sparse as sp
from scipy.sparse.linalg import SuperLU, splu

from hydromarket.arrays import Floats, summing
from hydromarket.solve.program.matrices import Program

_MOST_ITERATIONS = 60
_SETTLED = 1e-11  # of the largest entry


class Unsuited(Exception):
    """This grid cannot be left out of the linear program."""


@dataclass(frozen=True)
class Flows:
    """All by period."""

    flow_mw: Floats  # by branch
    loss_mw: Floats  # by lossy branch
    deficit_mw: Floats  # by island: what its reference would have to supply


class PowerFlow:
    """Each period's rows read `of_flows @ flow - ends @ loss + others @ x = limit`.

    Without each island's reference balance, `of_flows` is square, and is factorised once.
    """

    def __init__(self, program: Program) -> None:
        assert program.network is not None
        self.network = network = program.network
        rows, self._curves = program.rows[network.rows.ravel()], program.curves
        first = rows.matrix[: network.rows.shape[1]]
        self._of_flows, self.ends = first[:, network.flow[0]], -first[:, network.loss[0]]
        self.others = rows.matrix @ sp.diags_array(1.0 - network.columns(program.n_columns))
        self.others.eliminate_zeros()
        self.limit = rows.upper
        self._references, island = np.unique(network.reference, return_inverse=True)
        self.n_islands, n_nodes = len(self._references), len(island)
        self._free = np.setdiff1d(np.arange(first.shape[0]), self._references)
        self._by_island = summing(island, self.n_islands)
        self._by_island.resize((self.n_islands, first.shape[0]))
        of_branch = island[network.from_node]
        loops = self._of_flows[n_nodes:]
        if not np.diff(loops.indptr).all():  # a loop without reactance
            raise Unsuited
        self.island_of_row = np.append(island, of_branch[loops.indices[loops.indptr[:-1]]])
        self.island_of_loss = of_branch[network.lossy]
        self._factors = _factorised(self._of_flows[self._free])

    def solve(self, values: Floats) -> Flows:
        """Half of each loss is drawn at either end, which moves the flows; so it iterates."""
        network = self.network
        taken_mw = (self.limit - self.others @ values).reshape(network.rows.shape).T
        loss_mw = np.zeros(network.loss.shape)
        for _ in range(_MOST_ITERATIONS):
            flow_mw = self._factors.solve((taken_mw + self.ends @ loss_mw.T)[self._free]).T
            before, loss_mw = loss_mw, self._loss_mw(flow_mw)
            if _settled(before, loss_mw):
                deficit_mw = self._by_island @ (taken_mw + self.ends @ loss_mw.T)
                return Flows(flow_mw, loss_mw, deficit_mw.T)
        raise Unsuited

    def multipliers(self, on_flows: Floats, slope: Floats) -> tuple[Floats, Floats]:
        """Weights under which a period's rows add up to `on_flows @ flow`, and to no flow at all.

        The first are by case and row, and 0 at each reference; the second are 1 there. Each loss
        counts as `slope` times its flow.
        """
        lossy, n_branches = self.network.lossy, on_flows.shape[1]
        matrix = self._of_flows - self.ends @ summing(lossy, n_branches, slope).T
        wanted = np.vstack([on_flows, -matrix[self._references].sum(axis=0)])
        weights = np.zeros((len(wanted), matrix.shape[0]))
        factors = _factorised(matrix[self._free]) if len(lossy) else self._factors
        weights[:, self._free] = factors.solve(wanted.T, "T").T
        weights[-1, self._references] = 1
        return weights[:-1], weights[-1]

    def _loss_mw(self, flow_mw: Floats) -> Floats:
        flow_mw = flow_mw[:, self.network.lossy]
        return self._curves.parabolas(flow_mw.ravel()).reshape(flow_mw.shape)


def _factorised(matrix: sp.csr_array) -> SuperLU:
    try:
        return splu(matrix.tocsc(), relax=1, panel_size=1)
    except RuntimeError as error:  # reactances that cancel
        raise Unsuited from error


def _settled(before: Floats, after: Floats) -> bool:
    largest = np.abs(after).max(initial=1)
    if not largest < 1e9:
        raise Unsuited
    return bool(np.abs(after - before).max(initial=0) <= _SETTLED * largest)
