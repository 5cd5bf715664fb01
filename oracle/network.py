"""Nodal balance, flows and piecewise losses: (22), (23), (64), (65), (67)-(72)."""

import copy
from dataclasses import dataclass

import cvxpy as cp
import numpy as np
import pandapower as pp
import pandas as pd
from pandapower.pypower.idx_brch import BR_R, BR_X, SHIFT, TAP
from scipy import sparse

from oracle.algebra import Equations, between, each_period, incidence, times
from oracle.tables import Floats, Ints, column, positions, require


@dataclass(frozen=True)
class Branches:
    """Lines, then transformers. A rating of NaN is no limit."""

    base_mw: float
    reference_buses: Ints
    from_bus: Ints
    to_bus: Ints
    r_pu: Floats
    x_pu: Floats
    tap: Floats
    shift_rad: Floats
    rating_mw: Floats

    @property
    def g_pu(self) -> Floats:
        return self.r_pu / (self.r_pu**2 + self.x_pu**2)


def read_branches(net: pp.pandapowerNet) -> Branches:
    solved = copy.deepcopy(net)
    pp.rundcpp(solved)
    require(solved.res_bus.va_degree.notna().all(), "a slack gen in every island")
    branch = solved._ppc["branch"].real
    require(len(branch) == len(net.line) + len(net.trafo), "only lines and trafos as branches")
    slack_buses = column(net.gen[net.gen.slack], "bus")
    require(len(slack_buses) == 1, "exactly one slack gen")

    def ends(line_end: str, trafo_end: str) -> Ints:
        buses = np.concatenate([column(net.line, line_end), column(net.trafo, trafo_end)])
        return positions(net.bus.index, buses)

    line_kv = net.bus.vn_kv.loc[net.line.from_bus].to_numpy(dtype=float)
    line_mw = _rating_mw(net.line, np.sqrt(3) * line_kv * column(net.line, "max_i_ka"))
    return Branches(
        base_mw=float(net.sn_mva),
        reference_buses=positions(net.bus.index, slack_buses),
        from_bus=ends("from_bus", "hv_bus"),
        to_bus=ends("to_bus", "lv_bus"),
        r_pu=branch[:, BR_R],
        x_pu=branch[:, BR_X],
        tap=branch[:, TAP],
        shift_rad=np.deg2rad(branch[:, SHIFT]),
        rating_mw=np.concatenate([line_mw, _rating_mw(net.trafo, column(net.trafo, "sn_mva"))]),
    )


def _rating_mw(rows: pd.DataFrame, nominal_mw: Floats) -> Floats:
    share = column(rows, "max_loading_percent") / 100
    rating_mw = nominal_mw * column(rows, "df", 1) * column(rows, "parallel", 1) * share
    return np.where(rating_mw > 0, rating_mw, np.nan)


class Grid:
    """The network's variables. With no segments there are no losses."""

    def __init__(self, branches: Branches, periods: int, buses: int, segments: int) -> None:
        self.branches = branches
        self.segments = segments
        self.angle_rad = cp.Variable((periods, buses))
        self.leaves = incidence(branches.from_bus, buses)
        self.enters = incidence(branches.to_bus, buses)
        across_rad = self.angle_rad @ (self.leaves - self.enters).T
        # The paper has no taps or shifts. Its angle difference becomes the one across the series
        # impedance, x * f, which is the same thing on a line.
        across_rad = across_rad - each_period(branches.shift_rad, across_rad)
        self.difference_rad = times(1 / branches.tap, across_rad)
        shape = self.difference_rad.shape
        self.loss_pu = cp.Variable(shape) if segments else cp.Constant(np.zeros(shape))

    def equations(self, injection_mw: cp.Expression) -> Equations:
        branches = self.branches
        f_br, f_rb = cp.Variable(self.loss_pu.shape), cp.Variable(self.loss_pu.shape)
        flow_pu = times(1 / branches.x_pu, self.difference_rad)
        yield "(22)", injection_mw - f_br @ self.leaves - f_rb @ self.enters == 0
        yield from between("(23)", -branches.rating_mw, f_br, branches.rating_mw)
        yield from between("(23)", -branches.rating_mw, f_rb, branches.rating_mw)
        yield "(64)", f_br == branches.base_mw * (self.loss_pu / 2 + flow_pu)
        yield "(65)", f_rb == branches.base_mw * (self.loss_pu / 2 - flow_pu)
        yield "reference angle", self.angle_rad[:, branches.reference_buses] == 0
        if self.segments:
            yield from self._losses()

    def _pieces(self) -> tuple[Floats, Floats]:
        """Each piece's width in rad and its slope alpha, indexed [branch, piece]."""
        branches = self.branches
        require(not np.isnan(branches.rating_mw).any(), "a rating on every branch, for its losses")
        span_rad = np.abs(branches.x_pu) * branches.rating_mw / branches.base_mw
        width_rad = np.outer(span_rad / self.segments, np.ones(self.segments))
        return width_rad, width_rad * (2 * np.arange(self.segments) + 1)

    def _losses(self) -> Equations:
        periods, count = self.loss_pu.shape
        width_rad, alpha = self._pieces()
        piece = cp.Variable((periods, width_rad.size), nonneg=True)  # (68)
        plus, minus = (cp.Variable((periods, count), nonneg=True) for _ in range(2))  # (72)
        absolute = cp.Variable((periods, count))
        by_branch = incidence(np.repeat(np.arange(count), self.segments), count)
        weighted = sparse.diags_array(alpha.ravel()) @ by_branch
        yield "(67)", self.loss_pu == times(self.branches.g_pu, piece @ weighted)
        yield "(68)", piece <= each_period(width_rad.ravel(), piece)
        yield "(69)", absolute == piece @ by_branch
        yield "(70)", absolute == plus + minus
        yield "(71)", plus - minus == self.difference_rad

    def burnt_mw(self) -> float:
        """The largest excess of a solved loss over the piecewise loss of its flow."""
        if not self.segments:
            return 0.0
        width_rad, alpha = self._pieces()
        absolute_rad = np.abs(np.asarray(self.difference_rad.value))[..., None]
        in_order_rad = np.clip(absolute_rad - width_rad * np.arange(self.segments), 0, width_rad)
        due_pu = self.branches.g_pu * (alpha * in_order_rad).sum(axis=-1)
        excess_pu = np.asarray(self.loss_pu.value) - due_pu
        return max(0.0, float(self.branches.base_mw * excess_pu.max()))
