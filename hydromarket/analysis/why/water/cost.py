"""What a plant's water costs, and the limits on its flow.

More discharge is either more release, which costs the reservoir's water value less what the water
is worth where it arrives, or less spill, which leaves the release as it is.
"""

from functools import cached_property

import numpy as np

from hydromarket.analysis.why import groups
from hydromarket.analysis.why.facts import NEAR, Facts
from hydromarket.analysis.why.margin import Limit, Margin, Part, Side, binding, own_blocks
from hydromarket.analysis.why.water.turbines import Turbines
from hydromarket.analysis.why.words import CENT, Cause, amount, flow, listed, money, opening
from hydromarket.arrays import Floats, sum_columns
from hydromarket.case.water.reservoirs import HM3_PER_M3_PER_S_H

NEAR_HM3 = 1e-5
_STEP = 2e-3  # m3/s, for slopes; past the rounding of a result that lies at a kink


class Water:
    """Arrays are by period and reservoir. `released` says whether the release moves."""

    def __init__(self, facts: Facts) -> None:
        self.facts, self.lakes, self.rivers = facts, facts.case.reservoirs, facts.case.rivers
        self.lake_of = facts.case.plants.reservoir

    @cached_property
    def turbines(self) -> Turbines:
        return Turbines(self.facts)

    def result(self, column: str) -> Floats:
        return self.facts.array("hydro_reservoir", column)

    def called(self, lake: int) -> str:
        return self.facts.called("hydro_reservoir", self.lakes.element[lake])

    @cached_property
    def final_value(self) -> Floats:
        """By reservoir, per hm3 left at the end. Where cuts tie, the last water value decides."""
        future = self.facts.case.future
        if not len(future.cut_cost):
            return future.value_per_hm3
        on_its_way = self.facts.array("cascade_link", "in_transit_hm3")[-1:]
        arriving = sum_columns(on_its_way, self.rivers.target, len(self.lakes))[0]
        cuts = future.cuts(self.result("volume_hm3")[-1] + arriving)
        highest = cuts >= cuts.max() - CENT - 1e-11 * abs(cuts.max())
        values = future.value_per_hm3 + future.cut_value_per_hm3[highest]
        return np.clip(self.result("water_value_per_hm3")[-1], values.min(0), values.max(0))

    @cached_property
    def link_value(self) -> Floats:
        """By period and link, per hm3 that enters: its worth where and when it arrives."""
        rivers, hours = self.rivers, self.facts.case.hours
        there = self.result("water_value_per_hm3")[:, rivers.target]
        arrived = (rivers.routing.T @ (hours * there).ravel()).reshape(there.shape)
        return (arrived + rivers.late_h * self.final_value[rivers.target]) / hours

    @cached_property
    def _carried(self) -> Floats:
        """By `released`, plant and link: the flow that one more m3/s of discharge adds."""
        turbined = self.rivers.of_discharge.toarray()
        return np.array([turbined, turbined + self.rivers.of_release.toarray()[self.lake_of]])

    def spare(self, lake: int, period: int, way: int = 1) -> float:
        """How far the spill can fall for more discharge (1), or rise for less (-1)."""
        limit = self.lakes.min_spill_m3_per_s if way > 0 else self.lakes.max_spill_m3_per_s
        return max(way * (self.result("spill_m3_per_s") - limit)[period, lake], 0)

    def spills(self, lake: int, period: int) -> bool:
        """Whether its spill is free to move both ways."""
        return min(self.spare(lake, period, way) for way in (1, -1)) > NEAR

    def cost_per_hm3(self, plant: int, period: int, released: bool) -> float:
        own = self.result("water_value_per_hm3")[period, self.lake_of[plant]]
        return own * released - self.link_value[period] @ self._carried[int(released), plant]

    def factors(self, plant: int, period: int, released: bool) -> Floats:
        """By group limit: how its sum grows with one more m3/s of discharge."""
        facts, lake = self.facts, self.lakes.element[self.lake_of[plant]]
        terms = [
            (1, "hydro_plant", "discharge_m3_per_s", facts.case.plants.element[plant]),
            (1, "hydro_reservoir", "release_m3_per_s", lake)
            if released
            else (-1, "hydro_reservoir", "spill_m3_per_s", lake),
        ]
        carried = self._carried[int(released), plant]
        for link in np.flatnonzero(carried):
            terms.append(
                (carried[link], "cascade_link", "flow_m3_per_s", self.rivers.element[link])
            )
        found = [sign * groups.factors(facts, et, name, i, period) for sign, et, name, i in terms]
        return np.sum(found, axis=0)

    def cost_per_h(self, plant: int, period: int, released: bool) -> float:
        """Of one m3/s of discharge, with what group limits charge for it."""
        charge = groups.charge(self.facts, self.factors(plant, period, released), period)
        return HM3_PER_M3_PER_S_H * self.cost_per_hm3(plant, period, released) + charge

    def part(self, plant: int, period: int, released: bool, m3_per_s_per_mw: float) -> Part:
        lake, cost = self.lake_of[plant], self.cost_per_hm3(plant, period, released)
        own = self.result("water_value_per_hm3")[period, lake]
        yields = ""
        if m3_per_s_per_mw > 0 and abs(cost) >= CENT:
            mwh_per_hm3 = 1 / (HM3_PER_M3_PER_S_H * m3_per_s_per_mw)
            yields = f", and one hm3 gives {amount(mwh_per_hm3, 'MWh')} at this output"
        if released:
            links = np.flatnonzero(self._carried[1, plant])
            below = listed([self.called(i) for i in self.rivers.target[links]] or [""])
            there = f", against {money(own - cost)} when it reaches {below}" if below else ""
            if late_h := self.rivers.late_h[period, links].max(initial=0):
                partly = "partly " * bool(late_h < self.facts.case.duration_h[period])
                there += f" {partly}after the horizon"
            worth = f"is worth {self.facts.priced(own, 'hm3')}"
            sentence = f"Water in {self.called(lake)} {worth}{there}{yields}."
        elif yields:
            worth = f"{self.facts.priced(abs(cost), 'hm3')} {'more' if cost > 0 else 'less'}"
            sentence = (
                f"{opening(self.spilling(lake, period))}, but spill takes another way, where it is "
                f"worth {worth}{yields}."
            )
        else:
            sentence = f"Its water costs nothing, since {self.spilling(lake, period)}."
        per_mwh = HM3_PER_M3_PER_S_H * cost * m3_per_s_per_mw
        return Part(Cause("water", sentence, per_mwh), "its water")

    def part_beyond_spill(
        self, plant: int, period: int, spilled: float, discharge: float, p_mw: float
    ) -> Part:
        """The mean cost of a discharge of which some would otherwise be spilled."""
        (_, sentence, per_mwh), label = self.part(plant, period, True, discharge / p_mw)
        instead = self.part(plant, period, False, spilled / p_mw).cause.per_mwh
        sentence += f" Of its {flow(discharge)}, {amount(spilled)} are spilled anyway."
        return Part(Cause("water", sentence, per_mwh * (1 - spilled / discharge) + instead), label)

    def spilling(self, lake: int, period: int) -> str:
        spill = f"spills {flow(self.result('spill_m3_per_s')[period, lake])}"
        if (
            self.result("volume_hm3")[period, lake]
            > self.lakes.max_volume_hm3[period, lake] - NEAR_HM3
        ):
            return f"{self.called(lake)} is full and {spill}"
        if forced := binding(self.release_limits(lake, period, -1)):
            return f"{forced[0].clause}, and {spill}"
        return f"{self.called(lake)} {spill} anyway"

    def release_limits(self, lake: int, period: int, way: int) -> list[Limit]:
        """Those on releasing more (1) or less (-1), with the other periods as they are."""
        lakes, name, when = self.lakes, self.called(lake), self.facts.when
        release = self.result("release_m3_per_s")[:, lake]
        step = self.facts.case.duration_h * lakes.release_ramp_m3_per_s_per_h[:, lake]
        limit = (lakes.max_release_m3_per_s if way > 0 else lakes.min_release_m3_per_s)[
            period, lake
        ]
        found = []
        if 0 < limit < np.inf or (way > 0 and limit == 0):
            rule = "may release at most" if way > 0 else "must release at least"
            penalty = " or pay its penalty" if lakes.soft[lake] else ""
            room = way * (limit - release[period])
            found.append(Limit("release_limit", f"{name} {rule} {flow(limit)}{penalty}", room))
        before = release[period - 1] if period else lakes.initial_release_m3_per_s[lake]
        up, down = ("rise", "fall")[::way]
        if np.isfinite(step[period] + before):
            clause = (
                f"the release of {name} can {up} by at most {flow(step[period])} from the "
                f"{flow(before)} {f'of {when(period - 1)}' if period else 'before the horizon'}"
            )
            room = step[period] - way * (release[period] - before)
            found.append(Limit("release_ramp", clause, room, yields=period > 0))
        if period + 1 < len(step) and np.isfinite(step[period + 1]):
            after = release[period + 1]
            clause = (
                f"the release of {name} can {down} by at most {flow(step[period + 1])} to the "
                f"{flow(after)} of {when(period + 1)}"
            )
            room = step[period + 1] - way * (release[period] - after)
            found.append(Limit("release_ramp", clause, room, yields=True))
        return found

    def flow_limits(self, plant: int, period: int, way: int, released: bool) -> list[Limit]:
        """Those of the release and the links on more (1) or less (-1) discharge."""
        rivers, carried = self.rivers, way * self._carried[int(released), plant]
        found = self.release_limits(self.lake_of[plant], period, way) if released else []
        for link in np.flatnonzero(carried):
            up = carried[link] > 0
            limit = (rivers.max_flow_m3_per_s if up else rivers.min_flow_m3_per_s)[period, link]
            if np.isfinite(limit) and (up or limit > 0):
                now = self.facts.array("cascade_link", "flow_m3_per_s")[period, link]
                rule = "may carry at most" if up else "must carry at least"
                clause = f"the link to {self.called(rivers.target[link])} {rule} {flow(limit)}"
                found.append(Limit("link_limit", clause, carried[link] * (limit - now)))
        return found

    def add_to(self, margin: Margin, plant: int, period: int, p_mw: float, per_mw: Floats) -> None:
        """Adds its water and its group limits, whose factors on output are `per_mw`."""
        lake, turbines = self.lake_of[plant], self.turbines
        released, still = not self.spills(lake, period), np.zeros(1)
        by_curve = plant in turbines.plants.curves
        slack = p_mw < turbines.output_mw(plant, period, still, still)[0] - NEAR
        slack &= not (by_curve and self.facts.refined)  # the true curve is a single surface
        lowest = by_curve and (
            p_mw < turbines.output_mw(plant, period, still, still, upper=False)[0] + NEAR
        )
        for way, side in ((1, margin.more), (-1, margin.less)):
            side.limits += turbines.zone_limits(plant, way, p_mw)
            if slack and (way > 0 or not lowest):
                sentence = "Its water costs nothing, since its discharge could give more output."
                side.parts.append(Part(Cause("water", sentence, 0.0), "its water"))
                groups.add_groups(self.facts, side, per_mw, period)
                continue
            side.limits += binding(turbines.limits(plant, period, way, p_mw))
            slope = self._slope(plant, period, way, released, not slack)
            if slope <= 1e-6:
                if way > 0 and not side.limits:
                    side.limits.append(Limit("head", "more water would give no more output"))
                slope = max(self._slope(plant, period, -way, released, not slack), 0) or np.inf
            before = side.per_mwh + groups.charge(self.facts, per_mw, period)
            side.parts.append(self.part(plant, period, released, 1 / slope))
            self._add_neighbours(side, plant, period, way * _STEP, released, slope)
            weights = per_mw + self.factors(plant, period, released) / slope
            groups.add_groups(self.facts, side, weights, period)
            side.limits += self._stopping(margin.price - before, plant, period, way, released)
        margin.between_pieces = turbines.between_pieces(plant, period)
        room_hm3 = np.ptp([self.lakes.min_volume_hm3[:, lake], self.lakes.max_volume_hm3[:, lake]])
        margin.follows_river = bool(released and not slack and room_hm3 <= NEAR_HM3)

    def _slope(
        self, plant: int, period: int, way: int, released: bool, upper: bool = True
    ) -> float:
        """MW for each m3/s. It counts the head that the plant's own release costs it."""
        steps = way * (self.turbines.to_bend(plant, period, way) + _STEP * np.array([1, 2]))
        p_mw = self.turbines.output_mw(plant, period, steps, steps * released, upper)
        return float(np.diff(p_mw)[0] / np.diff(steps)[0])

    def _stopping(
        self, gain: float, plant: int, period: int, way: int, released: bool
    ) -> list[Limit]:
        """The limits on flow that bind, as far as the spill offers no way around them."""
        found = binding(self.flow_limits(plant, period, way, released))
        if not (found and released and self.spare(self.lake_of[plant], period, way) > NEAR):
            return found
        slope = self._slope(plant, period, way, False)
        around = way * (gain * slope - self.cost_per_h(plant, period, False)) > CENT * slope
        return [] if around and not binding(self.flow_limits(plant, period, way, False)) else found

    def _add_neighbours(
        self, side: Side, plant: int, period: int, step: float, released: bool, slope: float
    ) -> None:
        """The other plants on its reservoir lose head as the tailrace rises."""
        facts, stations, lost = self.facts, self.facts.case.stations, 0.0
        for station, other in facts.plant_of.items():
            beside = other != plant and self.lake_of[other] == self.lake_of[plant]
            if not beside or (p_mw := facts.p_mw[period, station]) <= NEAR:
                continue
            # Less spill acts on planes as less release does, and not at all on a curve.
            moved = released if other in self.turbines.plants.curves else released - 1
            change_mw = np.diff(
                self.turbines.output_mw(other, period, np.zeros(2), step * moved * np.array([1, 2]))
            )[0]
            start_mw, _, offers = own_blocks(stations, station, period)
            if p_mw < stations.max_p_mw[period, station] - NEAR and len(offers):
                worth = (
                    facts.price[period, stations.node[station]] - offers[start_mw < p_mw][-1:].sum()
                )
            else:  # it makes up for the head with more water
                own_slope = max(self._slope(other, period, -1, released), 1e-6)
                worth = self.cost_per_h(other, period, released) / own_slope
            lost -= worth * change_mw / step / slope
        if abs(lost) >= CENT / 10:
            sentence = "Its flow also changes the head of the other plants on its reservoir."
            side.parts.append(Part(Cause("tailrace", sentence, lost), "the head of its neighbours"))
