"""MATPOWER's DC optimal power flow, from the raw matrices of a case with polynomial costs."""

import re
from pathlib import Path

import numpy as np
import scipy.sparse as sp
from scipy.optimize import linprog

LEAST_CHORDS = 200  # of a quadratic cost; none is wider than 1 MW
OPTIMAL, INFEASIBLE = 0, 2


def least_cost(path: Path) -> float:
    """Infinite if the case is infeasible. The columns are angles, flows and chords of output."""
    text = re.sub(r"%.*", "", path.read_text(errors="replace"))
    base_mva = float(re.findall(r"mpc\.baseMVA\s*=([^;]*)", text)[0])
    bus, gen, branch, cost = (matrix(text, name) for name in ("bus", "gen", "branch", "gencost"))
    bus = bus[bus[:, 1] != 4]
    running = (gen[:, 7] > 0) & np.isin(gen[:, 0], bus[:, 0])
    gen, cost = gen[running], cost[: len(running)][running]
    branch = branch[(branch[:, 10] > 0) & np.isin(branch[:, :2], bus[:, 0]).all(axis=1)]
    across = (at_bus(bus, branch[:, 0]) - at_bus(bus, branch[:, 1])).T
    owner, size_mw, price, least_per_h = chords(gen, cost)
    reactance = branch[:, 3] * np.where(branch[:, 8] == 0, 1, branch[:, 8])
    # Angles are in radians times baseMVA, which keeps the numbers near one.
    equal = sp.block_array(
        [
            [None, -across.T, at_bus(bus, gen[owner, 0])],
            [across, -sp.diags_array(reactance), None],
        ]
    )
    demand_mw = bus[:, 2] + bus[:, 4] - at_bus(bus, gen[:, 0]) @ gen[:, 9]
    limited = (branch[:, 11] != 0) | (branch[:, 12] != 0)
    low, high = limited & (branch[:, 11] > -360), limited & (branch[:, 12] < 360)
    angles = sp.vstack([-across.tocsr()[low], across.tocsr()[high]], "csr")
    angles.resize(angles.shape[0], equal.shape[1])
    most = np.concatenate(
        [np.where(bus[:, 1] == 3, 0, np.inf), np.where(branch[:, 5] > 0, branch[:, 5], np.inf)]
    )
    return least_per_h + minimum(
        np.append(np.zeros(len(most)), price),
        np.column_stack([np.append(-most, 0 * size_mw), np.append(most, size_mw)]),
        (equal, np.append(demand_mw, base_mva * np.radians(branch[:, 9]))),
        (angles, base_mva * np.radians(np.append(-branch[low, 11], branch[high, 12]))),
    )


def minimum(cost: np.ndarray, bounds: np.ndarray, equal: tuple, at_most: tuple) -> float:
    """`equal` and `at_most` each hold a matrix and its right-hand side."""
    result = linprog(cost, *at_most, *equal, bounds, "highs-ipm")
    if result.status in (OPTIMAL, INFEASIBLE):
        return result.fun if result.status == OPTIMAL else np.inf
    # HiGHS leaves some infeasible cases undecided. The least miss of the equations decides them.
    one, n_misses = sp.eye_array(len(equal[1])), 2 * len(equal[1])
    missed = linprog(
        np.append(0 * cost, np.ones(n_misses)),
        sp.hstack([at_most[0], sp.csr_array((len(at_most[1]), n_misses))]),
        at_most[1],
        sp.hstack([equal[0], one, -one]),
        equal[1],
        np.vstack([bounds, np.tile([0, np.inf], (n_misses, 1))]),
        "highs-ipm",
    )
    if missed.status == OPTIMAL and missed.fun > 1e-3:
        return np.inf
    raise RuntimeError(result.message)


def matrix(text: str, name: str) -> np.ndarray:
    rows = re.findall(rf"mpc\.{name}\s*=\s*\[([^\]]*)", text)[0].split(";")
    return np.array([row.split() for row in rows if row.strip()], float)


def at_bus(bus: np.ndarray, numbers: np.ndarray) -> sp.csr_array:
    """By bus and element: 1 where the element stands."""
    position = {number: row for row, number in enumerate(bus[:, 0])}
    places = ([position[number] for number in numbers], np.arange(len(numbers)))
    return sp.csr_array((np.ones(len(numbers)), places), (len(bus), len(numbers)))


def chords(gen: np.ndarray, cost: np.ndarray) -> tuple[np.ndarray, np.ndarray, np.ndarray, float]:
    """The generator, size and price of each, and the cost with every generator at its minimum."""
    assert (cost[:, 0] == 2).all()
    found, least_per_h = [], 0.0
    for number, (unit, row) in enumerate(zip(gen, cost, strict=True)):
        polynomial = np.poly1d(row[4 : 4 + int(row[3])])
        count = max(LEAST_CHORDS, int(unit[8] - unit[9]) + 1) if polynomial.order > 1 else 1
        p_mw = np.linspace(unit[9], unit[8], count + 1)
        price = polynomial.deriv()((p_mw[:-1] + p_mw[1:]) / 2)
        found.append([np.full(len(price), number), np.diff(p_mw), price])
        least_per_h += polynomial(unit[9])
    owner, size_mw, price = np.hstack(found)
    return owner.astype(int), size_mw, price, least_per_h
