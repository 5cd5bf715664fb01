"""Places reservoirs on a sheet: water runs from left to right, each tributary in a lane."""

from collections import defaultdict

import numpy as np
import scipy.sparse as sp
from scipy.sparse.csgraph import connected_components

Link = tuple[int, int]


def river_layout(reservoirs: list[int], links: list[Link]) -> dict[int, tuple[int, int]]:
    """By reservoir: its column and lane. Rivers may join, fork and even loop."""
    steps_to_mouth, main_outlet = _distances(reservoirs, links)
    feeders = defaultdict(list)
    for reservoir, outlet in main_outlet.items():
        feeders[outlet].append(reservoir)
    reach = _reach(steps_to_mouth, main_outlet)
    basin = basins(reservoirs, links)
    width: dict[int, int] = defaultdict(int)
    for reservoir in reservoirs:
        width[basin[reservoir]] = max(width[basin[reservoir]], steps_to_mouth[reservoir])
    linked = {end for link in links for end in link}
    mouths = [each for each in reservoirs if each in linked and each not in main_outlet]
    places, lane = {}, 0
    for mouth in sorted(mouths, key=lambda each: basin[each]):
        waiting = [mouth]
        while waiting:  # the longest tributary goes first, and so keeps the lane
            reservoir = waiting.pop()
            places[reservoir] = width[basin[reservoir]] - steps_to_mouth[reservoir], lane
            waiting += sorted(feeders[reservoir], key=lambda each: reach[each])
            lane += not feeders[reservoir]
    per_lane = max(max(width.values()) + 1, 6)
    for position, reservoir in enumerate(each for each in reservoirs if each not in linked):
        places[reservoir] = position % per_lane, lane + position // per_lane
    return places


def _distances(reservoirs: list[int], links: list[Link]) -> tuple[dict[int, int], dict[int, int]]:
    """The links on each one's longest way to a mouth, and the next reservoir on that way."""
    outlets = defaultdict(list)
    for source, target in links:
        outlets[source].append(target)
    steps: dict[int, int] = {}
    main_outlet, entered = {}, set()
    waiting = reservoirs[::-1]
    while waiting:
        reservoir = waiting[-1]
        if reservoir not in entered:
            entered.add(reservoir)
            waiting += [each for each in outlets[reservoir][::-1] if each not in entered]
        elif waiting.pop() not in steps:
            below = [each for each in outlets[reservoir] if each in steps]  # skips a loop's end
            if below:
                main_outlet[reservoir] = max(below, key=lambda each: steps[each])
            steps[reservoir] = steps[main_outlet[reservoir]] + 1 if below else 0
    return steps, main_outlet


def _reach(steps_to_mouth: dict[int, int], main_outlet: dict[int, int]) -> dict[int, int]:
    """How far from the mouth each reservoir's farthest source is."""
    reach = dict(steps_to_mouth)
    for reservoir in sorted(main_outlet, key=lambda each: -steps_to_mouth[each]):
        outlet = main_outlet[reservoir]
        reach[outlet] = max(reach[outlet], reach[reservoir])
    return reach


def basins(reservoirs: list[int], links: list[Link]) -> dict[int, int]:
    """By reservoir: a number that it shares with all that it is linked to."""
    position = {reservoir: i for i, reservoir in enumerate(reservoirs)}
    ends = np.array([[position[end] for end in link] for link in links], int).reshape(-1, 2)
    graph = sp.coo_array((np.ones(len(ends)), tuple(ends.T)), shape=(len(reservoirs),) * 2)
    labels = connected_components(graph, directed=False)[1]
    return dict(zip(reservoirs, labels.tolist(), strict=True))
