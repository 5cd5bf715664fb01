"""Weighted sums of a net's quantities, and the group limits on them."""

from __future__ import annotations

from dataclasses import dataclass, field
from math import inf, nan
from typing import Any

import numpy as np
from pandapower import pandapowerNet

from hydromarket.arrays import Floats
from hydromarket.io.dessem.rows import append_next

Term = tuple[str, int, str]  # table, element and column
Series = Floats | float  # by period, or the same in all


@dataclass(frozen=True)
class Sum:
    factors: dict[Term, Series] = field(default_factory=dict)
    constant: Series = 0.0

    @classmethod
    def of(cls, table: str, elements: list[int], column: str = "p_mw") -> Sum:
        return cls({(table, element, column): 1.0 for element in elements})

    def __add__(self, other: Sum) -> Sum:
        added = {term: self.factors.get(term, 0) + each for term, each in other.factors.items()}
        return Sum(self.factors | added, self.constant + other.constant)

    def __sub__(self, other: Sum) -> Sum:
        return self + other * -1.0

    def __mul__(self, factor: Series) -> Sum:
        scaled = {term: each * factor for term, each in self.factors.items()}
        return Sum(scaled, self.constant * factor)


@dataclass
class Limits:
    """Gathers the rows, since each appending checks the whole table."""

    penalty_price: float = nan  # none: the limits are hard
    rows: list[tuple[dict[str, Any], Sum]] = field(default_factory=list)

    def add(
        self, name: str, total: Sum, least: Series = -inf, most: Series = inf, **columns: Any
    ) -> None:
        """Nothing is added for a limit that is none, or for a sum of constants."""
        if np.isinf(least).all() and np.isinf(most).all():
            return
        if any(np.any(factor) for factor in total.factors.values()):
            row = {
                "name": name,
                "min_value": least - total.constant,
                "max_value": most - total.constant,
                "penalty_price": self.penalty_price,
            }
            self.rows.append((row | columns, total))

    def write(self, net: pandapowerNet) -> None:
        indices = append_next(net, "group_limit", [_finite(row) for row, _ in self.rows])
        terms = [
            {"group_limit": i, "table": table, "element": element, "column": column, "factor": each}
            for i, (_, total) in zip(indices, self.rows, strict=True)
            for (table, element, column), each in total.factors.items()
            if np.any(each)
        ]
        append_next(net, "group_limit_term", terms)


def _finite(row: dict[str, Any]) -> dict[str, Any]:
    """A saved net cannot hold an infinity."""
    return {k: nan if isinstance(v, float) and np.isinf(v) else v for k, v in row.items()}
