"""Turns `gencost` and `dclinecost` into pandapower's cost tables."""

from typing import Any

import numpy as np
import pandapower as pp
import pandas as pd
from pandapower import pandapowerNet
from pandapower.pypower.idx_cost import COST, MODEL, NCOST, POLYNOMIAL, PW_LINEAR

from hydromarket.arrays import Floats
from hydromarket.errors import InputError

_PRICE_ROUNDING = 1e-4


def add_costs(net: pandapowerNet, matrix: Floats, owners: pd.DataFrame, place: str) -> None:
    """`owners` has the element and element_type of each row; -1 for one that was left out."""
    polynomials: list[dict[str, Any]] = []
    piecewise: list[dict[str, Any]] = []
    for row, element, et in owners[owners.element >= 0].itertuples():
        try:
            cost = _cost(matrix[row], et)
        except InputError as error:
            raise InputError(f"{place}, row {row + 1}: {error}") from None
        (piecewise if "points" in cost else polynomials).append(
            {"elements": element, "et": et, **cost}
        )
    for create, rows in ((pp.create_poly_costs, polynomials), (pp.create_pwl_costs, piecewise)):
        if rows:
            create(net, check=False, **pd.DataFrame(rows).to_dict("list"))


def _cost(row: Floats, et: str) -> dict[str, Any]:
    if row[MODEL] not in (PW_LINEAR, POLYNOMIAL):
        raise InputError(f"MODEL = {row[MODEL]:g} must be 1 (piecewise) or 2 (polynomial)")
    count = row[NCOST] * (2 if row[MODEL] == PW_LINEAR else 1)
    if row[NCOST] % 1 != 0 or not 0 <= count <= len(row) - COST:
        raise InputError(f"NCOST = {row[NCOST]:g} does not fit the numbers that follow it")
    terms = row[COST : COST + int(count)]
    if not np.isfinite(terms).all():
        raise InputError("every term of the cost must be a finite number")
    return _polynomial(terms) if row[MODEL] == POLYNOMIAL else _piecewise(terms, et)


def _polynomial(terms: Floats) -> dict[str, Any]:
    *higher, square, linear, constant = [0.0, 0.0, 0.0, *terms]
    if any(higher):
        raise InputError("the cost is more than quadratic; give it as a piecewise one")
    return {"cp0_eur": constant, "cp1_eur_per_mw": linear, "cp2_eur_per_mw2": square}


def _piecewise(terms: Floats, et: str) -> dict[str, Any]:
    p_mw, cost_per_h = pd.DataFrame(terms.reshape(-1, 2)).drop_duplicates().to_numpy().T
    if len(p_mw) < 2:  # of a unit whose output is fixed
        return _polynomial(cost_per_h)
    if (np.diff(p_mw) <= 0).any():
        raise InputError("the powers of a piecewise cost must rise from point to point")
    price = _prices_per_mwh(p_mw, cost_per_h)
    constant = cost_per_h[0] - price[0] * p_mw[0]
    if et == "dcline" and np.allclose(price, price[0], rtol=1e-12):  # it takes no pwl_cost
        return _polynomial(np.array([price[0], constant]))
    return {"points": np.c_[p_mw[:-1], p_mw[1:], price].tolist(), "cp0_eur": constant}


def _prices_per_mwh(p_mw: Floats, cost_per_h: Floats) -> Floats:
    """Rounded points on a straight line, as in case_RTS_GMLC, do not make a falling price."""
    price = np.diff(cost_per_h) / np.diff(p_mw)
    rising = np.maximum.accumulate(price)
    return rising if np.allclose(price, rising, rtol=_PRICE_ROUNDING) else price
