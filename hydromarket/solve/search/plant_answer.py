"""One thermal plant's best schedule at given prices."""

from dataclasses import dataclass

import highspy
import numpy as np

from hydromarket.arrays import Floats, Ints
from hydromarket.solve.clock import Clock
from hydromarket.solve.linear.highs import Status, add_rows, new_highs, solution_of
from hydromarket.solve.program.matrices import Program, Rows

_WHOLE = 1e-6
_FEW_UNITS = 5  # among dozens of configurations, the root of HiGHS's search takes minutes
_POOR = 0.05  # of the bound
_OPTIONS = {"mip_max_nodes": 50, "mip_heuristic_run_feasibility_jump": False}


@dataclass(frozen=True)
class Plant:
    """A unit, or several that limits of their own tie together."""

    columns: Ints  # of the program
    rows: Rows  # on these columns, as is `on`
    on: Ints  # by period and unit, from the largest unit down


def best_schedule(
    plant: Plant, program: Program, cost: Floats, tolerance: float, clock: Clock
) -> tuple[Floats, float] | None:
    """The values of its columns, and a bound on their cost. None if no schedule is found."""
    own, many = plant.columns, plant.on.shape[1] > _FEW_UNITS
    cost, lower, upper = cost[own], program.lower[own], program.upper[own]
    whole = np.flatnonzero(program.integer[own])

    def solver(upper: Floats) -> highspy.Highs:
        highs = new_highs(cost, 0, lower, upper, clock)
        add_rows(highs, plant.rows)
        return highs

    relaxation = solver(upper)
    relaxation.setOptionValue("presolve", "on" if many else "off")
    if np.isinf(bound := _solved(relaxation, clock)):
        return None
    relaxed = np.array(relaxation.getSolution().col_value)
    if not len(_undecided(relaxed, whole)):
        return relaxed, bound
    if not many:
        found, proven = _searched(solver(upper), whole, tolerance, clock)
        return None if found is None else (found, max(bound, proven))

    # Of many configurations, the largest and the one that runs now usually suffice.
    spare = plant.on[:, 2:][:, relaxed[plant.on[0, 2:]] < _WHOLE]
    fewer = upper.copy()
    fewer[spare] = lower[spare]
    schedules = [_searched(solver(fewer), whole, tolerance, clock)[0]]
    if schedules[0] is None or cost @ schedules[0] - bound > max(tolerance, _POOR * abs(bound)):
        schedules.append(_dived(relaxation, whole, tolerance, clock))
    found = min((each for each in schedules if each is not None), key=cost.dot, default=None)
    return None if found is None else (found, bound)


def _undecided(values: Floats, whole: Ints) -> Ints:
    return whole[np.abs(values[whole] - values[whole].round()) > _WHOLE]


def _searched(
    highs: highspy.Highs, whole: Ints, tolerance: float, clock: Clock
) -> tuple[Floats | None, float]:
    """The best solution of a brief search, and its bound."""
    highs.changeColsIntegrality(len(whole), whole, np.ones(len(whole), np.uint8))
    for name, value in (_OPTIONS | {"mip_abs_gap": tolerance}).items():
        highs.setOptionValue(name, value)
    _solved(highs, clock)
    return solution_of(highs), highs.getInfo().mip_dual_bound


def _solved(highs: highspy.Highs, clock: Clock) -> float:
    """The optimum; infinite if there is none."""
    highs.run()
    clock.check()
    return highs.getObjectiveValue() if highs.getModelStatus() == Status.kOptimal else np.inf


def _dived(highs: highspy.Highs, whole: Ints, tolerance: float, clock: Clock) -> Floats | None:
    """Switch on what is most nearly on, unless that is dear and switching it off is less so."""

    def held(column: int, value: int) -> float:
        highs.changeColBounds(column, value, value)
        return _solved(highs, clock)

    objective = highs.getObjectiveValue()
    while np.isfinite(objective):
        values = np.array(highs.getSolution().col_value)
        if not len(undecided := _undecided(values, whole)):
            return values
        column, before = int(undecided[values[undecided].argmax()]), objective
        if (objective := held(column, 1)) > before + tolerance / 10:
            off = held(column, 0)
            objective = off if off < objective else held(column, 1)
    return None
