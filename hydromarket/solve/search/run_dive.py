"""A dive that decides whole units at a time, each as runs of periods. It proves nothing."""

from dataclasses import replace

import numpy as np

from hydromarket.arrays import Flags, Floats, Ints
from hydromarket.solve.search.nodes import Brancher, Node, Region
from hydromarket.solve.search.runs import Runs

# Each pair is tried side by side, and only if the pair before it fails.
# A plant's hours on: a share of the relaxation's, and so many periods more. Water limits them.
_PLANT_HOURS = (((1, 0), (1, 0.99)), ((0.9, 0), (0.7, 0)), ((0.4, 0), (0, 0)))
# The value from which any other unit counts as on. Demand needs them, so it errs low.
_THRESHOLDS = ((0.5, 0.15), (0.001, 0.999))
_MOST_STEPS = 20
_UNITS_A_STEP = 0.4  # of the undecided ones
_CAREFUL_STEPS = {False: 8, True: 1}  # by haste; then all undecided units are rounded at once


class RunDive:
    """In a hasty dive, a plant waits only for those whose release it cannot store."""

    def __init__(self, brancher: Brancher, hasty: bool = False, plants_last: bool = False) -> None:
        """With `plants_last`, the other units are settled while the plants can still give way."""
        self._plants_last = plants_last
        self._brancher, self._hasty, program = brancher, hasty, brancher.program
        self._units, self._runs = program.units, Runs(program, brancher.clock)
        self._on = np.searchsorted(program.branching_columns, self._units.on)

    def rounded(self, node: Node) -> Node:
        """Plants from the top of the river down, then the rest. What fails stays undecided."""
        turn = self._units.place_in_chain if self._hasty else self._units.depth
        if self._plants_last:
            node = self._round_units(node, everything=True) or node
        for each in np.unique(turn[turn >= 0]):
            node = self._round_plants(node, np.flatnonzero((turn >= 0) & (turn <= each)))
        for step in range(_MOST_STEPS):
            before = node.serial
            node = self._round_plants(node, np.flatnonzero(turn >= 0))
            node = self._round_units(node, everything=step >= _CAREFUL_STEPS[self._hasty]) or node
            if node.serial == before:
                break
        return node

    def _round_plants(self, node: Node, plants: Ints) -> Node:
        """Each runs where the relaxation has it most on, and for about as long."""
        node = self._held(node, plants)
        if not len(plants := plants[self._undecided(node)[plants]]):
            return node
        on, hours = node.values[self._on[:, plants]], self._units.hours
        first_try = node.region.upper[self._on[:, plants]].all(axis=0)
        for pair in _PLANT_HOURS:
            most_h = [share * hours @ on + more * hours.max() * first_try for share, more in pair]
            if following := self._best(
                node, [self._with_runs(node, plants, on - 1e-3, h) for h in most_h]
            ):
                return following
            if len(plants) > 1:  # one plant's trouble must not cut all runs
                for half in np.array_split(plants, 2):
                    node = self._round_plants(node, half)
                break
        return node

    def _round_units(self, node: Node, everything: bool) -> Node | None:
        """The largest of the undecided units. None if there is none, or no rounding fits."""
        units = np.flatnonzero(self._undecided(node) & (self._units.depth < 0))
        if everything:
            node = self._held(node, np.arange(len(self._units.depth)))
        else:
            size = self._brancher.program.size[self._units.on[0, units]]
            units = units[np.argsort(-size, kind="stable")][
                : max(int(_UNITS_A_STEP * len(size)), 1)
            ]
        on, always_h = node.values[self._on[:, units]], np.full(len(units), self._units.hours.sum())
        for pair in _THRESHOLDS if len(units) else ():
            regions = [self._with_runs(node, units, on - each, always_h) for each in pair]
            if following := self._best(node, regions):
                return following
        return None

    def _undecided(self, node: Node) -> Flags:
        """By unit."""
        return (node.values[self._on] % 1 != 0).any(axis=0)

    def _held(self, node: Node, units: Ints) -> Node:
        """With those of these units that are decided held so, that no doubt can move on to them."""
        decided = units[~self._undecided(node)[units]]
        return replace(node, region=node.rounded(self._on[:, decided].ravel()))

    def _with_runs(self, node: Node, units: Ints, gain: Floats, most_h: Floats) -> Region | None:
        lower, upper = node.region.lower.copy(), node.region.upper.copy()
        for unit, own_gain, own_h in zip(units, gain.T, most_h, strict=True):
            on = self._on[:, unit]
            runs = self._runs.best(unit, own_gain, upper[on], own_h)
            if runs is None:
                return None
            lower[on] = upper[on] = runs
        return replace(node.region, lower=lower, upper=upper)

    def _best(self, node: Node, regions: list[Region | None]) -> Node | None:
        distinct = [*{each.lower.tobytes(): each for each in regions if each}.values()]
        children = self._brancher.solve(
            node, distinct, [self._brancher.step_cutoff(node)] * len(distinct)
        )
        return min(filter(None, children), default=None)
