"""Splits a program into the parts that only its shared rows hold together."""

from dataclasses import dataclass, replace

import numpy as np

from hydromarket.arrays import Flags, Floats, Ints, components
from hydromarket.solve.clock import Clock, Stopped
from hydromarket.solve.program.matrices import Choices, Curves, Program, Rows, Units
from hydromarket.solve.program.pairs import NO_PAIRS
from hydromarket.solve.record import Record
from hydromarket.solve.search.stages import search

_EXACT_UP_TO_COLUMNS = 1000
_ROUNDING = 1e-9  # of a part's turnover


@dataclass(frozen=True)
class Answer:
    """A part's best solution found, and a bound on the best there is."""

    values: Floats
    bound: float


@dataclass(frozen=True)
class Part:
    columns: Ints  # of the whole program
    program: Program

    def answer(self, cost: Floats, tolerance: float, clock: Clock, quick: bool = False) -> Answer:
        """Minimise a cost, given for the whole program's columns, to an absolute tolerance."""
        own = cost[self.columns]
        ends = np.abs([self.program.lower, self.program.upper])
        rounding = _ROUNDING * (1 + np.abs(own) @ np.where(np.isfinite(ends), ends, 0).max(axis=0))
        large = len(own) > _EXACT_UP_TO_COLUMNS
        tolerance = rounding + tolerance * large
        # An expense of zero makes the record's gap absolute.
        program = replace(
            self.program,
            cost=own,
            offset=0.0,
            bid_value=-own,
            bid_value_offset=0.0,
            tie_break=0 * own,
        )
        search(program, record := Record(program, tolerance), clock, "HIGHS", quick and large)
        if record.incumbent is None:
            raise Stopped
        return Answer(record.incumbent.point.values, record.bound)


class Parts:
    """`lumpy` lists the parts that have a whole column to decide."""

    def __init__(self, program: Program, shared: Flags) -> None:
        self.program, self.shared = program, shared
        entries, n_columns = program.rows.matrix.tocoo(), program.n_columns
        own = ~shared[entries.row]
        label = components(entries.col[own], n_columns + entries.row[own], n_columns + len(shared))
        self.of_column, self.of_row = label[:n_columns], label[n_columns:]
        lumpy = np.unique(self.of_column[program.integer & (program.lower < program.upper)])
        self.in_lumpy = np.isin(self.of_column, lumpy)
        self.rows_in_lumpy = np.isin(self.of_row, lumpy)
        self.lumpy = [self.part(self.of_column == each) for each in lumpy]

    def part(self, columns: Flags) -> Part:
        """These columns, which must make up whole parts, with their own rows."""
        rows = np.isin(self.of_row, self.of_column[columns])
        return Part(np.flatnonzero(columns), restricted(self.program, columns, rows))

    def reduced_cost(self, row_duals: Floats) -> Floats:
        """By column: its cost once the shared rows are paid for instead of obeyed."""
        return self.program.cost - self.program.rows.matrix.T @ (row_duals * self.shared)


def restricted(program: Program, columns: Flags, rows: Flags) -> Program:
    """The program without its other columns and rows."""
    column, row = np.cumsum(columns) - 1, np.cumsum(rows) - 1
    curves, pairs = program.curves[columns[program.curves.x]], program.pairs
    by_column = (
        "cost",
        "lower",
        "upper",
        "integer",
        "family",
        "size",
        "bid_value",
        "tie_break",
        "dormant",
    )
    kept = program.rows[rows]
    return replace(
        program,
        rows=Rows(kept.matrix[:, columns], kept.lower, kept.upper),
        lazy=program.lazy[rows],
        curves=Curves(column[curves.x], column[curves.y], curves.parabolas, curves.most_x),
        choices=_restricted_choices(program.choices, columns, column, row),
        pairs=replace(pairs, x=column[pairs.x]) if columns[pairs.x].all() else NO_PAIRS,
        knapsacks=program.knapsacks[np.arange(0)].widened(int(columns.sum())),
        units=_restricted_units(program.units, columns, column),
        probes=program.probes[:0],
        shared_rows=program.shared_rows[:0],
        network=None,
        near=None,
        **{name: getattr(program, name)[columns] for name in by_column},
    )


def _restricted_units(units: Units, columns: Flags, column: Ints) -> Units:
    kept = (columns[units.on] & columns[units.start]).all(axis=0)
    return Units(
        column[units.on[:, kept]],
        column[units.start[:, kept]],
        units.hours,
        units.depth[kept],
        units.place_in_chain[kept],
    )


def _restricted_choices(choices: Choices, columns: Flags, column: Ints, row: Ints) -> Choices:
    weights, options = columns[choices.weights], columns[choices.binaries]
    return Choices(
        column[choices.weights[weights]],
        (np.cumsum(options) - 1)[choices.option[weights]],
        choices.position[weights],
        np.unique(choices.group[options], return_inverse=True)[1],
        column[choices.binaries[options]],
        row[choices.rows[options]],
    )
