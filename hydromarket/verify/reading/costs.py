"""The money of pandapower's `poly_cost` and `pwl_cost` at a given power."""

import ast

import numpy as np

from hydromarket.arrays import Floats
from hydromarket.verify.reading.tables import Rows, refuse

# A quadratic cost runs straight between the powers `scale * sinh(k * _STEP)**2`, for whole k.
_STEP = np.sqrt(5e-5)


def polynomial_per_h(rows: Rows, p_mw: Floats, least_mw: Floats, most_mw: Floats) -> Floats:
    """By period and row of `poly_cost`, at a power within those limits, where its chords end."""
    linear, square = rows.cp1_eur_per_mw, rows.cp2_eur_per_mw2
    steepest = square.max(axis=0)
    scale_mw = np.maximum(np.abs(linear).min(axis=0) / np.where(steepest > 0, steepest, np.inf), 1)
    k = np.floor(np.arcsinh(np.sqrt(np.abs(p_mw) / scale_mw)) / _STEP)
    inner_mw, outer_mw = (
        np.clip(np.sign(p_mw) * scale_mw * np.sinh(each * _STEP) ** 2, least_mw, most_mw)
        for each in (k, k + 1)
    )
    chord = p_mw * (inner_mw + outer_mw) - inner_mw * outer_mw
    return rows.cp0_eur + linear * p_mw + square * chord


def piecewise_per_h(rows: Rows, p_mw: Floats) -> Floats:
    """By period and row of `pwl_cost`. Its first price holds from zero, and its last has no end."""
    money = np.zeros(p_mw.shape)
    for i, row in enumerate(rows.index):
        points = rows.tables.net.pwl_cost.points[row]
        try:
            points = ast.literal_eval(points) if isinstance(points, str) else points
            from_mw, _, price = np.array(points, float).T
            above_mw = np.maximum(p_mw[:, [i]] - from_mw[1:], 0)
            money[:, i] = price[0] * p_mw[:, i] + above_mw @ np.diff(price)
        except (ValueError, TypeError, SyntaxError, IndexError):
            refuse("pwl_cost", [row], [True], "points", "must be [[from_mw, to_mw, price], ...]")
    return money + rows.cp0_eur


def linear_cost(rows: Rows, p_mw: Floats) -> float:
    """The cost of storages or DC lines over the horizon, at a power by period and row."""
    costs = rows.tables["poly_cost"]
    costs = costs.only((costs.et == rows.table) & (rows.positions(costs.element) >= 0))
    owner = rows.positions(costs.element)
    per_h = costs.cp0_eur * rows.in_service[:, owner] + costs.cp1_eur_per_mw * p_mw[:, owner]
    return float((rows.tables.hours * per_h).sum())
