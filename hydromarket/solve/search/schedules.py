"""From on/off values to a schedule with prices, and the ways to the first on/off values."""

from contextlib import suppress
from dataclasses import dataclass, replace

import numpy as np
from scipy.ndimage import distance_transform_edt

from hydromarket.arrays import Flags, Floats, Ints
from hydromarket.errors import SolverError
from hydromarket.solve.linear.bounds import confined
from hydromarket.solve.linear.power_flow import Unsuited
from hydromarket.solve.linear.relaxation import COARSE, Relaxation
from hydromarket.solve.linear.simplex import Vertex
from hydromarket.solve.losses.invented import above_curve
from hydromarket.solve.parallel import Worker, side_by_side
from hydromarket.solve.plan import Plan, is_short_of_water
from hydromarket.solve.program.matrices import Box, Program
from hydromarket.solve.program.parts import Parts
from hydromarket.solve.search.choices import Chooser
from hydromarket.solve.search.dive import by_runs, dive, plunge
from hydromarket.solve.search.neighbourhoods import chains, disputed
from hydromarket.solve.search.nodes import Brancher
from hydromarket.solve.search.relax import Root, by_simplex, relaxed_within
from hydromarket.solve.search.runs import Runs
from hydromarket.solve.search.sweeps import Sweep, with_raised_minimums

_SLOPE = 0.15  # by this share of the price, over the other stations' room
_ON_AT_ALL = 1e-3
_THERMAL_WORK_US = 3e5
_REWARD = 2  # for each MW of a plant's minimum, in dear offers


@dataclass(frozen=True)
class Decisions:
    """Those of another schedule."""

    values: Floats  # by column; NaN for all that is left open
    position: Floats | None  # by weight of the choices: where its plant worked


class Scheduler:
    """Offers the record the best schedule with given on/off values.

    It goes on from the simplex's last vertex if there is one, and otherwise solves afresh.
    """

    def __init__(
        self,
        program: Program,
        plan: Plan,
        worker: Worker,
        warm: tuple[Relaxation, Vertex] | None = None,
    ) -> None:
        self._program, self._worker = program, worker
        self._forms = (True, False) if plan.shift_factors or plan.is_dry else (False,)
        self._brancher = warm and Brancher(warm[0], worker.record, warm[1])

    def complete(self, values: Floats) -> None:
        """Hold the units that are whole in every period, and orders that are. Dive on the rest."""
        values = np.where(self._program.branching, np.round(values, 6), values)
        held = self._decided(values)
        if self._brancher:
            node = self._brancher.holding(held, values)
            dive(self._brancher, node and by_runs(self._brancher, node))
        else:
            self._afresh(self._holding(held, values), values)

    def begin_from(self, start: Decisions) -> None:
        """First within the start's own cells, so that the same market gets no worse a schedule."""
        record, chooser = self._worker.record, Chooser(self._program.choices)
        box = self._holding(self._decided(start.values), start.values)
        if start.position is not None and len(start.position):
            self._afresh(chooser.confined(box, chooser.holding(start.position)), None)
        if record.incumbent is None:
            self._afresh(box, None)
        record.log("the start gives a schedule" if record.incumbent else "the start is infeasible")

    def _decided(self, values: Floats) -> Ints:
        program, on, whole = self._program, self._program.units.on, values % 1 == 0
        orders = np.flatnonzero(program.branching & (program.cost != 0) & whole)
        return np.union1d(np.setdiff1d(orders, on), on[:, whole[on].all(axis=0)])

    def _holding(self, columns: Ints, values: Floats) -> Box:
        box = Box(self._program.lower, self._program.upper)
        return box.holding(columns, np.clip(values, box.lower, box.upper)[columns])

    def _afresh(self, box: Box, near: Floats | None) -> None:
        program, worker = confined(self._program, box), self._worker
        for shift_factors in self._forms:
            with suppress(Unsuited):
                relaxation = Relaxation(program, worker.clock, near, shift_factors, proves=False)
                root = relaxation.solve(relaxation.box, None, worker.record.objective, COARSE)
                if root and shift_factors and above_curve(program.curves, root.values).any():
                    raise Unsuited
                if root:
                    brancher = Brancher(relaxation, worker.record, root)
                    dive(brancher, brancher.root)
                return
            worker.record.log("shift factors do not suit these decisions, so branch rows are used")


def first_schedule(parts: Parts, plan: Plan, root: Root, worker: Worker) -> None:
    """Try each way to a schedule in turn, until there is one. With a start, try only the first."""
    program, record = parts.program, worker.record

    def deciding_at_prices(own: Worker) -> None:
        with suppress(Unsuited, SolverError):
            scheduler = Scheduler(program, plan, own, root.warm)
            scheduler.complete(values := decided_at_prices(parts, root, own))
            if own.record.incumbent is None and not root.warm:
                own.record.log("the decisions at prices do not fit together, so some are undone")
                scheduler.complete(_repaired(program, values, root, own))

    def rounding_safely(own: Worker) -> None:
        with suppress(Unsuited, SolverError):
            Scheduler(program, plan, own, root.warm).complete(
                _safely_rounded(program, root.point.values, program.units.is_plant, own)
            )

    def rounding_safely_beside_deciding_at_prices(own: Worker) -> None:
        side_by_side(own, [deciding_at_prices, rounding_safely], one_schedule=True)

    def diving(own: Worker) -> None:
        if root.warm:
            brancher = Brancher(root.warm[0], own.record, root.warm[1])
            dive(brancher, brancher.root)
        else:
            Scheduler(program, plan, own).complete(root.point.values)

    if plan.holds_units:  # rounding units up would break the limits on their configurations
        ways = [deciding_at_prices, diving, rounding_safely]
    elif not root.warm:  # each way takes a solve from scratch, so the fallback gets the second core
        ways = [rounding_safely_beside_deciding_at_prices, diving]
    elif not plan.heuristics:
        ways = [diving]
    elif plan.shift_factors or is_short_of_water(program, root.point.values):
        ways = [deciding_at_prices, rounding_safely, diving]
    else:
        ways = [diving, deciding_at_prices, rounding_safely]
    for way in ways if not record.is_done else ():
        way(worker)
        outcome = "gave a schedule" if record.incumbent else "gave no schedule"
        record.log(f"{way.__name__.replace('_', ' ')} {outcome}")
        if record.incumbent:
            return


def good_schedule(program: Program, worker: Worker) -> None:
    """The relaxation, a dive and a plunge, for a caller that needs no proof."""
    if (root := by_simplex(program, False, worker)) and root.warm:
        brancher = Brancher(root.warm[0], worker.record, root.warm[1])
        dive(brancher, brancher.root)
        if not worker.record.is_done:
            plunge(brancher)


def decided_at_prices(parts: Parts, root: Root, worker: Worker) -> Floats:
    """Relax and fix: each part is decided at the relaxation's prices, given those before it."""
    sweep = Sweep(parts, root.point, worker, _SLOPE)
    each_chain = [*chains(parts)]
    sweep.run((each for each in each_chain if each.part and not sweep.is_settled(each.part)), 0)
    if root.warm:  # thermal units are better decided with the true grid, and that is quick here
        return sweep.values
    sweep.run(disputed(parts, sweep.values, None, 0), _THERMAL_WORK_US)
    if sweep.remove_surplus():
        sweep.run(each_chain, 0)
    # The first parts may have left the last no room, so the quickest are asked to give way.
    each_chain.sort(key=lambda each: len(each.part.columns) if each.part else 0)
    for each in [*disputed(parts, sweep.values, root.point.values, 2), *each_chain]:
        if not sweep.is_balanced:
            sweep.run([each], 0)
    return sweep.values


def _repaired(program: Program, values: Floats, root: Root, worker: Worker) -> Floats:
    """A step of the feasibility pump: units are paid to stay as decided, and plants may not start.

    The pay rises toward the middle of a run, so that runs are cut at their ends and not split.
    """
    units, cost, upper = program.units, program.cost.copy(), program.upper.copy()
    runs = np.maximum(np.ceil(values[units.on]), program.lower[units.on])
    upper[units.on] = np.where(units.is_plant, runs, upper[units.on])
    depth = distance_transform_edt(np.pad(runs, ((1, 1), (0, 0))), (1, len(runs)))[1:-1]
    reward = _REWARD * np.percentile(np.append(cost[cost > 0], 1), 90) * program.size[units.on]
    cost[units.on] -= reward * np.where(runs > 0, np.sqrt(depth), -1)
    paid, box = with_raised_minimums(replace(program, cost=cost)), Box(program.lower, upper)
    relaxed = relaxed_within(paid, box, root, worker.clock) or root
    return _safely_rounded(program, relaxed.point.values, units.is_plant | (runs > 0), worker)


def _safely_rounded(program: Program, relaxed: Floats, down: Flags, worker: Worker) -> Floats:
    """Where it is rounded `down`, a unit runs only if wholly on, and elsewhere if on at all.

    A plant that is off can usually spill what the relaxation releases.
    """
    units, values, runs = program.units, relaxed.copy(), Runs(program, worker.clock)
    wholly_on = np.maximum(relaxed[units.on] > 1 - _ON_AT_ALL, program.lower[units.on])
    allowed = np.where(down, wholly_on, program.upper[units.on])
    for unit in np.flatnonzero((values[units.on] % 1 != 0).any(axis=0)):
        on = units.on[:, unit]
        if (best := runs.best(int(unit), values[on] - _ON_AT_ALL, allowed[:, unit])) is not None:
            values[on] = best
    return values
