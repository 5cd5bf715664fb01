"""Solved relaxations, and the ways from one to the next that the dive and the tree share."""

from dataclasses import dataclass, field, replace
from itertools import count

import numpy as np

from hydromarket.arrays import Flags, Floats, Ints
from hydromarket.solve.linear.lane import Basis
from hydromarket.solve.linear.relaxation import COARSE, EXACT, FINE, Relaxation
from hydromarket.solve.linear.simplex import Vertex
from hydromarket.solve.program.matrices import Box
from hydromarket.solve.record import Record
from hydromarket.solve.search.completion import Completer
from hydromarket.solve.search.pseudocosts import Pseudocosts
from hydromarket.solve.search.rounding import Rounder, fractional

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
    basis: Basis | None = field(compare=False)
    solution: Floats | None = field(compare=False)  # every column, kept if all is decided

    def rounded(self, chosen: Ints) -> Region:
        """Its region, with these branching columns held at their nearest whole values."""
        lower, upper = self.region.lower.copy(), self.region.upper.copy()
        lower[chosen] = upper[chosen] = np.round(self.values[chosen])
        return replace(self.region, lower=lower, upper=upper)

    def split_at(self, column: int) -> list[Region]:
        """Its region with this column below its value, and with it above."""
        upper, lower = self.region.upper.copy(), self.region.lower.copy()
        upper[column], lower[column] = np.floor(self.values[column]), np.ceil(self.values[column])
        return [replace(self.region, upper=upper), replace(self.region, lower=lower)]


class Brancher:
    """Makes the nodes of one relaxation."""

    def __init__(
        self,
        relaxation: Relaxation,
        record: Record,
        root: Vertex,
        completer: Completer | None = None,
    ) -> None:
        """Schedules are completed on this relaxation, unless a `completer` has another."""
        self.relaxation, self.record = relaxation, record
        self._completer = completer or Completer(relaxation, record)
        self.program = program = relaxation.program
        self.clock = relaxation.clock
        self._rounder = Rounder(program)
        self._columns = self._rounder.columns
        self._costs = Pseudocosts(program.family[self._columns], program.size[self._columns])
        self._serial = count()
        self._accuracy = FINE if record.wanted_gap >= _FINE_FROM_GAP else EXACT
        everything = np.ones(len(program.choices.group), bool)
        self.root = self._last_held = self._node(
            root, Region(program.lower[self._columns], program.upper[self._columns], everything)
        )

    def solve(
        self, parent: Node, regions: list[Region], cutoffs: list[float], accuracy: float = COARSE
    ) -> list[Node | None]:
        """Side by side; None for a region with nothing below its cutoff."""
        if not regions:
            return []
        boxes = [self._box(region) for region in regions]
        vertices = self.relaxation.solve_each(boxes, parent.basis, cutoffs, accuracy)
        return [
            self._node(vertex, region) if vertex else None
            for vertex, region in zip(vertices, regions, strict=True)
        ]

    def holding(self, columns: Ints, values: Floats) -> Node | None:
        """The root with these columns of the program held, if that can beat the incumbent."""
        place, region = np.searchsorted(self._columns, columns), self.root.region
        lower, upper = region.lower.copy(), region.upper.copy()
        lower[place] = upper[place] = np.round(values[columns])
        held = replace(region, lower=lower, upper=upper)
        node = self.solve(self._last_held, [held], [self.record.objective])[0]
        self._last_held = node or self._last_held  # its basis is nearer to the next
        return node

    def step_cutoff(self, node: Node) -> float:
        return node.objective + max(_DEAREST_STEP * self.record.scale, self.record.allowance)

    def branch_on_column(self, node: Node, column: int | None = None) -> list[Node]:
        """By default on the undecided column that promises most."""
        if column is None:
            column = self._costs.best(node.values, fractional(node.values))
        value, children = node.values[column], self._children(node, node.split_at(column))
        worst = min(self.record.objective, node.objective + 2 * self.record.allowance + 1)
        self._costs.learn(
            column,
            value,
            [(child.objective if child else worst) - node.objective for child in children],
        )
        return [child for child in children if child]

    def branch_on_option(self, node: Node, option: int) -> list[Node]:
        group = self.program.choices.group
        itself = np.arange(len(group)) == option
        banned = (itself, (group == group[option]) & ~itself)
        regions = [replace(node.region, allowed=node.region.allowed & ~each) for each in banned]
        return [child for child in self._children(node, regions) if child]

    def complete(self, node: Node) -> None:
        """Offer the record a solution from a node whose branching columns are whole."""
        assert node.solution is not None
        basis = node.basis if self._completer.uses(self.relaxation) else None
        self._completer.complete(node.solution, basis)

    def _children(self, parent: Node, regions: list[Region]) -> list[Node | None]:
        """None for a region that cannot beat the record."""
        return self.solve(parent, regions, [self.record.objective] * 2, self._accuracy)

    def _node(self, vertex: Vertex, region: Region) -> Node:
        values = self._rounder.rounded(vertex.values)
        values = np.clip(values, region.lower, region.upper)
        split = self._completer.chooser.most_torn(vertex.values)
        solution = None
        if not len(fractional(values)):
            solution = vertex.values.copy()
            solution[self._columns] = values
        return Node(
            vertex.objective, next(self._serial), region, values, split, vertex.basis, solution
        )

    def _box(self, region: Region) -> Box:
        box = self._completer.chooser.confined(self.relaxation.box, region.allowed)
        lower = box.lower.copy()
        lower[self._columns], box.upper[self._columns] = region.lower, region.upper
        return Box(lower, box.upper)
