"""Dives and a small branch and bound on the warm relaxation.

HiGHS's own search spends minutes at the root of these problems and its heuristics find poor
schedules. The relaxation is so tight that a few dozen warm solves do better.
"""

import heapq
from dataclasses import dataclass, field
from itertools import count

import numpy as np

from hydromarket.arrays import Floats, Ints
from hydromarket.solve.completion import Completer
from hydromarket.solve.record import Record
from hydromarket.solve.relaxation import COARSE, Basis, Box, Relaxation, Vertex
from hydromarket.solve.rounding import Rounder, fractional

_FIRST_REVIEW = 64  # branchings before the first look at whether the tree still makes headway
_LEAST_HEADWAY = 0.05  # of the excess gap, each time the tree doubles
_MOST_BRANCHINGS = 4096
_BRANCHINGS_PER_PLUNGE = 30
_DIVE_SHARE = 2 / 3


@dataclass(order=True)
class Node:
    """A solved relaxation. Its arrays cover the branching columns alone."""

    objective: float
    serial: int
    lower: Floats = field(compare=False)
    upper: Floats = field(compare=False)
    values: Floats = field(compare=False)
    basis: Basis = field(compare=False)


class Tree:
    """Improves the record's solution and bound."""

    def __init__(
        self, relaxation: Relaxation, record: Record, completer: Completer, root: Vertex
    ) -> None:
        self._relaxation, self._record, self._completer = relaxation, record, completer
        program = relaxation.program
        self._rounder = Rounder(program)
        self._columns = self._rounder.columns
        self._costs = Pseudocosts(program.family[self._columns], program.size[self._columns])
        self._serial = count()
        self._leaf_bound = np.inf  # of nodes whose gap no branching column can close
        self._root = self._node(root, program.lower[self._columns], program.upper[self._columns])
        self._open = [self._root]
        self._branchings = 0

    def dive(self) -> None:
        """A first solution in few solves: round the columns surest of their value, many at a time.

        Those that are whole already are held, so that no doubt can move on to them.
        """
        node: Node | None = self._root
        while node is not None and len(undecided := fractional(node.values)):
            doubt = np.abs(node.values - np.round(node.values))[undecided]
            batch = undecided[np.argsort(doubt, kind="stable")][
                : int(np.ceil(_DIVE_SHARE * len(doubt)))
            ]
            held = np.append(batch, np.flatnonzero(node.values % 1 == 0))
            node = self._rounded(node, held) or self._round_some(node, batch)
        if node is not None:
            self._complete(node)

    def grow(self) -> None:
        """Branch on the best bound, with a plunge now and then, for as long as that pays."""
        record = self._record
        review_at, last_excess, plunge_at = _FIRST_REVIEW, np.inf, 0
        while self._open and not record.is_done and self._open[0].objective < self._leaf_bound:
            before = self._branchings
            self._descend(heapq.heappop(self._open), to_leaf=before >= plunge_at)
            if before >= plunge_at:
                plunge_at = self._branchings + max(
                    self._branchings - before, _BRANCHINGS_PER_PLUNGE
                )
            record.prove(
                min(
                    self._open[0].objective if self._open else np.inf,
                    self._leaf_bound,
                    record.objective,
                )
            )
            if self._branchings >= review_at:
                excess = record.gap - record.wanted_gap
                if review_at > _FIRST_REVIEW and not excess < (1 - _LEAST_HEADWAY) * last_excess:
                    return
                if review_at >= _MOST_BRANCHINGS:
                    return
                review_at, last_excess = 2 * self._branchings, excess

    def _round_some(self, node: Node, chosen: Ints) -> Node | None:
        """Round these columns; if that fails, fewer; and a single one whichever way is better."""
        while len(chosen) > 1:
            if following := self._rounded(node, chosen):
                return following
            chosen = chosen[: len(chosen) // 2]
        return min(self._children(node, chosen[0]), default=None)

    def _rounded(self, node: Node, chosen: Ints) -> Node | None:
        lower, upper = node.lower.copy(), node.upper.copy()
        lower[chosen] = upper[chosen] = np.round(node.values[chosen])
        vertex = self._relaxation.solve(self._box(lower, upper), node.basis, accuracy=COARSE)
        return vertex and self._node(vertex, lower, upper)

    def _descend(self, node: Node, to_leaf: bool) -> None:
        while node.objective < self._record.objective:
            undecided = fractional(node.values)
            if not len(undecided):
                self._leaf_bound = min(self._leaf_bound, node.objective)
                self._complete(node)
                return
            self._branchings += 1
            children = sorted(self._children(node, self._costs.best(node.values, undecided)))
            for child in children[to_leaf:]:
                heapq.heappush(self._open, child)
            if not (to_leaf and children):
                return
            node = children[0]

    def _children(self, node: Node, column: int) -> list[Node]:
        """Both branches, solved side by side, less those that cannot beat the record."""
        value = node.values[column]
        upper, lower = node.upper.copy(), node.lower.copy()
        upper[column], lower[column] = np.floor(value), np.ceil(value)
        bounds = [(node.lower, upper), (lower, node.upper)]
        cutoff = self._record.objective
        vertices = self._relaxation.solve_each(
            [self._box(*pair) for pair in bounds], node.basis, cutoff
        )
        worst = min(cutoff, node.objective + 2 * self._record.allowance + 1)
        self._costs.learn(
            column, value, [(v.objective if v else worst) - node.objective for v in vertices]
        )
        return [
            self._node(vertex, *pair)
            for vertex, pair in zip(vertices, bounds, strict=True)
            if vertex
        ]

    def _complete(self, node: Node) -> None:
        box = self._box(node.values, node.values)
        if vertex := self._relaxation.solve(box, node.basis, accuracy=COARSE):
            self._completer.complete(vertex.values, vertex.basis)

    def _node(self, vertex: Vertex, lower: Floats, upper: Floats) -> Node:
        values = np.clip(self._rounder.rounded(vertex.values), lower, upper)
        return Node(vertex.objective, next(self._serial), lower, upper, values, vertex.basis)

    def _box(self, lower: Floats, upper: Floats) -> Box:
        box = Box(self._relaxation.box.lower.copy(), self._relaxation.box.upper.copy())
        box.lower[self._columns], box.upper[self._columns] = lower, upper
        return box


class Pseudocosts:
    """What rounding each column down and up has cost so far, per unit moved."""

    def __init__(self, family: Ints, size: Floats) -> None:
        self._family, self._size = np.unique(family, return_inverse=True)[1], size
        self._total, self._count = np.zeros((2, 2, len(family)))

    def learn(self, column: int, value: float, losses: list[float]) -> None:
        moves = np.maximum([value % 1, 1 - value % 1], 0.02)
        self._total[:, column] += np.maximum(losses, 0) / moves
        self._count[:, column] += 1

    def best(self, values: Floats, undecided: Ints) -> int:
        """The column whose two branches promise to raise the bound most."""
        share = values[undecided] % 1
        down, up = (self._estimate(side)[undecided] for side in (0, 1))
        score = np.maximum(down * share, 1e-6) * np.maximum(up * (1 - share), 1e-6)
        return int(undecided[score.argmax()])

    def _estimate(self, side: int) -> Floats:
        """A column's own mean, or else its family's, or else one in proportion to its size."""
        total, seen = self._total[side], self._count[side]
        by_size = self._size * (total.sum() + 1) / (seen @ self._size + 1)
        family_total, family_seen = (
            np.bincount(self._family, each)[self._family] for each in (total, seen)
        )
        return np.where(
            seen > 0, total / np.maximum(seen, 1), (family_total + by_size) / (family_seen + 1)
        )
