"""A plant's curve of output against head and discharge, and the curves of the water's levels."""

from itertools import pairwise

import numpy as np

from hydromarket.arrays import Floats


class Curve:
    """For each head, a line of output against discharge. Arguments and results are by period."""

    def __init__(self, points: Floats) -> None:
        self.points = points  # (head, discharge, output), sorted
        self.heads_m = np.unique(points[:, 0])
        self.lines = [points[points[:, 0] == head_m] for head_m in self.heads_m]

    def ends(self, head_m: Floats) -> Floats:
        """The least discharge and output at these heads, then the most."""
        by_line = [[line.min(axis=0)[1:], line.max(axis=0)[1:]] for line in self.lines]
        return np.tensordot(by_line, self._shares(head_m), (0, 0))

    def tops_mw(self, cap_m3_per_s: Floats) -> Floats:
        """By line and period: the most output within that discharge."""
        return np.array(
            [
                np.interp(np.minimum(discharge, cap_m3_per_s[:, None]), discharge, p_mw).max(axis=1)
                for _, discharge, p_mw in (line.T for line in self.lines)
            ]
        )

    def most_mw(self, head_m: Floats, cap_m3_per_s: Floats) -> Floats:
        return (self._shares(head_m) * self.tops_mw(cap_m3_per_s)).sum(axis=0)

    def output_mw(self, head_m: Floats, discharge: Floats) -> Floats:
        """The true output, at the efficiency that the lines have equally far along their range."""
        least, most = self.ends(head_m)[:, 0]
        along, p_mw = np.clip((discharge - least) / (most - least), 0, 1), np.zeros(len(head_m))
        for share, line in zip(self._shares(head_m), self.lines, strict=True):
            own = np.maximum(line[0, 1] + along * np.ptp(line[:, 1]), 1e-6)
            by_head = head_m / line[0, 0] if line[0, 0] else 1
            p_mw += share * by_head * np.interp(own, line[:, 1], line[:, 2]) * discharge / own
        return p_mw

    def cells(self) -> Floats:
        """By cell: (head, discharge, output) of its corners, two on each of two adjacent lines."""
        cells = []
        for pair in pairwise(self.lines * 2 if len(self.lines) == 1 else self.lines):
            low, high = pair if len(pair[0]) == len(pair[1]) else _at_equal_shares(pair)
            cells.append(np.stack([low[:-1], low[1:], high[:-1], high[1:]], axis=2))
        return np.concatenate(cells)

    def _shares(self, head_m: Floats) -> Floats:
        """By line and period: its weight at that head."""
        return np.array([np.interp(head_m, self.heads_m, at) for at in np.eye(len(self.lines))])


def _at_equal_shares(lines: tuple[Floats, Floats]) -> list[Floats]:
    """Each line, with a point at every share of the range of discharge where either has one."""
    along = [np.interp(line[:, 1], line[[0, -1], 1], [0, 1]) for line in lines]
    both = np.union1d(*along)
    return [
        np.transpose([np.interp(both, own, column) for column in line.T])
        for own, line in zip(along, lines, strict=True)
    ]


def level_m(points: Floats, at: Floats, chord_between: Floats | None = None) -> Floats:
    """The elevation on a curve that runs straight on beyond its ends, or on one chord of it."""
    if chord_between is not None:
        ends = np.unique(chord_between)
        points = np.column_stack([ends, level_m(points, ends)])
    x, elevation_m = points.T
    slopes = np.diff(elevation_m) / np.diff(x) if len(x) > 1 else np.zeros(1)
    beyond_m = slopes[0] * np.minimum(at - x[0], 0) + slopes[-1] * np.maximum(at - x[-1], 0)
    return np.interp(at, x, elevation_m) + beyond_m
