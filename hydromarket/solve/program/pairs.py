"""Limits on pairs of columns that are too many to write down, and of which few bind."""

from dataclasses import dataclass

import numpy as np
import scipy.sparse as sp

from hydromarket.arrays import Flags, Floats, Ints


@dataclass(frozen=True)
class Pairs:
    """`|x[t, l] + share[g, l, k] * x[t, other[k]]| <= limit[t, l]`, where g is `group[t]`.

    A limit goes by a code: its flat index in (t, l, k, side).
    """

    x: Ints  # columns
    other: Ints
    group: Ints
    holds: Flags  # by g and k: whether there is such a limit
    share: Floats
    limit: Floats

    def __bool__(self) -> bool:
        return bool(len(self.other))

    def beyond(self, values: Floats, tolerance: float = 0, margin: float = 0) -> Ints:
        """For each t and l its worst limit, if it is exceeded or within a share `margin`."""
        codes = [np.empty(0, np.int64)]
        for t, x in enumerate(values[self.x] if self else ()):  # all at once could fill the memory
            sums = x[:, None] + self.share[self.group[t]] * x[self.other]
            sums[:, ~self.holds[self.group[t]]] = 0
            k = np.abs(sums).argmax(axis=1)
            worst = sums[np.arange(len(x)), k]
            over = np.flatnonzero(np.abs(worst) > (1 - margin) * self.limit[t] + tolerance)
            place = (np.full(len(over), t), over, k[over], worst[over] < 0)
            codes.append(np.ravel_multi_index(place, self._shape))
        return np.concatenate(codes)

    def decode(self, codes: Ints) -> tuple[Ints, ...]:
        """(t, l, k, side)."""
        return np.unravel_index(codes, self._shape) if len(codes) else (codes,) * 4

    def rows(self, codes: Ints, width: int) -> tuple[sp.csr_array, Floats]:
        """The matrix and the upper limits."""
        t, own, k, side = self.decode(codes)
        sign = 1.0 - 2 * side
        data = np.column_stack([sign, sign * self.share[self.group[t], own, k]]).ravel()
        columns = np.column_stack([self.x[t, own], self.x[t, self.other[k]]]).ravel()
        matrix = sp.csr_array((data, columns, 2 * np.arange(len(codes) + 1)), (len(codes), width))
        matrix.sum_duplicates()  # where l is other[k]
        return matrix, self.limit[t, own]

    @property
    def _shape(self) -> tuple[int, ...]:
        return (*self.x.shape, len(self.other), 2)


_NONE = np.empty((0, 0), np.int64)
NO_PAIRS = Pairs(
    _NONE, _NONE.ravel(), _NONE.ravel(), _NONE > 0, np.empty((0, 0, 0)), np.empty((0, 0))
)
