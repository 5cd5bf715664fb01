"""Splits a program into the parts that only its linking rows hold together."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd
import scipy.sparse as sp

from hydromarket.arrays import Flags, Floats, Ints, components
from hydromarket.solve.program.matrices import Program

_MOST_UNITS_A_PART = 50  # a limit on more, such as an emission cap, is paid for like a balance
_NONE = np.empty(0, np.int64)


@dataclass(frozen=True)
class Part:
    """Columns of the whole program, and the rows that hold no others."""

    columns: Ints
    rows: Ints


class Parts:
    """The connected components of a program without its `linking` rows."""

    def __init__(self, program: Program, linking: Flags) -> None:
        self.program, self.linking = program, linking
        entries, n_columns = program.rows.matrix.tocoo(), program.n_columns
        own = ~linking[entries.row]
        # A reservoir belongs with its plants, even where only its water balance ties them.
        lakes = np.vstack([program.links.stored, program.links.release])
        source = np.append(entries.col[own], lakes[1:])
        target = np.append(n_columns + entries.row[own], lakes[:-1])
        label = components(source, target, n_columns + len(linking))
        self.of_column, self.of_row = label[:n_columns], label[n_columns:]

    @cached_property
    def is_discrete(self) -> Flags:
        """By column: whether its part has a whole column to decide."""
        program = self.program
        undecided = program.integer & (program.lower < program.upper)
        return np.isin(self.of_column, self.of_column[undecided])

    @cached_property
    def discrete(self) -> list[Part]:
        """The parts with a whole column to decide: rivers from the top down, then large units."""
        program, units = self.program, self.program.units
        labels = np.unique(self.of_column[self.is_discrete])
        size = (program.size * program.upper)[units.on].sum(axis=0)
        order = np.lexsort([-size, units.depth, ~units.is_plant])
        ranked = pd.unique(np.append(self.of_column[units.on[0, order]], labels))
        columns, rows = (_members(each, labels) for each in (self.of_column, self.of_row))
        return [Part(columns[each], rows.get(each, _NONE)) for each in ranked if each in columns]

    def joined(self, columns: Flags) -> Part:
        """All the parts that have one of these columns, as one."""
        labels = np.unique(self.of_column[columns])
        return Part(*(np.flatnonzero(np.isin(x, labels)) for x in (self.of_column, self.of_row)))

    @cached_property
    def basins(self) -> "Parts":
        """The same parts, but with all the plants of a river in one."""
        linking = self.linking.copy()
        linking[self.program.links.balances] = False
        return _with_own_rows(Parts(self.program, linking))

    def reduced_cost(self, row_duals: Floats) -> Floats:
        """By column: its cost once the linking rows are paid for instead of obeyed."""
        duals = row_duals[: len(self.linking)] * self.linking
        return self.program.cost - self.program.rows.matrix.T @ duals


def plant_parts(program: Program) -> Parts:
    """Thermal plants, and chains of hydro plants that end above the next reservoir with storage.

    A row between participants still belongs to a part if it holds nothing else, or if it ties a
    few thermal units into one plant, as the configurations of a combined cycle are.
    """
    entries, units = program.rows.matrix.tocoo(), program.units
    linking = np.zeros(len(program.rows), bool)
    linking[program.links.rows] = True
    finest = Parts(program, linking)
    label = finest.of_column
    # A column that only linking rows have is the excess over a soft limit.
    alone = np.bincount(entries.col, ~linking[entries.row], program.n_columns) == 0
    alone[program.links.stored] = False
    others = ~np.isin(label, label[units.on[:, ~units.is_plant]]) & ~alone
    others &= program.lower < program.upper
    others[program.probes] = True  # which marks the power balances
    thermal = np.bincount(entries.row, others[entries.col], len(linking)) == 0
    return _with_own_rows(finest, np.where(thermal, _MOST_UNITS_A_PART, 1))


def _with_own_rows(parts: Parts, most_joined: Ints | int = 1) -> Parts:
    """A row links no longer if it holds only so many parts, which it then joins."""
    entries = parts.program.rows.matrix.tocoo()
    shape = (len(parts.linking), parts.of_column.max() + 1)
    spanned = sp.csr_array(
        (np.ones(entries.nnz), (entries.row, parts.of_column[entries.col])), shape
    )
    n_parts = np.diff(spanned.indptr)
    return Parts(parts.program, parts.linking & (n_parts > most_joined))


def _members(labels: Ints, wanted: Ints) -> dict[int, Ints]:
    places = np.flatnonzero(np.isin(labels, wanted))
    groups = pd.Series(places).groupby(labels[places]).indices
    return {int(label): places[each] for label, each in groups.items()}  # type: ignore[call-overload]
