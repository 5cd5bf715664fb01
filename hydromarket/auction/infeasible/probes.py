"""Finds limits that stand in the way of an on/off decision, of which duals say nothing.

The limits are made nearly free to break. If the misses then shrink, those that were broken are
in the way. They get their price back, and the next round shows whether others would do as well.
"""

from collections.abc import Callable, Iterator
from dataclasses import replace

from hydromarket.arrays import Flags
from hydromarket.auction.infeasible.elastic import Slack
from hydromarket.solve.program.matrices import Point, Program

_SHARE = 3e-4  # of the breach: the price of a probed limit, which must exceed the search's gap
_NOTICEABLE = 1e-5


def probe(
    program: Program,
    slacks: list[Slack],
    breach: float,
    solve: Callable[[Program], Point | None],
) -> Iterator[tuple[str, Flags]]:
    """Each constraint among `slacks` whose breaking lessens the `breach`, and where it broke."""
    while slacks:
        cost = program.cost.copy()
        for slack in slacks:
            cost[slack.columns] = _SHARE * max(breach, 1)
        point = solve(replace(program, cost=cost))
        if point is None or point.objective > (1 - _SHARE) * breach:
            return
        broken = {
            slack.constraint: where
            for slack in slacks
            if (where := point.values[slack.columns] > _NOTICEABLE).any()
        }
        if not broken:
            return
        yield from broken.items()
        slacks = [slack for slack in slacks if slack.constraint not in broken]
