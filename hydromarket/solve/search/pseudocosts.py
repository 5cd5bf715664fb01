"""Chooses the column to branch on."""

import numpy as np

from hydromarket.arrays import Floats, Ints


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
