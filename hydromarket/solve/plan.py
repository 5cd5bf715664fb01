"""The choices that the search makes by a program's size, and the thresholds behind them."""

from dataclasses import dataclass

import numpy as np

from hydromarket.arrays import Floats
from hydromarket.solve.program.matrices import Program


@dataclass(frozen=True)
class Thresholds:
    """Each trades one cost in time against another. None changes which schedules are allowed."""

    # Shift factors make the linear program small but dense, and need rounds to learn the losses.
    shift_factors_from_branches: int = 150
    # An interior point solve is quicker than a cold simplex, but cannot go on from its answer.
    interior_from_weights: int = 40_000
    interior_from_weights_if_dry: int = 15_000  # each rounding then takes many dense pivots
    dry_from_share: float = 0.06  # of the plants' on/off values, which the relaxation leaves open
    interior_from_entries: int = 2_000_000  # of a program without rivers or losses
    # Below this the simplex ends sooner than an interior point estimate of its duals.
    head_start_from_rows: int = 3000
    # Thermal units times periods, from which most are better left out of the relaxation.
    held_units_from: int = 3000
    # Idle bids slow each pivot, but generating them takes further rounds.
    dormant_from_columns: int = 2000
    # Below this branch and bound ends before heuristics have been set up.
    heuristics_from_columns: int = 4000
    # Fix and optimise starts with windows of this size. Larger ones gain more, and take longer.
    window_columns: int = 16_000


THRESHOLDS = Thresholds()


@dataclass(frozen=True)
class Plan:
    """How one program is searched. Any combination of these choices works."""

    shift_factors: bool  # the grid's form; otherwise its flows are columns and its laws rows
    interior: bool  # the relaxation's engine; otherwise the simplex
    is_dry: bool  # water decides the dispatch, so a few shift factors describe the losses well
    holds_units: bool  # thermal units enter the relaxation only as the prices call for them
    heuristics: bool  # parts are solved at prices, and fix and optimise runs beside the bound

    def __str__(self) -> str:
        return ", ".join(
            [
                "shift factors" if self.shift_factors else "branch rows",
                "interior point" if self.interior else "simplex",
                "units held at their price-taking schedules" if self.holds_units else "all units",
                "with fix and optimise" if self.heuristics else "branch and bound alone",
            ]
        )


def plan_for(program: Program) -> Plan:
    # Planes and losses add entries too, but their fill-in makes an interior point solve slow.
    thermal = program.is_plain and not program.has_planes
    n_thermal = program.units.on[:, ~program.units.is_plant].size
    holds_units = program.has_planes and n_thermal >= THRESHOLDS.held_units_from
    is_dry = program.near is not None and is_short_of_water(program, program.near)
    least = THRESHOLDS.interior_from_weights_if_dry if is_dry else THRESHOLDS.interior_from_weights
    dense = len(program.choices.weights) >= least or holds_units
    return Plan(
        shift_factors=has_large_grid(program),
        interior=(dense and not has_large_grid(program))
        or (thermal and program.rows.matrix.nnz >= THRESHOLDS.interior_from_entries),
        is_dry=is_dry,
        holds_units=holds_units,
        heuristics=is_large(program),
    )


def is_large(program: Program) -> bool:
    return program.n_columns >= THRESHOLDS.heuristics_from_columns


def has_large_grid(program: Program) -> bool:
    network = program.network
    return network is not None and network.flow.shape[1] >= THRESHOLDS.shift_factors_from_branches


def gains_by_head_start(program: Program) -> bool:
    """Whether the program is large, and of a kind whose simplex pivots are dense."""
    size = (program.relaxed_rows & ~program.lazy).sum() + len(program.curves)
    return size > THRESHOLDS.head_start_from_rows and (program.has_planes or not program.is_plain)


def needs_guess(program: Program) -> bool:
    """Whether the plan depends on a rough solution, which then serves either engine."""
    many = len(program.choices.weights) >= THRESHOLDS.interior_from_weights_if_dry
    has_small_grid = program.network is not None and not has_large_grid(program)
    return many and has_small_grid and program.near is None


def is_short_of_water(program: Program, relaxed: Floats) -> bool:
    on = relaxed[program.units.on[:, program.units.is_plant]]
    return bool((np.abs(on - np.round(on)) > 0.05).sum() > THRESHOLDS.dry_from_share * on.size)
