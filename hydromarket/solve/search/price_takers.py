"""A shorter way for rivers of planes: each thermal plant answers the prices on its own.

Large reservoirs hold the prices nearly still, so a plant's best schedule at given prices is nearly
its best in the market too. With those schedules fixed, only a linear program is left. What the
plants could still gain at that program's prices is the most that any schedule can gain on it.
"""

from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace

import numpy as np
import pandas as pd
import scipy.sparse as sp

from hydromarket.arrays import Flags, Floats, Ints, components
from hydromarket.solve.clock import Clock
from hydromarket.solve.linear.bounds import propagated
from hydromarket.solve.linear.interior import optimum
from hydromarket.solve.linear.relaxation import EXACT, Relaxation
from hydromarket.solve.program.matrices import Box, Program
from hydromarket.solve.record import Record
from hydromarket.solve.search.completion import Completer
from hydromarket.solve.search.dive import Dive
from hydromarket.solve.search.nodes import Brancher
from hydromarket.solve.search.plant_answer import Plant, best_schedule

_PLAIN_ROUNDS, _MOST_ROUNDS = 3, 6
_MOST_UNITS_A_PLANT = 50  # a limit on more, such as an emission cap, is paid for like a balance
_ROUGH = 1e-5  # the tolerance of the first prices
_SHARE_OF_ALLOWANCE = 0.02  # that one plant may leave open; few need a search at all


def take_prices(program: Program, record: Record, clock: Clock) -> None:
    plants, linking = _split(program)
    own = np.concatenate([plant.columns for plant in plants])
    whole = np.union1d(own[program.integer[own]], program.units.start)
    if answers := _answers(program, plants, _reluctance(program), record, clock):
        first = _holding(program, own, whole, [np.round(answers[0][whole])])
        if found := optimum(first, first.rows, np.ones(first.n_columns, bool), _ROUGH, clock):
            record.scale_by(float(program.cost @ found[0]) + program.offset, found[0])
            cost = _paid(program, found[1] * linking)
            answers = _answers(program, plants, cost, record, clock) or answers
    held = []
    for round_ in range(_MOST_ROUNDS):
        if answers is None:
            return
        record.stage = "diving"
        held.append(np.round(answers[0][whole]))
        # Plants that move the price swing between answers, so later rounds leave that to a dive.
        schedules = held[-1:] if round_ < _PLAIN_ROUNDS else held
        relaxation = Relaxation(_holding(program, own, whole, schedules), clock)
        if (root := relaxation.solve(relaxation.box, accuracy=EXACT)) is None:
            return
        record.relaxed = relaxation.priced(root)
        cost = _paid(program, record.relaxed.row_duals * linking)
        if record.incumbent is None:
            record.scale_by(root.objective, root.values)
        if answers := _answers(program, plants, cost, record, clock):
            record.prove(root.objective - cost[own] @ root.values[own] + answers[1])
        brancher = Brancher(relaxation, record, Completer(relaxation, record), root)
        Dive(brancher, record).run(brancher.root)
        if record.is_done or (answers and (np.round(answers[0][whole]) == held[-1]).all()):
            return


def _split(program: Program) -> tuple[list[Plant], Flags]:
    """The plants, and by row whether it links one to the rest of the market."""
    entries, n_columns = program.rows.matrix.tocoo(), program.n_columns

    def labels(linking: Flags) -> Ints:
        kept = ~linking[entries.row]
        return components(
            entries.col[kept], n_columns + entries.row[kept], n_columns + len(linking)
        )

    linking = np.zeros(len(program.rows), bool)
    linking[program.shared_rows] = True
    label = labels(linking)[:n_columns]
    # A shared row is a plant's own if it holds only units, and columns that stand alone.
    others = ~np.isin(label, label[program.units.on]) & ~_alone(program)
    others &= program.lower < program.upper
    others[program.probes] = True  # which marks the balances
    parts = sp.csr_array((np.ones(entries.nnz), (entries.row, label[entries.col])))
    wide = np.bincount(parts.tocoo().row, minlength=len(linking)) > _MOST_UNITS_A_PLANT
    linking &= wide | (np.bincount(entries.row, others[entries.col], len(linking)) > 0)

    label = labels(linking)
    columns, rows = (pd.Series(each).groupby(each).indices for each in np.split(label, [n_columns]))
    on, plants = program.units.on, []
    on = on[:, np.argsort(-(program.size * program.upper)[on].sum(axis=0), kind="stable")]
    for each in np.unique(label[on]):
        own, mine = program.rows[rows.get(each, np.empty(0, np.int64))], columns[each]
        own_on = np.searchsorted(mine, on[:, label[on[0]] == each])
        plants.append(Plant(mine, replace(own, matrix=own.matrix[:, mine]), own_on))
    return plants, linking


def _alone(program: Program) -> Flags:
    """By column: whether only shared rows have it, as they have the excess over a soft limit."""
    unshared = np.setdiff1d(np.arange(len(program.rows)), program.shared_rows)
    return np.bincount(program.rows.matrix[unshared].indices, minlength=program.n_columns) == 0


def _reluctance(program: Program) -> Floats:
    """A cost at which each unit stays as it is, unless a limit says otherwise."""
    cost = np.where(_alone(program), program.cost, 0)
    cost[program.units.on], cost[program.units.start] = -1, 2 * len(program.units.hours)
    return cost


def _paid(program: Program, duals: Floats) -> Floats:
    """By column: its cost once these rows are paid for instead of obeyed."""
    return program.cost - program.rows.matrix.T @ duals


def _answers(
    program: Program, plants: list[Plant], cost: Floats, record: Record, clock: Clock
) -> tuple[Floats, float] | None:
    """The plants' best values at this cost, and a bound on what they cost. None if one has none."""
    values, bound = np.zeros(program.n_columns), 0.0
    tolerance = _SHARE_OF_ALLOWANCE * record.allowance
    with ThreadPoolExecutor(2) as pool:
        answers = [
            *pool.map(lambda plant: best_schedule(plant, program, cost, tolerance, clock), plants)
        ]
    for plant, answer in zip(plants, answers, strict=True):
        if answer is None:
            return None
        values[plant.columns], bound = answer[0], bound + answer[1]
    return values, bound


def _holding(program: Program, own: Ints, whole: Ints, schedules: list[Floats]) -> Program:
    """With what all these schedules agree on. The bound needs all but the plants left as it is."""
    lower, upper = program.lower.copy(), program.upper.copy()
    lower[whole], upper[whole] = np.min(schedules, axis=0), np.max(schedules, axis=0)
    for _ in range(2):  # from a unit to its blocks, and from these to its output
        idle = (lower == 0) & (propagated(program.rows, Box(lower, upper)).upper == 0)
        upper[own[idle[own]]] = 0
    return replace(program, lower=lower, upper=upper, network=None)
