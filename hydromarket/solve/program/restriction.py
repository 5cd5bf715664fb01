"""A program on some of another's columns and rows."""

from dataclasses import replace

import numpy as np

from hydromarket.arrays import Floats, Ints
from hydromarket.solve.program.matrices import NO_LINKS, Choices, Curves, Program, Rows, Units
from hydromarket.solve.program.pairs import NO_PAIRS

_BY_COLUMN = (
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


def restricted(program: Program, columns: Ints, rows: Ints, held: Floats | None = None) -> Program:
    """The other columns are `held` at these values in the rows. Columns and rows must ascend.

    A choice whose binaries are left out is relaxed.
    """
    column = np.full(program.n_columns, -1)
    column[columns] = np.arange(len(columns))
    kept, pairs = program.rows[rows], program.pairs
    matrix = kept.matrix[:, columns]
    curves = program.curves[(column[program.curves.x] >= 0) & (column[program.curves.y] >= 0)]
    constant = 0 if held is None else kept.matrix @ held - matrix @ held[columns]
    return replace(
        program,
        rows=Rows(matrix, kept.lower - constant, kept.upper - constant),
        lazy=program.lazy[rows],
        curves=Curves(column[curves.x], column[curves.y], curves.parabolas, curves.most_x),
        choices=_choices(program.choices, column, rows),
        pairs=replace(pairs, x=column[pairs.x]) if (column[pairs.x] >= 0).all() else NO_PAIRS,
        knapsacks=program.knapsacks[np.arange(0)].widened(len(columns)),
        units=_units(program.units, column),
        probes=program.probes[:0],
        links=NO_LINKS,
        network=None,
        near=None,
        **{name: getattr(program, name)[columns] for name in _BY_COLUMN},
    )


def _units(units: Units, column: Ints) -> Units:
    """In the periods in which any station is kept, those that are kept throughout."""
    periods = (column[units.p_mw] >= 0).any(axis=1)
    periods |= not periods.any()
    on, start, p_mw = (column[each[periods]] for each in (units.on, units.start, units.p_mw))
    stations = np.flatnonzero((p_mw >= 0).all(axis=0))
    kept = ((on >= 0) & (start >= 0)).all(axis=0) & np.isin(units.station, stations)
    return Units(
        on[:, kept],
        start[:, kept],
        units.hours[periods],
        units.depth[kept],
        np.searchsorted(stations, units.station[kept]),
        p_mw[:, stations],
    )


def _choices(choices: Choices, column: Ints, rows: Ints) -> Choices:
    options = column[choices.binaries] >= 0
    weights = options[choices.option]
    return Choices(
        column[choices.weights[weights]],
        (np.cumsum(options) - 1)[choices.option[weights]],
        choices.position[weights],
        np.unique(choices.group[options], return_inverse=True)[1],
        column[choices.binaries[options]],
        np.searchsorted(rows, choices.rows[options]),
    )
