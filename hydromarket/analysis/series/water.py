"""The reservoirs' volumes, and the water that leaves them."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from hydromarket.analysis.series.cleared import Cleared
from hydromarket.case.water.reservoirs import HM3_PER_M3_PER_S_H


def volumes_hm3(cleared: Cleared) -> pd.DataFrame:
    """By edge of the periods and reservoir, so the first row is the initial volume."""
    at_ends = cleared.result("hydro_reservoir", "volume_hm3")
    initial = cleared.inputs.values("hydro_reservoir", "initial_volume_hm3")
    return pd.DataFrame(np.vstack([initial, at_ends]), columns=at_ends.columns)


def water_hm3(cleared: Cleared, flow: str) -> pd.Series:
    """By reservoir: the total of a result in m3/s."""
    return HM3_PER_M3_PER_S_H * cleared.timeline.total(cleared.result("hydro_reservoir", flow))


def fill_percent(cleared: Cleared, reservoirs: Sequence[int]) -> pd.DataFrame:
    """By edge and name: from the lowest limit, 0, to the highest, 100. Without fixed volumes."""
    least_hm3 = cleared.series("hydro_reservoir", "min_volume_hm3").min()
    range_hm3 = cleared.series("hydro_reservoir", "max_volume_hm3").max() - least_hm3
    percent = 100 * (volumes_hm3(cleared) - least_hm3) / range_hm3.where(range_hm3 > 0)
    storing = [reservoir for reservoir in reservoirs if range_hm3[reservoir] > 0]
    return cleared.named("hydro_reservoir", percent[storing])
