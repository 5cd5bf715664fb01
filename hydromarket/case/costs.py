"""Turns pandapower's `poly_cost` and `pwl_cost` into blocks."""

import ast
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
from pandapower import pandapowerNet

from hydromarket.arrays import Flags, Floats, Ints
from hydromarket.messages import Element, remedy
from hydromarket.tables.checks.every_table import refuse_beyond_limit
from hydromarket.tables.faults import Faults
from hydromarket.tables.inputs import Inputs
from hydromarket.tables.service import of_absent_elements

# Chords of a quadratic cost exceed it by at most this share of `cp2 * p**2 + |cp1 * p|`.
_CHORD_ERROR = 5e-5
_FINEST_SCALE_MW = 1.0


@dataclass(frozen=True)
class CostCurve:
    """An element's cost at breakpoints that span its limits; both by period and breakpoint."""

    p_mw: Floats
    cost_per_h: Floats
    price_per_mwh: Floats  # by period and block between the breakpoints


class Costs:
    """The active power costs of a net, by element that is ever in service."""

    def __init__(self, net: pandapowerNet, inputs: Inputs, faults: Faults) -> None:
        self.polynomials: dict[tuple[str, float], Floats] = {}
        self.segments: dict[tuple[str, float], Floats] = {}
        self._constants_per_h: dict[tuple[str, float], float] = {}
        if inputs.has("poly_cost", "pwl_cost"):
            self._read(net, inputs, faults)

    def _read(self, net: pandapowerNet, inputs: Inputs, faults: Faults) -> None:
        names = ("cp0_eur", "cp1_eur_per_mw", "cp2_eur_per_mw2")
        live = ~of_absent_elements(inputs, "poly_cost")
        coefficients = np.array([inputs.series("poly_cost", name)[:, live] for name in names])
        poly, pwl = inputs["poly_cost"][live], inputs["pwl_cost"]
        self.polynomials = {
            key: coefficients[:, :, position]
            for position, key in enumerate(zip(poly.et, poly.element, strict=True))
        }
        pwl = pwl.fillna({"cp0_eur": 0})[~of_absent_elements(inputs, "pwl_cost")]
        for row, et, element, constant in pwl[["et", "element", "cp0_eur"]].itertuples():
            given = net.pwl_cost.loc[[row]].iloc[0]
            if given.get("power_type", "p") != "q":
                self._add_segments(row, (et, element), given.get("points"), faults)
                self._constants_per_h[et, element] = constant
        for et in ("storage", "dcline"):
            curved = (poly.et == et) & coefficients[2].any(axis=0)
            problem = f"must be 0: the market takes only a linear cost for a {et}"
            faults.flag("poly_cost", poly.cp2_eur_per_mw2, curved, problem)

    def __contains__(self, key: tuple[str, float]) -> bool:
        return key in self.polynomials or key in self.segments

    def given(self, et: np.ndarray, element: Ints) -> Flags:
        """By element: whether it has a cost."""
        return np.array([key in self for key in zip(et, element, strict=True)], bool)

    def linear(self, et: str, elements: pd.Index, n_periods: int) -> tuple[Floats, Floats]:
        """By period and element: the cost per hour in service, and per MWh."""
        terms = np.zeros((2, n_periods, len(elements)))
        for position, element in enumerate(elements):
            if (et, element) in self.polynomials:
                terms[:, :, position] = self.polynomials[et, element][:2]
        return terms[0], terms[1]

    def curve(self, key: tuple[str, float], least_mw: Floats, most_mw: Floats) -> CostCurve:
        """The cost between limits that are given by period."""
        if key in self.segments:
            return _piecewise_curve(
                self.segments[key], self._constants_per_h[key], least_mw, most_mw
            )
        return _polynomial_curve(self.polynomials[key], least_mw, most_mw)

    def _add_segments(self, row: int, key: tuple[str, float], points: Any, faults: Faults) -> None:
        segments = _as_segments(points)
        if key in self:
            problem = "is a second cost for " + Element(key[0], int(key[1])) + remedy("keep one")
        elif key[0] in ("storage", "dcline"):
            problem = f"the market takes only a linear poly_cost for a {key[0]}"
        elif segments is None:
            problem = "must be adjoining segments [[from_mw, to_mw, price], ...] in rising order"
        elif (np.diff(segments[:, 2]) < 0).any():
            problem = "has a falling price; the market needs a convex cost"
        else:
            self.segments[key] = segments
            return
        faults.add("pwl_cost", row, "points", points, problem)


def _as_segments(points: Any) -> Floats | None:
    try:
        # A spreadsheet hands the list back as text.
        segments = np.array(ast.literal_eval(points) if isinstance(points, str) else points, float)
    except (ValueError, TypeError, SyntaxError):
        return None
    if segments.ndim != 2 or segments.shape[1] != 3 or not np.isfinite(segments).all():
        return None
    sound = (
        np.allclose(segments[1:, 0], segments[:-1, 1]) and (segments[:, 0] <= segments[:, 1]).all()
    )
    return segments if sound else None


def _within(inner_mw: Floats, least_mw: Floats, most_mw: Floats) -> Floats:
    refuse_beyond_limit(len(inner_mw) * len(least_mw), "the periods times the blocks of one cost")
    return np.clip(
        np.concatenate([[-np.inf], inner_mw, [np.inf]]), least_mw[:, None], most_mw[:, None]
    )


def _piecewise_curve(
    segments: Floats, constant_per_h: float, least_mw: Floats, most_mw: Floats
) -> CostCurve:
    """As in pandapower, the first segment's line passes through zero and the ends run on."""
    start_mw, end_mw, price = segments.T
    start_cost = start_mw[0] * price[0] + np.append(0, np.cumsum((end_mw - start_mw) * price)[:-1])
    p_mw = _within(start_mw[1:], least_mw, most_mw)
    cost_per_h = (start_cost + price * (p_mw[..., None] - start_mw)).max(axis=-1)
    return CostCurve(p_mw, constant_per_h + cost_per_h, np.tile(price, (len(p_mw), 1)))


def _polynomial_curve(coefficients: Floats, least_mw: Floats, most_mw: Floats) -> CostCurve:
    constant, linear, square = coefficients[:, :, None]
    inner_mw = np.empty(0)
    if square.any():
        # Steps of `scale * sinh(u)**2` in equal u hold the chords' relative error constant.
        scale_mw = max(np.abs(linear).min() / square.max(), _FINEST_SCALE_MW)
        span_mw = np.array([least_mw.min(), most_mw.max()])
        step = np.sqrt(_CHORD_ERROR)
        first, last = np.sign(span_mw) * np.arcsinh(np.sqrt(np.abs(span_mw) / scale_mw)) / step
        u = step * np.arange(np.ceil(first), np.floor(last) + 1)
        inner_mw = np.sign(u) * scale_mw * np.sinh(u) ** 2
    p_mw = _within(inner_mw, least_mw, most_mw)
    cost_per_h = constant + linear * p_mw + square * p_mw**2
    return CostCurve(p_mw, cost_per_h, linear + square * (p_mw[:, :-1] + p_mw[:, 1:]))
