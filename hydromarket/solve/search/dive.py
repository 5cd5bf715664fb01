"""Dives: ways down from a node to a schedule, by rounding and solving again. They prove nothing.

HiGHS's own search spends minutes at the root of these problems and its heuristics find poor
schedules. The relaxation is so tight that a few dozen warm solves do better.
"""

from dataclasses import replace

import numpy as np

from hydromarket.arrays import Floats, Ints
from hydromarket.solve.search.nodes import Brancher, Node, Region
from hydromarket.solve.search.rounding import fractional
from hydromarket.solve.search.runs import Runs

_STEP_SHARE = 2 / 3  # of the undecided columns
_FULL_ROUNDING_SHARE = 0.75  # of the wanted gap; choosing the options takes the rest
_BY_RUNS_AFTER = (1, 4, 12)  # failed steps; after the last, a dive that has a solution gives up
# The value from which a unit counts as on. Each pair is tried only if the pair before it fails.
_THRESHOLDS = ((0.5, 0.15), (0.001, 0.999))
_FIRST_UNITS = 0.4  # of the undecided ones, in a careful step
_MOST_STEPS = 20
_CHEAP_BRANCH = 2e-5  # as a gap; the other branch could not be much better


def dive(brancher: Brancher, node: Node | None) -> None:
    """Fractional diving: round the surest columns, many at a time."""
    record, failures = brancher.record, 0
    while node is not None and len(undecided := fractional(node.values)):
        doubt = np.abs(node.values - np.round(node.values))[undecided]
        batch = undecided[np.argsort(doubt, kind="stable")][
            : int(np.ceil(_STEP_SHARE * len(doubt)))
        ]
        step, fully_rounded = _step_and_full_rounding(brancher, node, batch)
        if fully_rounded:
            brancher.complete(fully_rounded)
        if step is None and len(brancher.program.knapsacks) and not record.is_done:
            failures += 1
            if failures in _BY_RUNS_AFTER:
                rounded = by_runs(brancher, node, careful_steps=1)
                if not len(fractional(rounded.values)):
                    brancher.complete(rounded)
        if record.is_done or (record.incumbent and failures >= _BY_RUNS_AFTER[-1]):
            return
        node = step or _round_some(brancher, node, batch)
    if node is not None:
        brancher.complete(node)


def plunge(brancher: Brancher) -> None:
    """Follow the better branch, plant by plant down the river.

    Each branching halves the longest stretch of periods in which a unit is partly on, which finds
    the time of its start or stop by bisection.
    """
    program, node = brancher.program, brancher.root
    units, columns = program.units, program.branching_columns
    turn = np.full(len(columns), np.inf)
    turn[np.searchsorted(columns, units.on[:, units.is_plant])] = units.depth[units.is_plant]
    while len(undecided := fractional(node.values)):
        now = turn[undecided].min()
        doubt = np.abs(node.values - np.round(node.values)) * (turn == now) * program.size[columns]
        column = _middle_of_heaviest_stretch(doubt, program.family[columns])
        settled = np.flatnonzero((node.values % 1 == 0) & (turn <= now) & np.isfinite(turn))
        following = _better_branch(brancher, node, column, settled)
        if following is None and len(settled):
            following = _better_branch(brancher, node, column, settled[:0])
        if following is None:
            return
        node = following
    brancher.complete(node)


def _middle_of_heaviest_stretch(doubt: Floats, family: Ints) -> int:
    stretch = np.cumsum(np.append(0, (np.diff(family) != 0) | np.diff(doubt > 0)))
    heaviest = np.flatnonzero(stretch == np.bincount(stretch, doubt).argmax())
    total = np.cumsum(doubt[heaviest])
    return int(heaviest[np.searchsorted(total, total[-1] / 2)])


def _better_branch(brancher: Brancher, node: Node, column: int, held: Ints) -> Node | None:
    """The `held` columns stay as they are for this step, so that no doubt can move on to them."""
    record, best = brancher.record, None
    cutoff = record.objective if record.incumbent else brancher.step_cutoff(node)
    nearer_first = slice(None, None, -1 if node.values[column] % 1 > 0.5 else 1)
    for region in node.split_at(column)[nearer_first]:
        if child := brancher.solve(node, [replace(node, region=region).rounded(held)], [cutoff])[0]:
            best, cutoff = replace(child, region=region), child.objective
            if cutoff < node.objective + _CHEAP_BRANCH * record.scale:
                break
    return best


def _step_and_full_rounding(
    brancher: Brancher, node: Node, batch: Ints
) -> tuple[Node | None, Node | None]:
    """The step also holds the columns that are whole, so that no doubt can move on to them.

    Beside it, a second solve rounds every column. It is kept if it may meet the wanted gap.
    """
    record = brancher.record
    held = np.append(batch, np.flatnonzero(node.values % 1 == 0))
    regions, cutoffs = [node.rounded(held)], [brancher.step_cutoff(node)]
    hoped = record.bound + _FULL_ROUNDING_SHARE * record.allowance
    if record.incumbent is None and node.objective < hoped and len(held) < len(node.values):
        regions.append(node.rounded(np.arange(len(node.values))))
        cutoffs.append(hoped)
    step, *others = brancher.solve(node, regions, cutoffs)
    return step, others[0] if others else None


def _round_some(brancher: Brancher, node: Node, chosen: Ints) -> Node | None:
    """Round these columns; if that fails, fewer; and a single one whichever way is better."""
    cutoffs = [brancher.step_cutoff(node)]
    while len(chosen) > 1:
        if following := brancher.solve(node, [node.rounded(chosen)], cutoffs)[0]:
            return following
        chosen = chosen[: len(chosen) // 2]
    return min(brancher.branch_on_column(node, chosen[0]), default=None)


def by_runs(brancher: Brancher, node: Node, careful_steps: int = 8) -> Node:
    """Round whole units at a time, at first only the largest. What fails stays undecided.

    A fixed demand needs the capacity that rounding down takes away, and among many similar units
    the doubt of single periods moves from each to the next without end.
    """
    if not len(fractional(node.values)):
        return node
    program, runs = brancher.program, Runs(brancher.program, brancher.clock)
    on = np.searchsorted(program.branching_columns, program.units.on)

    def with_runs(units: Ints, threshold: float) -> Region | None:
        lower, upper = node.region.lower.copy(), node.region.upper.copy()
        for own, unit in zip(on.T[units], units, strict=True):
            if (best := runs.best(unit, node.values[own] - threshold, upper[own])) is None:
                return None
            lower[own] = upper[own] = best
        return replace(node.region, lower=lower, upper=upper)

    for step in range(_MOST_STEPS):
        undecided = (node.values[on] % 1 != 0).any(axis=0)
        if not len(units := np.flatnonzero(undecided)):
            break
        if step >= careful_steps:
            node = replace(node, region=node.rounded(on[:, ~undecided].ravel()))
        else:
            units = units[np.argsort(-program.size[program.units.on[0, units]], kind="stable")]
            units = units[: max(int(_FIRST_UNITS * len(units)), 1)]
        for pair in _THRESHOLDS:
            regions = [*filter(None, (with_runs(units, each) for each in pair))]
            children = brancher.solve(node, regions, [brancher.step_cutoff(node)] * len(regions))
            if any(children):
                node = min(filter(None, children))
                break
        else:
            break
    return node
