"""Dives and a small branch and bound on the warm relaxation.

HiGHS's own search spends minutes at the root of these problems and its heuristics find poor
schedules. The relaxation is so tight that a few dozen warm solves do better.
"""

import heapq
from dataclasses import dataclass, field, replace
from itertools import count

import numpy as np

from hydromarket.arrays import Flags, Floats, Ints
from hydromarket.solve.completion import Completer
from hydromarket.solve.pseudocosts import Pseudocosts
from hydromarket.solve.record import Record
from hydromarket.solve.relaxation import COARSE, EXACT, FINE, Basis, Box, Relaxation, Vertex
from hydromarket.solve.rounding import Rounder, fractional

_FIRST_REVIEW = 64  # branchings before the first look at whether the tree still makes headway
_LEAST_HEADWAY = 0.05  # of the excess gap, each time the tree doubles
_MOST_BRANCHINGS = 4096
_BRANCHINGS_PER_PLUNGE = 30
_MOST_RETRACES = 2
_WITHIN_THE_TREES_REACH = 1.06  # of the wanted gap: a few branchings raise the bound that much
_DIVE_SHARE = 2 / 3
_LEAP_SHARE = 0.75  # of the wanted gap; choosing the options takes the rest
_DEAREST_STEP = 0.02  # as a gap; a rounding that costs more is probably infeasible
_FINE_FROM_GAP = 5e-5  # a smaller gap cannot spare what missing pieces take off the bound


@dataclass(frozen=True)
class Region:
    """What a node allows: bounds on the branching columns, and a flag for each option."""

    lower: Floats
    upper: Floats
    allowed: Flags


@dataclass(order=True)
class Node:
    """A solved relaxation."""

    objective: float
    serial: int
    region: Region = field(compare=False)
    values: Floats = field(compare=False)  # of the branching columns
    split: int | None = field(compare=False)  # an option that shares its group with another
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
        self._leaf_bound = np.inf  # of nodes whose gap no branching can close
        self._accuracy = FINE if record.wanted_gap >= _FINE_FROM_GAP else EXACT
        everything = np.ones(len(program.choices.group), bool)
        self._root = self._node(
            root, Region(program.lower[self._columns], program.upper[self._columns], everything)
        )
        self._open = [self._root]
        self._trail: list[Node] = []  # of the dive
        self._branchings = 0

    def dive(self) -> None:
        """A first solution in few solves: round the columns surest of their value, many at a time.

        Beside each step, a leap rounds them all. It is kept if it may meet the wanted gap.
        """
        record = self._record
        node: Node | None = self._root
        while node is not None and len(undecided := fractional(node.values)):
            doubt = np.abs(node.values - np.round(node.values))[undecided]
            batch = undecided[np.argsort(doubt, kind="stable")][
                : int(np.ceil(_DIVE_SHARE * len(doubt)))
            ]
            step, leap = self._step_and_leap(node, batch)
            if leap:
                self._complete(leap)
                if record.is_done:
                    return
            node = step or self._round_some(node, batch)
            self._trail += [node] if node else []
        if node is not None:
            self._complete(node)

    def retrace(self) -> None:
        """Go on more carefully from the dive's last nodes that could still meet the wanted gap."""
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
        """Another solution, by following the better branch. It proves nothing."""
        node: Node | None = start or self._root
        while node and not self._record.is_done:
            if not len(undecided := fractional(node.values)):
                self._complete(node)
                return
            node = min(
                self._branch_on_column(node, self._costs.best(node.values, undecided)), default=None
            )

    def grow(self) -> None:
        """Branch on the best bound, with a plunge now and then, for as long as that pays."""
        record = self._record
        review_at, last_excess = _FIRST_REVIEW, np.inf
        # Near the wanted gap, raising the bound is the shorter way.
        plunge_at = 2 * _BRANCHINGS_PER_PLUNGE if record.gap < 1.3 * record.wanted_gap else 0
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

    def _step_and_leap(self, node: Node, batch: Ints) -> tuple[Node | None, Node | None]:
        """Columns that are whole already are held, so that no doubt can move on to them."""
        record = self._record
        held = np.append(batch, np.flatnonzero(node.values % 1 == 0))
        regions, cutoffs = [_rounded(node, held)], [self._step_cutoff(node)]
        hoped = record.bound + _LEAP_SHARE * record.allowance
        if record.incumbent is None and node.objective < hoped and len(held) < len(node.values):
            regions.append(_rounded(node, np.arange(len(node.values))))
            cutoffs.append(hoped)
        step, leap, *_ = *self._solve(node, regions, cutoffs, COARSE), None
        return step, leap

    def _round_some(self, node: Node, chosen: Ints) -> Node | None:
        """Round these columns; if that fails, fewer; and a single one whichever way is better."""
        cutoffs = [self._step_cutoff(node)]
        while len(chosen) > 1:
            if following := self._solve(node, [_rounded(node, chosen)], cutoffs, COARSE)[0]:
                return following
            chosen = chosen[: len(chosen) // 2]
        return min(self._branch_on_column(node, chosen[0]), default=None)

    def _step_cutoff(self, node: Node) -> float:
        return node.objective + max(_DEAREST_STEP * self._record.scale, self._record.allowance)

    def _descend(self, node: Node, to_leaf: bool) -> None:
        """Branch once or, following the better child, until the branching columns are whole."""
        while node.objective < self._record.objective:
            undecided = fractional(node.values)
            if len(undecided):
                children = self._branch_on_column(node, self._costs.best(node.values, undecided))
            else:
                if to_leaf or node.split is None or node.region.allowed.all():
                    self._complete(node)
                if node.split is None or self._record.is_done:
                    self._leaf_bound = min(self._leaf_bound, node.objective)
                    return
                children, to_leaf = self._branch_on_option(node, node.split), False
            self._branchings += 1
            for child in sorted(children)[to_leaf:]:
                heapq.heappush(self._open, child)
            if not (to_leaf and children):
                return
            node = min(children)

    def _branch_on_column(self, node: Node, column: int) -> list[Node]:
        value, region = node.values[column], node.region
        upper, lower = region.upper.copy(), region.lower.copy()
        upper[column], lower[column] = np.floor(value), np.ceil(value)
        children = self._children(
            node, [replace(region, upper=upper), replace(region, lower=lower)]
        )
        worst = min(self._record.objective, node.objective + 2 * self._record.allowance + 1)
        self._costs.learn(
            column,
            value,
            [(child.objective if child else worst) - node.objective for child in children],
        )
        return [child for child in children if child]

    def _branch_on_option(self, node: Node, option: int) -> list[Node]:
        group = self._relaxation.program.choices.group
        itself = np.arange(len(group)) == option
        banned = (itself, (group == group[option]) & ~itself)
        regions = [replace(node.region, allowed=node.region.allowed & ~each) for each in banned]
        return [child for child in self._children(node, regions) if child]

    def _children(self, parent: Node, regions: list[Region]) -> list[Node | None]:
        """None for a region that cannot beat the record."""
        return self._solve(parent, regions, [self._record.objective] * 2, self._accuracy)

    def _solve(
        self, parent: Node, regions: list[Region], cutoffs: list[float], accuracy: float
    ) -> list[Node | None]:
        """Side by side."""
        boxes = [self._box(region) for region in regions]
        vertices = self._relaxation.solve_each(boxes, parent.basis, cutoffs, accuracy)
        return [
            self._node(vertex, region) if vertex else None
            for vertex, region in zip(vertices, regions, strict=True)
        ]

    def _complete(self, node: Node) -> None:
        box = self._box(replace(node.region, lower=node.values, upper=node.values))
        if vertex := self._relaxation.solve(box, node.basis, accuracy=COARSE):
            basis = vertex.basis if self._completer.uses(self._relaxation) else None
            self._completer.complete(vertex.values, basis)

    def _node(self, vertex: Vertex, region: Region) -> Node:
        values = np.clip(self._rounder.rounded(vertex.values), region.lower, region.upper)
        split = self._completer.chooser.most_torn(vertex.values)
        return Node(vertex.objective, next(self._serial), region, values, split, vertex.basis)

    def _box(self, region: Region) -> Box:
        box = self._completer.chooser.confined(self._relaxation.box, region.allowed)
        lower = box.lower.copy()
        lower[self._columns], box.upper[self._columns] = region.lower, region.upper
        return Box(lower, box.upper)


def _rounded(node: Node, chosen: Ints) -> Region:
    lower, upper = node.region.lower.copy(), node.region.upper.copy()
    lower[chosen] = upper[chosen] = np.round(node.values[chosen])
    return replace(node.region, lower=lower, upper=upper)
