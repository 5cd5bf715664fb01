"""Piecewise linear parabolas: the form in which every layer handles a branch's loss."""

from dataclasses import dataclass

import numpy as np

from hydromarket.arrays import Floats, Ints


@dataclass(frozen=True)
class Parabolas:
    """Chords of `y = weight * x**2`, mirrored about zero; the last chord goes on for ever.

    A curve's breakpoints are `0, unit, 2 * unit, ...` where it is `even`, and otherwise
    `0, unit, unit * RATIO, unit * RATIO**2, ...`. Piece k lies between breakpoints k and k + 1;
    piece -k - 1 is its mirror image. The arrays broadcast against the arguments.
    """

    weight: Floats
    unit: Floats
    even: np.ndarray
    n_pieces: Ints  # on each side

    # A chord exceeds the parabola by at most (RATIO - 1)**2 / (4 * RATIO) = 0.83%.
    RATIO = 1.2

    def __getitem__(self, chosen: np.ndarray) -> "Parabolas":
        return Parabolas(
            self.weight[chosen], self.unit[chosen], self.even[chosen], self.n_pieces[chosen]
        )

    def breakpoint(self, k: Ints) -> Floats:
        """The left end of piece k."""
        steps = np.abs(k)
        growth = self.RATIO ** np.where(self.even, 0, steps - 1.0)
        return np.sign(k) * self.unit * np.where(self.even, steps, growth)

    def piece(self, x: Floats) -> Ints:
        """The piece on which x lies."""
        units = np.abs(x) / self.unit
        growing = np.where(units < 1, 0, 1 + np.log(np.maximum(units, 1)) / np.log(self.RATIO))
        k = np.minimum(np.where(self.even, units, growing), self.n_pieces - 1).astype(np.int64)
        return np.where(x < 0, -k - 1, k)

    def line(self, k: Ints) -> tuple[Floats, Floats]:
        """The slope and the intercept of piece k."""
        left, right = self.breakpoint(k), self.breakpoint(k + 1)
        return self.weight * (left + right), -self.weight * left * right

    def __call__(self, x: Floats) -> Floats:
        slope, intercept = self.line(self.piece(x))
        return slope * x + intercept
