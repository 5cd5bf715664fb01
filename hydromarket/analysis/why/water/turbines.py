"""A plant's output against its discharge, as the clearing saw it."""

from functools import cached_property

import numpy as np

from hydromarket.analysis.why.facts import NEAR, Facts
from hydromarket.analysis.why.margin import Limit
from hydromarket.analysis.why.words import amount, flow, mw
from hydromarket.arrays import Floats
from hydromarket.case.water.curves import by_head
from hydromarket.case.water.physics import REFINED_END_PERCENT, read_physics

_TRIANGLES = [[0, 1, 2], [1, 2, 3], [0, 1, 3], [0, 2, 3]]  # of a cell's four corners
_SAMPLES = 41  # of the discharge of a plant with planes
_NEAR_BEND = 0.02  # of the range of discharge


class Turbines:
    """Of all plants. Arrays are by period and plant."""

    def __init__(self, facts: Facts) -> None:
        self.facts, self.plants = facts, facts.case.plants
        self.physics = read_physics(facts.inputs, self.plants)
        self.discharge = facts.array("hydro_plant", "discharge_m3_per_s")
        self.head_m = facts.array("hydro_plant", "head_m")
        self.ends = self.plants.ends(np.arange(len(self.plants)), np.nan_to_num(self.head_m))
        volume_hm3 = facts.array("hydro_reservoir", "volume_hm3")
        self.mean_hm3 = facts.case.reservoirs.mean_volume_hm3(volume_hm3)

    @cached_property
    def drop_m(self) -> Floats:
        """The head lost for each m3/s more of release."""
        heads_m = (self.physics if self.facts.refined else self.plants).head_m
        release = self.facts.array("hydro_reservoir", "release_m3_per_s")
        return (heads_m(self.mean_hm3, release) - heads_m(self.mean_hm3, release + NEAR)) / NEAR

    def output_mw(
        self, plant: int, period: int, turbined: Floats, released: Floats, upper: bool = True
    ) -> Floats:
        """With this much more discharge and release. It goes straight on beyond the curve.

        Within a cell the output may lie between two surfaces, of which this is the `upper`.
        """
        plants, discharge = self.plants, self.discharge[period, plant] + turbined
        if plant not in plants.curves:
            planes, lake = plants.planes, plants.reservoir[plant]
            spill = self.facts.array("hydro_reservoir", "spill_m3_per_s")[period, lake]
            own = planes.plant == plant
            heights_mw = (
                (planes.p_mw + planes.mw_per_hm3 * self.mean_hm3[period, lake])[own, None]
                + planes.mw_per_m3_per_s[own, None] * discharge
                + planes.mw_per_spill_m3_per_s[own, None] * (spill + released - turbined)
            )
            return heights_mw.min(axis=0)
        head_m = self.head_m[period, plant] - self.drop_m[period, plant] * released
        if self.facts.refined:
            least, most = plants.ends(np.array(plant), head_m)[:2]
            along = (discharge - least) / (most - least)
            return self.physics.operating_point(plant, head_m, along)[1]
        if not plants.by_head[plant]:
            return np.interp(discharge, *plants.curves[plant][:, 1:].T)
        p_mw, outside = self._on_triangles(plant, head_m, discharge)
        nearest = np.where(outside <= outside.min(axis=(0, 1)) + 1e-9, p_mw, np.nan)
        return (np.nanmax if upper else np.nanmin)(nearest, axis=(0, 1))

    def to_bend(self, plant: int, period: int, way: int) -> float:
        """`refine` stops near a bend rather than on it. How far off one is that way, or else 0."""
        if not self.facts.refined or plant not in self.plants.curves:
            return 0.0
        bends = self._bends(plant, period)
        ahead = way * (bends[1:-1] - self.discharge[period, plant])
        return ahead[ahead < _NEAR_BEND * np.ptp(bends)].max(initial=0)

    def _bends(self, plant: int, period: int) -> Floats:
        """The discharges of its curve's points, at the present head."""
        least, most = self.ends[:2, period, plant]
        curves = by_head(self.plants.curves[plant])
        along = np.concatenate([(each[:, 1] - each[0, 1]) / np.ptp(each[:, 1]) for each in curves])
        return least + np.unique(along) * (most - least)

    def between_pieces(self, plant: int, period: int) -> bool:
        """Whether it runs where two cells of its curve meet."""
        if plant not in self.plants.curves or self.facts.refined:
            return False
        discharge = self.discharge[period, [plant]]
        if not self.plants.by_head[plant]:
            return bool((np.abs(self.plants.curves[plant][1:-1, 1] - discharge) < NEAR).any())
        outside = self._on_triangles(plant, self.head_m[period, [plant]], discharge)[1]
        return bool((outside.min(axis=1) < 1e-6).sum() > 1)

    def _on_triangles(self, plant: int, head_m: Floats, discharge: Floats) -> tuple[Floats, Floats]:
        """By cell, triangle and point: the output on its plane, and how far outside it that is."""
        cells = self.plants.cells
        own = cells.plant == plant
        own &= (cells.band_mw == cells.band_mw[own][0]).all(axis=1)  # each band repeats the cells
        h, q, p = (
            each[own][:, _TRIANGLES]
            for each in (cells.head_m, cells.discharge_m3_per_s, cells.p_mw)
        )
        weights = np.linalg.pinv(np.stack([h - h.min(), q, np.ones(h.shape)], axis=2)) @ np.array(
            [head_m - h.min(), discharge, np.ones(len(head_m))]
        )
        return (p[..., None] * weights).sum(axis=2), np.maximum(-weights.min(axis=2), 0)

    def range_while_off(self, plant: int, period: int, spare: float) -> tuple[Floats, Floats]:
        """Discharges at which it could run, and their outputs. It takes `spare` spill first."""
        plants, cap = self.plants, self.plants.max_discharge_m3_per_s[period, plant]
        if plant in plants.curves:
            discharge = np.unique(np.minimum(self._bends(plant, period), cap))
        else:
            slopes = plants.planes.mw_per_m3_per_s[plants.planes.plant == plant]
            most_mw = self.facts.case.stations.max_p_mw[
                period, self.facts.case.plant_station[plant]
            ]
            most = cap if np.isfinite(cap) else 2 * most_mw / slopes[slopes > 0].min(initial=1e9)
            discharge = np.linspace(0, most, _SAMPLES)
        released = np.maximum(discharge - spare, 0)
        return discharge, self.output_mw(plant, period, discharge, released)

    def head_beyond_curve(self, plant: int, period: int) -> list[Limit]:
        """Of a plant that is off. Its own discharge would lower the head."""
        if not self.plants.by_head[plant]:
            return []
        lowest_m, highest_m = self.plants.curves[plant][[0, -1], 0]
        head_m, drop_m = self.head_m[period, plant], self.drop_m[period, plant]
        spill = self.facts.array("hydro_reservoir", "spill_m3_per_s")[period]
        least, most = self.ends[:2, period, plant]
        best_m = head_m - drop_m * max(least - spill[self.plants.reservoir[plant]], 0)
        if best_m > lowest_m - NEAR and head_m - drop_m * most < highest_m + NEAR:
            return []
        shown = (
            f"running would lower its head to {amount(best_m, 'm')},"
            if lowest_m <= head_m <= highest_m
            else f"its head of {amount(head_m, 'm')} is"
        )
        span = f"{amount(lowest_m)} to {amount(highest_m, 'm')}"
        return [Limit("head", f"{shown} outside the {span} that its curve covers")]

    def limits(self, plant: int, period: int, way: int, p_mw: float) -> list[Limit]:
        """Those on moving up (1) or down (-1)."""
        plants, discharge = self.plants, self.discharge[period, plant]
        head_m, found = self.head_m[period, plant], []
        if way > 0:
            cap = plants.max_discharge_m3_per_s[period, plant]
            clause = f"its turbines may take no more than {flow(discharge)}"
            found.append(Limit("max_discharge", clause, cap - discharge))
        if plant in plants.curves:
            end, end_mw = self.ends[int(way > 0) :: 2, period, plant]
            room = way * (end - discharge)
            if self.facts.refined:  # it keeps to the curve's outputs too, within its tolerance
                at_end_mw = way * (end_mw - p_mw) <= REFINED_END_PERCENT / 100 * end_mw
                room = 0 if at_end_mw or room <= REFINED_END_PERCENT / 100 * end else room
            at_head = f" at a head of {amount(head_m, 'm')}" if plants.by_head[plant] else ""
            if way > 0:
                clause = f"its turbines can give no more{at_head}"
                found.append(Limit("head" if at_head else "max_output", clause, room))
            else:
                clause = f"its turbines cannot run on less than {flow(discharge)}{at_head}"
                found.append(Limit("min_output", clause if discharge > NEAR else "", room))
        if plants.by_head[plant] and self.drop_m[period, plant] > 0:
            end_m = plants.curves[plant][0 if way > 0 else -1, 0]
            clause = (
                f"its head of {amount(head_m, 'm')} is at the end of its curve, and "
                f"{'more release would lower' if way > 0 else 'less release would raise'} it"
            )
            found.append(Limit("head", clause, way * (head_m - end_m)))
        return found

    def zone_limits(self, plant: int, way: int, p_mw: float) -> list[Limit]:
        return [
            Limit("forbidden_zone", f"it may not run between {amount(lower_mw)} and {mw(upper_mw)}")
            for lower_mw, upper_mw in self.zones_mw(plant)
            if abs(p_mw - (lower_mw if way > 0 else upper_mw)) <= NEAR
        ]

    def zones_mw(self, plant: int) -> Floats:
        zones = self.facts.inputs["forbidden_zone"]
        own = zones.hydro_plant.to_numpy() == self.plants.element[plant]
        return np.column_stack([zones.min_p_mw.to_numpy()[own], zones.max_p_mw.to_numpy()[own]])

    @cached_property
    def range_mw(self) -> Floats:
        """The least and the most output that reserve may count on, at the present head."""
        plants, head_m = self.plants, np.nan_to_num(self.head_m)
        on_curve_mw = (self.physics if self.facts.refined else plants).range_mw(head_m)
        spill = self.facts.array("hydro_reservoir", "spill_m3_per_s")
        full_mw = plants.planes.allowed_mw(
            plants.max_discharge_m3_per_s,
            self.mean_hm3[:, plants.reservoir],
            spill[:, plants.reservoir],
        )
        return np.where(plants.by_curve, on_curve_mw, [np.zeros(full_mw.shape), full_mw])
