"""What the hydro plants can give, and at what head."""

import numpy as np

from hydromarket.arrays import Floats, lagged
from hydromarket.verify.reading.curves import Curve, level_m
from hydromarket.verify.reading.tables import Tables


class Plants:
    """Those that the market models: none with `hydraulics=False`."""

    def __init__(self, tables: Tables) -> None:
        self.tables, self.lakes = tables, tables.water("hydro_reservoir")
        self.rows = rows = tables.water("hydro_plant")
        self.lake = self.lakes.positions(rows.reservoir)
        points = tables["hydro_curve"].points("hydro_plant") if len(rows) else {}
        self.curves = {
            i: Curve(points[each]) for i, each in enumerate(rows.index) if each in points
        }
        self.by_curve = np.isin(rows.index, [*points])

    def __len__(self) -> int:
        return len(self.rows)

    def mean_volume_hm3(self, volume_hm3: Floats) -> Floats:
        """By period and plant, from the volumes by period and reservoir."""
        return (lagged(volume_hm3, self.lakes.initial_volume_hm3) + volume_hm3)[:, self.lake] / 2

    def head_m(self, volume_hm3: Floats, release: Floats, refined: bool) -> Floats:
        """By period and plant. The chords of the levels give that of a curve, unless refined."""
        rows, lakes, mean_hm3 = self.rows, self.lakes, self.mean_volume_hm3(volume_hm3)
        forebays = self.tables["forebay_curve"].points("reservoir")
        tailraces = self.tables["tailrace_curve"].points("hydro_plant")
        volumes = np.array([lakes.min_volume_hm3.min(axis=0), lakes.max_volume_hm3.max(axis=0)])
        releases, head_m = self._release_range(), np.full(mean_hm3.shape, np.nan)
        for i, (plant, lake) in enumerate(zip(rows.index, self.lake, strict=True)):
            if plant in tailraces and lakes.index[lake] in forebays:
                chords = i in self.curves and not refined
                ends = (volumes[:, lake], releases[:, lake]) if chords else (None, None)
                above_m = level_m(forebays[lakes.index[lake]], mean_hm3[:, i], ends[0])
                below_m = level_m(tailraces[plant], release[:, lake], ends[1])
                head_m[:, i] = (above_m - below_m) * (1 - rows.head_loss_percent[i] / 100)
            elif i in self.curves:
                head_m[:, i] = self.curves[i].heads_m[0]
        return head_m

    def under_planes_mw(self, discharge: Floats, mean_hm3: Floats, spill: Floats) -> Floats:
        """By period and plant: the lowest of its planes, or infinity.

        Volume and spill have a further first axis, and each plane takes their best along it.
        """
        planes, lowest_mw = self.tables.water("hydro_plane"), np.full(discharge.shape, np.inf)
        plant = self.rows.positions(planes.hydro_plant)
        height_mw = planes.p_mw
        for slope, values in (
            (planes.mw_per_m3_per_s, discharge[None]),
            (planes.mw_per_hm3, mean_hm3),
            (planes.mw_per_spill_m3_per_s, spill),
        ):  # a value may be infinite where its slope is zero
            height_mw = height_mw + (slope * np.where(slope == 0, 0, values[..., plant])).max(0)
        np.minimum.at(lowest_mw.T, plant, height_mw.T)
        return lowest_mw

    def most_mw(self) -> Floats:
        """By period and plant: its output at the best head, or the best volume and spill."""
        lakes, cap = self.lakes, self.rows.max_discharge_m3_per_s
        soft = np.isfinite(lakes.penalty_price_per_hm3)
        volumes = (
            np.where(soft, 0, lakes.min_volume_hm3),
            np.where(soft, np.inf, lakes.max_volume_hm3),
        )
        mean_hm3 = np.array([self.mean_volume_hm3(each) for each in volumes])
        spill = np.array([lakes.min_spill_m3_per_s, lakes.max_spill_m3_per_s])[..., self.lake]
        most_mw = np.maximum(self.under_planes_mw(cap, mean_hm3, spill), 0)
        for i, curve in self.curves.items():
            most_mw[:, i] = curve.tops_mw(cap[:, i]).max(axis=0)
        return most_mw

    def _release_range(self) -> Floats:
        """By reservoir: the ends of the tailrace's chord. With no upper limit, full turbines."""
        lakes = self.lakes
        turbines = np.nan_to_num(self.rows.max_discharge_m3_per_s.max(axis=0), posinf=0)
        for i, curve in self.curves.items():
            turbines[i] = curve.points[:, 1].max()
        full = np.bincount(self.lake, turbines, len(lakes)) + lakes.min_spill_m3_per_s.max(axis=0)
        least, most = lakes.min_release_m3_per_s.min(axis=0), lakes.max_release_m3_per_s.max(axis=0)
        return np.array([least, np.where(np.isinf(most), np.maximum(full, least), most)])
