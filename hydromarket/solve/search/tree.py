"""A small branch and bound on the warm relaxation."""

import heapq
from collections.abc import Callable

import numpy as np

from hydromarket.solve.search.nodes import Brancher, Node
from hydromarket.solve.search.rounding import fractional

_FIRST_REVIEW = 64  # branchings before the first look at whether the tree still makes headway
_LEAST_HEADWAY = 0.05  # of the excess gap, each time the tree doubles
_MOST_BRANCHINGS = 4096
_BRANCHINGS_PER_PLUNGE = 30


class Tree:
    """Improves the record's solution and bound."""

    def __init__(self, brancher: Brancher) -> None:
        self._brancher, self._record = brancher, brancher.record
        self._leaf_bound = np.inf  # of nodes whose gap no branching can close
        self._open = [brancher.root]
        self._branchings = 0

    def grow(
        self,
        before_each: Callable[[], object] = lambda: None,
        plunges_first: bool = True,
        most_work_us: float = np.inf,
    ) -> None:
        """Branch on the best bound, with a plunge now and then, for as long as that pays."""
        record = self._record
        review_at, last_excess = _FIRST_REVIEW, np.inf
        # Near the wanted gap, raising the bound is the shorter way.
        plunges_first &= record.gap >= 1.3 * record.wanted_gap
        plunge_at = 0 if plunges_first else 2 * _BRANCHINGS_PER_PLUNGE
        while self._open and not record.is_done and self._open[0].objective < self._leaf_bound:
            before_each()
            if self._brancher.clock.work_us >= most_work_us:
                return
            before = self._branchings
            self._descend(heapq.heappop(self._open), to_leaf=before >= plunge_at)
            if before >= plunge_at:
                plunge_at = self._branchings + max(
                    self._branchings - before, _BRANCHINGS_PER_PLUNGE
                )
            least_open = self._open[0].objective if self._open else np.inf
            least = min(least_open, self._leaf_bound, record.objective)
            record.prove(self._brancher.relaxation.proven(least))
            if self._branchings >= review_at:
                excess = record.gap - record.wanted_gap
                if review_at > _FIRST_REVIEW and not excess < (1 - _LEAST_HEADWAY) * last_excess:
                    return
                if review_at >= _MOST_BRANCHINGS:
                    return
                review_at, last_excess = 2 * self._branchings, excess

    def _descend(self, node: Node, to_leaf: bool) -> None:
        """Branch once or, following the better child, until the branching columns are whole."""
        while node.objective < self._record.objective:
            if len(fractional(node.values)):
                children = self._brancher.branch_on_column(node)
            else:
                if to_leaf or node.split is None or node.region.allowed.all():
                    self._brancher.complete(node)
                if node.split is None or self._record.is_done:
                    self._leaf_bound = min(self._leaf_bound, node.objective)
                    return
                children, to_leaf = self._brancher.branch_on_option(node, node.split), False
            self._branchings += 1
            for child in sorted(children)[to_leaf:]:
                heapq.heappush(self._open, child)
            if not (to_leaf and children):
                return
            node = min(children)
