"""The parts of a bus's price, with its congestion split among the limits that cause it."""

from typing import NamedTuple

import numpy as np

from hydromarket.analysis.why import groups
from hydromarket.analysis.why.facts import Facts
from hydromarket.analysis.why.words import CENT, Cause, adds, money, mw, opening
from hydromarket.arrays import Floats
from hydromarket.results.schema import END_COLUMNS, WINDINGS
from hydromarket.tables.keys import frame_of
from hydromarket.tables.names import counted

AT_LIMIT_MW = 2e-3
_NAMED = 2  # bottlenecks in a sentence of their own
_NOTABLE = 0.01  # of the price


class Bottleneck(NamedTuple):
    """A limit on a weighted sum of flows that has a shadow price."""

    cause: str
    branch: int  # that it protects; -1 for a group limit
    clause: str
    weights: Floats  # by branch
    price: float  # for each MW more of the sum; NaN where the results do not tell
    holds: bool = True  # otherwise it is broken at its penalty price, and more flow may pass


class Congestion:
    """In one period."""

    def __init__(self, facts: Facts, period: int) -> None:
        self.facts, self.period, self.branches = facts, period, facts.case.grid.branches
        self.flow_mw, self.shadow_price = self._by_branch()
        self.bottlenecks = [*self._ratings(), *self._outages(), *self._groups()]
        self.shares = self._shares()  # by node and bottleneck
        self.prices = np.array([each.price for each in self.bottlenecks])
        if (unknown := np.isnan(self.prices)).any():
            # The nodal prices tell what the shadow prices leave open.
            rest = facts.by_node("congestion_price_per_mwh")[period]
            rest = rest - self.shares[:, ~unknown] @ self.prices[~unknown]
            seen = np.isfinite(rest)
            self.prices[unknown] = np.linalg.lstsq(self.shares[seen][:, unknown], rest[seen], 1e-9)[
                0
            ]

    def called(self, branch: int) -> str:
        """With its ends, if it has no name."""
        facts, branches = self.facts, self.branches
        name = facts.called(branches.table[branch], branches.element[branch])
        if name.split()[1:] != [str(branches.element[branch])]:
            return name
        ends = (facts.bus_at(node[branch]) for node in (branches.from_node, branches.to_node))
        return f"{name} ({' to '.join(ends)})"

    def _by_branch(self) -> Floats:
        facts, branches, found = self.facts, self.branches, np.zeros((2, len(self.branches)))
        ends = [(table, 0, first, "pl_mw") for table, (first, _) in END_COLUMNS.items()]
        ends += [("trafo3w", i, f"p_{side}_mw", f"pl_{side}_mw") for i, side in enumerate(WINDINGS)]
        for table, winding, power, loss in ends:
            own = branches.table == table
            if (own := own & (branches.winding == winding) if table == "trafo3w" else own).any():
                p_mw, loss_mw, shadow_price = (
                    facts.array(table, column, branches.element[own])[self.period]
                    for column in (power, loss, "shadow_price_per_mwh")
                )
                found[:, own] = (p_mw - loss_mw / 2) * (-1 if winding else 1), shadow_price
        return np.nan_to_num(found)

    def _only(self, branch: int) -> Floats:
        return 1.0 * (np.arange(len(self.branches)) == branch)

    def _ratings(self) -> list[Bottleneck]:
        branches, flow_mw, period = self.branches, self.flow_mw, self.period
        upper = flow_mw >= branches.max_flow_mw[period] - AT_LIMIT_MW
        lower = flow_mw <= branches.min_flow_mw[period] + AT_LIMIT_MW
        slope = np.abs(branches.loss.line(branches.loss.piece(flow_mw))[0])
        carried_mw = np.abs(flow_mw) + branches.loss(flow_mw) / 2
        found = []
        for i in np.flatnonzero(self.shadow_price > 0).tolist():
            rating_mw = branches.rating_mw[period, i]
            if not (upper[i] or lower[i]):
                if self.facts.pricing == "fixed":  # another winding's
                    continue
                clause = "has a shadow price under this pricing rule, though it is not full"
            elif carried_mw[i] < rating_mw - 10 * AT_LIMIT_MW:
                clause = f"is at its angle limit, with {mw(carried_mw[i])}"
            else:
                clause = f"is at its limit of {mw(rating_mw)}"
            known = (
                upper[i] != lower[i]
                and branches.table[i] != "trafo3w"
                and self.facts.pricing == "fixed"
            )
            price = self.shadow_price[i] * (1 + slope[i] / 2) * (1 if upper[i] else -1)
            found.append(
                Bottleneck(
                    "congestion",
                    i,
                    f"{self.called(i)} {clause}",
                    self._only(i),
                    price if known else np.nan,
                )
            )
        return found

    def _outages(self) -> list[Bottleneck]:
        outages, branches, period = self.facts.case.outages, self.branches, self.period
        rows, found = frame_of(self.facts.net, "res_market_security"), []
        if not len(outages) or rows.empty:
            return []
        for row in rows[(rows.period == period) & (rows.shadow_price_per_mwh > 0)].itertuples():
            lost = (branches.table[outages.branch] == row.et) & (
                branches.element[outages.branch] == row.element
            )
            outage = int(lost.argmax())
            branch, share = (
                outages.branch[outage],
                outages.share[self.facts.case.grid.topology_of[period], :, outage],
            )
            after_mw = self.flow_mw + share * self.flow_mw[branch]
            full = np.flatnonzero(np.abs(after_mw) >= branches.emergency_mw[period] - AT_LIMIT_MW)
            what = "a circuit of " * int(outages.lost[outage] < 1) + self.called(branch)
            price = row.shadow_price_per_mwh if len(full) == 1 else np.nan
            for i in full.tolist():
                limit = mw(branches.emergency_mw[period, i])
                clause = (
                    f"{self.called(i)} would be at its limit of {limit} after the loss of {what}"
                )
                weights = self._only(i) + share[i] * self._only(branch)
                found.append(
                    Bottleneck("n_minus_1", i, clause, weights, price * np.sign(after_mw[i]))
                )
        return found

    def _groups(self) -> list[Bottleneck]:
        facts, branches = self.facts, self.branches
        weights = np.zeros((len(facts.case.groups), len(branches)))
        for terms in facts.case.groups.terms:
            if len(own := np.flatnonzero(branches.table == terms.table)):
                place = dict(zip(branches.element[own], own, strict=True))
                np.add.at(
                    weights,
                    (terms.group, [place[i] for i in terms.element]),
                    terms.factor[self.period],
                )
        value, shadow_price, end = groups.state(facts, self.period)
        excess = facts.case.groups.excess(value)[self.period] > AT_LIMIT_MW
        return [
            Bottleneck(
                "group_limit",
                -1,
                groups.standing(facts, i, self.period),
                weights[i],
                shadow_price[i] * end[i] or np.nan,
                not excess[i],
            )
            for i in np.flatnonzero(weights.any(axis=1) & (shadow_price > 0)).tolist()
        ]

    def _shares(self) -> Floats:
        """How much of a MW from the reference to a node each bottleneck carries, without losses."""
        grid = self.facts.case.grid
        if not self.bottlenecks:
            return np.zeros((grid.n_nodes, 0))
        topology, rad_per_mw = (
            grid.topologies[grid.topology_of[self.period]],
            self.branches.rad_per_mw,
        )
        weights = np.column_stack([each.weights for each in self.bottlenecks])
        around = topology.circulation(rad_per_mw, topology.loops @ weights)
        return topology.paths @ (rad_per_mw[:, None] * around - weights)


def price_parts(facts: Facts, node: int, period: int, in_full: bool = False) -> list[Cause]:
    """How the price differs from that at the reference. Unless `in_full`, only if that is much."""
    energy, congestion, loss = (
        facts.by_node(f"{part}_price_per_mwh")[period, node]
        for part in ("energy", "congestion", "loss")
    )
    if not abs(congestion) + abs(loss) >= max(CENT, _NOTABLE * abs(energy) * (not in_full)):
        return []
    reference = facts.bus_at(facts.case.grid.reference[period, node])
    causes = [
        Cause(
            "reference_price",
            f"At the reference, {reference}, the price is {money(energy)}.",
            energy,
        )
    ]
    if abs(congestion) >= CENT:
        grid = facts.view(Congestion, period)
        parts = grid.shares[node] * grid.prices
        order = [i for i in np.argsort(-np.abs(parts), kind="stable") if abs(parts[i]) >= CENT]
        named = _NAMED + in_full
        named += len(order) == named + 1
        for i in order[:named]:
            cause, _, clause, *_ = grid.bottlenecks[i]
            sentence = f"{opening(clause)}, which {adds(parts[i])} the price here."
            causes.append(
                Cause("group_congestion" if cause == "group_limit" else cause, sentence, parts[i])
            )
        if others := order[named:]:
            more = counted(len(others), "more limit")
            sentence = f"Congestion at {more} {adds(parts[others].sum())} it."
            causes.append(Cause("other_congestion", sentence, parts[others].sum()))
        if abs(rest := congestion - parts.sum()) >= CENT:
            sentence = f"A limit on flows that the results do not name {adds(rest)} it."
            causes.append(Cause("other_congestion", sentence, rest))
    if abs(loss) >= CENT:
        causes.append(Cause("losses", f"Losses {adds(loss, '')} the price here.", loss))
    return causes
