"""The stages of the search, from the first relaxation to the wanted gap."""

from contextlib import suppress
from dataclasses import replace

import numpy as np

from hydromarket.arrays import Floats
from hydromarket.errors import SolverError
from hydromarket.solve.clock import Clock, Stopped
from hydromarket.solve.linear.bounds import confined, lagrangian
from hydromarket.solve.linear.head_start import rough_values
from hydromarket.solve.linear.interior_relaxation import InteriorRelaxation
from hydromarket.solve.linear.power_flow import Unsuited
from hydromarket.solve.linear.relaxation import COARSE, EXACT, FINE, Relaxation
from hydromarket.solve.linear.simplex import Vertex
from hydromarket.solve.losses.invented import above_curve, on_curves
from hydromarket.solve.losses.narrowing import narrowed
from hydromarket.solve.program.matrices import Box, Point, Program
from hydromarket.solve.record import Record
from hydromarket.solve.search.completion import Completer, FreshCompleter
from hydromarket.solve.search.cuts import strengthened
from hydromarket.solve.search.dive import Dive
from hydromarket.solve.search.mip.exact import close_gap
from hydromarket.solve.search.mip.neighbourhood import search_neighbourhoods
from hydromarket.solve.search.nodes import Brancher
from hydromarket.solve.search.price_takers import take_prices
from hydromarket.solve.search.run_dive import RunDive
from hydromarket.solve.search.tree import Tree

_SHIFT_FACTORS_FROM_BRANCHES = 150
# With fewer weights the simplex is quick anyway, and with more an interior point solve is not.
_INTERIOR_WEIGHTS = range(25_000, 150_000)
_INTERIOR_FROM_ENTRIES = 2_000_000  # of a program without rivers or losses
_PRICE_TAKERS_FROM = 3000  # units times periods
_HASTY_FROM_CURVES = 20_000
_SPARE_SHARE = 0.1  # of the time limit; a mixed-integer solver is told to stop a little before it
_POOR_GAP = 5e-3  # of a dive, from which another kind of dive is worth its time
_MOSTLY_OPEN = 0.25  # from this share on, rounded plants would leave other units no room at night
_SHORT_OF_WATER = 0.06  # the share of the plants' on/off values that the relaxation leaves open


def search(
    program: Program, record: Record, clock: Clock, solver: str, quick: bool = False
) -> None:
    """Fill the record until it is done or the time is up. If `quick`, one good solution will do."""
    with suppress(Stopped):
        with suppress(Unsuited):
            if _has_large_grid(program):
                _by_simplex(program, record, clock, solver, quick)
            elif record.prices_relaxation:
                pass  # an interior point's duals are not exact enough
            elif _has_price_takers(program):
                take_prices(program, record, clock)
            elif len(program.choices.weights) in _INTERIOR_WEIGHTS:
                program = replace(program, near=rough_values(program, clock))
                _by_interior_point(program, record, clock)
            elif _has_many_thermal_units(program):
                _among_undecided_units(program, record, clock)
        if not record.is_done:
            _by_simplex(replace(program, network=None), record, clock, solver, quick)
        record.ended_early = clock.left_s >= _SPARE_SHARE * clock.limit_s
    clock.reserve_s = 0
    _finish(program, record)


def relax(program: Program, clock: Clock) -> tuple[Point, float] | None:
    """The relaxation's optimum, and the bound that its duals prove. None if it has none."""
    if _has_large_grid(program):
        with suppress(Unsuited):
            return _relax(program, clock)
    return _relax(replace(program, network=None), clock)


def _relax(program: Program, clock: Clock) -> tuple[Point, float] | None:
    relaxation = Relaxation(program, clock)
    if (root := relaxation.solve(relaxation.box, accuracy=FINE)) is None:
        return None
    point = relaxation.priced(root)
    return point, root.objective if relaxation.grid.is_exact else lagrangian(program, point)


def _finish(program: Program, record: Record) -> None:
    """Choose among equally good schedules and prices. If that fails, those at hand will do."""
    if record.incumbent is None:
        return
    record.stage = "finishing"
    with suppress(Stopped, Unsuited, SolverError):
        if program.tie_break.any():
            preferred = record.incumbent.with_tie_broken()
            if on_curves(program.curves, preferred.point.values):
                record.offer(preferred)
    with suppress(Stopped, Unsuited, SolverError):
        record.offer(record.incumbent.with_highest_prices())


def _by_interior_point(program: Program, record: Record, clock: Clock) -> None:
    """A bound and two dives without the simplex, where it would be slow."""
    if program.near is None or not _is_short_of_water(program, program.near):
        return
    relaxation = InteriorRelaxation(program, clock, program.near)
    if (root := relaxation.root()) is None:
        return
    _note_root(record, root, lagrangian(program, root))
    completer = FreshCompleter(replace(program, network=None), record, clock)
    brancher = Brancher(relaxation, record, completer, Vertex(root.objective, root.values, None))
    record.stage = "diving"
    crowded = _open_share(program, root.values) > _MOSTLY_OPEN
    for hasty in (True, False):
        if hasty or _is_poor(record):
            Dive(brancher, record).run(RunDive(brancher, hasty, crowded).rounded(brancher.root))
            _reserve_time(record, clock)


def _among_undecided_units(program: Program, record: Record, clock: Clock) -> None:
    """Of a great many thermal units the relaxation leaves few undecided, so search only those."""
    if (root := InteriorRelaxation(program, clock, None).root()) is None:
        return
    _note_root(record, root, lagrangian(program, root))
    on, lower, upper = program.units.on, program.lower.copy(), program.upper.copy()
    decided = on[:, (root.values[on] % 1 == 0).all(axis=0)]
    lower[decided] = upper[decided] = root.values[decided]
    fewer = confined(replace(program, network=None), Box(lower, upper))
    own = Record(fewer, record.wanted_gap / 2)  # its bound holds only for these units
    record.stage = "diving"
    try:
        _by_simplex(fewer, own, clock, "HIGHS", quick=True)
    finally:
        if own.incumbent:
            record.offer(own.incumbent)


def _by_simplex(program: Program, record: Record, clock: Clock, solver: str, quick: bool) -> None:
    relaxation = Relaxation(program, clock)
    if (root := _root(relaxation, record)) is None or record.is_done:
        return
    completer = Completer(relaxation, record)
    brancher = Brancher(relaxation, record, completer, root)
    dive = _dive(brancher, root, record)
    _reserve_time(record, clock)
    if quick and record.incumbent:
        dive.plunge()
        return
    thermal = program.is_plain and len(program.knapsacks)  # here HiGHS's own cuts beat the tree
    if solver == "HIGHS" and thermal:
        record.stage = "improving"
        search_neighbourhoods(relaxation, root, record, completer)
    if not brancher.proves:
        _sharpen_bound(relaxation, root, record)
        return
    tight = relaxation
    if not record.is_done and above_curve(program.curves, root.values).any():
        record.stage = "narrowing"
        tight, root = narrowed(relaxation, root, record, completer)
        brancher = Brancher(tight, record, completer, root)
    if solver == "HIGHS" and not thermal:
        if tight is relaxation:
            dive.retrace()
        record.stage = "branching"
        Tree(brancher, record).grow()
    if not record.is_done and not _linearises_losses(program):
        record.stage = solver
        close_gap(tight, record, completer, solver)
        if solver != "HIGHS":  # which may have proved nothing
            close_gap(tight, record, completer, "HIGHS")


def _root(relaxation: Relaxation, record: Record) -> Vertex | None:
    """The relaxation's optimum, with its bound in the record. None if there is none."""
    program, grid = relaxation.program, relaxation.grid
    if _linearises_losses(program) and not record.prices_relaxation:
        root = relaxation.solve(relaxation.box, accuracy=COARSE)
        if root and grid.is_exact:  # otherwise the bound owes little to more rows
            root = relaxation.solve(relaxation.box, accuracy=FINE)
    else:
        root = relaxation.solve(relaxation.box, accuracy=EXACT)
    if _linearises_losses(program) and (
        root is None or above_curve(program.curves, root.values).any()
    ):
        raise Unsuited
    if root is None:
        record.prove(np.inf)
        return None
    point = relaxation.priced(root)
    _note_root(record, point, root.objective if grid.is_exact else lagrangian(program, point))
    return strengthened(relaxation, root, record) if grid.is_exact else root


def _sharpen_bound(relaxation: Relaxation, root: Vertex, record: Record) -> None:
    """The Lagrangian at the duals of a relaxation with ever more of its rows."""
    basis = root.basis
    for accuracy in (FINE, EXACT):
        if record.is_done or not (
            finer := relaxation.solve(relaxation.box, basis, accuracy=accuracy)
        ):
            return
        record.prove(lagrangian(relaxation.program, relaxation.priced(finer)))
        basis = finer.basis


def _dive(brancher: Brancher, root: Vertex, record: Record) -> Dive:
    """By runs where rounding period by period would be slow or go astray; each backs the other."""
    record.stage = "diving"
    program, dive = brancher.program, Dive(brancher, record)
    by_runs = bool(program.network) or _is_short_of_water(program, root.values)
    runs = RunDive(brancher, hasty=len(program.curves) >= _HASTY_FROM_CURVES)
    dive.run(runs.rounded(brancher.root) if by_runs else brancher.root)
    if record.incumbent is None or (len(program.choices.group) and _is_poor(record)):
        dive.run(brancher.root if by_runs else runs.rounded(brancher.root))
    return dive


def _has_large_grid(program: Program) -> bool:
    network = program.network
    return network is not None and network.flow.shape[1] >= _SHIFT_FACTORS_FROM_BRANCHES


def _has_many_thermal_units(program: Program) -> bool:
    """Planes make many entries too, but the simplex then needs an interior point of its own."""
    large = program.rows.matrix.nnz > _INTERIOR_FROM_ENTRIES
    return large and program.is_plain and not program.has_planes


def _has_price_takers(program: Program) -> bool:
    """Whether many thermal units stand beside rivers that need no binary."""
    units = program.units
    many = units.on.size >= _PRICE_TAKERS_FROM and len(program.shared_rows) > 0
    return many and program.has_planes and program.is_plain and bool((units.depth < 0).all())


def _is_poor(record: Record) -> bool:
    return record.gap > max(record.wanted_gap, _POOR_GAP)


def _linearises_losses(program: Program) -> bool:
    return program.network is not None and len(program.curves) > 0


def _is_short_of_water(program: Program, relaxed: Floats) -> bool:
    return _open_share(program, relaxed) > _SHORT_OF_WATER


def _open_share(program: Program, relaxed: Floats) -> float:
    on = relaxed[program.units.on[:, program.units.depth >= 0]]
    return float((np.abs(on - np.round(on)) > 0.05).sum() / max(on.size, 1))


def _note_root(record: Record, root: Point, bound: float) -> None:
    if record.incumbent is None:
        record.scale_by(root.objective, root.values)
    record.relaxed = root
    record.prove(bound)


def _reserve_time(record: Record, clock: Clock) -> None:
    """For the finish."""
    if record.incumbent:
        clock.reserve_s = min(0.2 * clock.elapsed_s, 0.04 * clock.limit_s)
