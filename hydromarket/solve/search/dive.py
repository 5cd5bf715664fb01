"""A dive that rounds single columns of the relaxation. It proves nothing.

HiGHS's own search spends minutes at the root of these problems and its heuristics find poor
schedules. The relaxation is so tight that a few dozen warm solves do better.
"""

import numpy as np

from hydromarket.arrays import Floats, Ints
from hydromarket.solve.record import Record
from hydromarket.solve.search.nodes import Brancher, Node
from hydromarket.solve.search.rounding import fractional
from hydromarket.solve.search.run_dive import RunDive

_STEP_SHARE = 2 / 3  # of the undecided columns
_FULL_ROUNDING_SHARE = 0.75  # of the wanted gap; choosing the options takes the rest
_BY_RUNS_AFTER = (1, 4, 12)  # failed steps; after the last, a dive that has a solution gives up
_MOST_RETRACES = 2
_WITHIN_THE_TREES_REACH = 1.06  # of the wanted gap: a few branchings raise the bound that much


class Dive:
    """Offers what it finds to the record."""

    def __init__(self, brancher: Brancher, record: Record) -> None:
        self._brancher, self._record = brancher, record
        self._trail: list[Node] = []

    def run(self, start: Node) -> None:
        """A first solution in few solves: round the surest columns, many at a time."""
        record, failures = self._record, 0
        node: Node | None = start
        while node is not None and len(fractional(node.values)):
            batch = _first(node, np.abs(node.values - np.round(node.values)), _STEP_SHARE)
            step, fully_rounded = self._step_and_full_rounding(node, batch)
            if fully_rounded:
                self._brancher.complete(fully_rounded)
            if step is None and len(self._brancher.program.knapsacks) and not record.is_done:
                failures += 1
                if failures in _BY_RUNS_AFTER:
                    self._by_runs(node)
            if record.is_done or (record.incumbent and failures >= _BY_RUNS_AFTER[-1]):
                return
            node = step or self._round_some(node, batch)
            self._trail += [node] if node else []
        if node is not None:
            self._brancher.complete(node)

    def retrace(self) -> None:
        """Go on more carefully from the last nodes that could still meet the wanted gap."""
        record = self._record
        if record.incumbent and self._trail:
            completion = max(record.objective - self._trail[-1].objective, 0)
            ceiling = record.bound + record.allowance - completion
            hopeful = [
                node
                for node in self._trail
                if node.objective < ceiling and len(fractional(node.values))
            ]
            for node in hopeful[::-1][:_MOST_RETRACES]:
                if record.gap > _WITHIN_THE_TREES_REACH * record.wanted_gap:
                    self.plunge(node)

    def plunge(self, start: Node | None = None) -> None:
        """Another solution, by following the better branch."""
        node: Node | None = start or self._brancher.root
        while node and not self._record.is_done:
            if not len(fractional(node.values)):
                self._brancher.complete(node)
                return
            node = min(self._brancher.branch_on_column(node), default=None)

    def _step_and_full_rounding(self, node: Node, batch: Ints) -> tuple[Node | None, Node | None]:
        """The step also holds the columns that are whole, so that no doubt can move on to them.

        Beside it, a second solve rounds every column. It is kept if it may meet the wanted gap.
        """
        record = self._record
        held = np.append(batch, np.flatnonzero(node.values % 1 == 0))
        regions, cutoffs = [node.rounded(held)], [self._brancher.step_cutoff(node)]
        hoped = record.bound + _FULL_ROUNDING_SHARE * record.allowance
        if record.incumbent is None and node.objective < hoped and len(held) < len(node.values):
            regions.append(node.rounded(np.arange(len(node.values))))
            cutoffs.append(hoped)
        step, *others = self._brancher.solve(node, regions, cutoffs)
        return step, others[0] if others else None

    def _by_runs(self, node: Node) -> None:
        """A fixed demand needs the capacity that rounding down takes away, and among many
        similar units the doubt then moves from each to the next without end.
        """
        node = RunDive(self._brancher, hasty=True).rounded(node)
        if not len(fractional(node.values)):
            self._brancher.complete(node)

    def _round_some(self, node: Node, chosen: Ints) -> Node | None:
        """Round these columns; if that fails, fewer; and a single one whichever way is better."""
        cutoffs = [self._brancher.step_cutoff(node)]
        while len(chosen) > 1:
            if following := self._brancher.solve(node, [node.rounded(chosen)], cutoffs)[0]:
                return following
            chosen = chosen[: len(chosen) // 2]
        return min(self._brancher.branch_on_column(node, chosen[0]), default=None)


def _first(node: Node, rank: Floats, share: float) -> Ints:
    """This share of the undecided columns, from the lowest rank up."""
    undecided = fractional(node.values)
    ranked = undecided[np.argsort(rank[undecided], kind="stable")]
    return ranked[: int(np.ceil(share * len(ranked)))]
