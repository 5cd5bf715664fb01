"""The links between reservoirs, and the water on its way along them."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
import scipy.sparse as sp

from hydromarket.arrays import Floats, Ints, ranges, sum_columns
from hydromarket.case.frozen import Frozen, empty_without
from hydromarket.messages import remedy
from hydromarket.tables.checks.water_rules import link_kinds
from hydromarket.tables.faults import Faults
from hydromarket.tables.inputs import Inputs


@dataclass(frozen=True)
class Parcels(Frozen):
    """Steady flows, each of which arrives at the end of its link from `begin_h` to `end_h`."""

    link: Ints
    begin_h: Floats
    end_h: Floats
    flow_m3_per_s: Floats

    def __add__(self, other: "Parcels") -> "Parcels":
        return Parcels(*map(np.append, vars(self).values(), vars(other).values()))

    def after(self, time_h: float) -> "Parcels":
        """What has not arrived by then, in hours from then."""
        begin_h, end_h = np.maximum(self.begin_h - time_h, 0), self.end_h - time_h
        left = (end_h > begin_h) & (self.flow_m3_per_s != 0)
        return Parcels(self.link[left], begin_h[left], end_h[left], self.flow_m3_per_s[left])

    def due(self, times_h: Floats, n_links: int) -> Floats:
        """By time and link, in hours of 1 m3/s: what is still to arrive."""
        left_h = np.maximum(self.end_h - np.maximum(self.begin_h, times_h[:, None]), 0)
        return sum_columns(left_h * self.flow_m3_per_s, self.link, n_links)


@dataclass(frozen=True)
class Rivers(Frozen):
    """What enters the links is `release @ of_release + discharge @ of_discharge`, or diverted."""

    element: Ints
    source: Ints
    target: Ints
    delay_h: Floats
    carries: np.ndarray
    min_flow_m3_per_s: Floats  # by period
    max_flow_m3_per_s: Floats  # by period
    of_release: sp.csr_array  # reservoir by link
    of_discharge: sp.csr_array  # plant by link
    edges_h: Floats  # when each period begins, and the last ends
    earlier: Parcels  # entered before the horizon

    def __len__(self) -> int:
        return len(self.element)

    @property
    def diversions(self) -> Ints:
        return np.flatnonzero(self.carries == "diversion")

    @cached_property
    def earlier_m3_per_s(self) -> Floats:
        """By period and link: what arrives of the water from before the horizon."""
        due = self.earlier.due(self.edges_h, len(self))
        return -np.diff(due, axis=0) / np.diff(self.edges_h)[:, None]

    @property
    def late_h(self) -> Floats:
        """By period and link: for how long water enters that arrives after the horizon."""
        beyond_h = self.edges_h[1:, None] + self.delay_h - self.edges_h[-1]
        return np.clip(beyond_h, 0, np.diff(self.edges_h)[:, None])

    @cached_property
    def routing(self) -> sp.csr_array:
        """Arrivals = routing @ flows, both flattened period by period."""
        edges_h, n_periods = self.edges_h, len(self.edges_h) - 1
        sent = self.parcels(np.ones((n_periods, len(self))))
        stop = np.minimum(np.searchsorted(edges_h, sent.end_h), n_periods)
        parcel, arrives = ranges(np.searchsorted(edges_h, sent.begin_h, "right") - 1, stop)
        until_h = np.minimum(sent.end_h[parcel], edges_h[arrives + 1])
        overlap_h = until_h - np.maximum(sent.begin_h[parcel], edges_h[arrives])
        share = np.round(overlap_h / np.diff(edges_h)[arrives], 12)
        rows = arrives * len(self) + sent.link[parcel]
        return sp.csr_array((share, (rows, parcel)), (len(sent.link),) * 2)

    def parcels(self, flow_m3_per_s: Floats) -> Parcels:
        """The flows of the first periods. Each arrives over as long a time, `delay_h` later."""
        period, link = (axis.ravel() for axis in np.indices(flow_m3_per_s.shape))
        begin_h, end_h = (self.edges_h[edge] + self.delay_h[link] for edge in (period, period + 1))
        return Parcels(link, begin_h, end_h, flow_m3_per_s.ravel())

    def arrivals(self, flow_m3_per_s: Floats) -> Floats:
        """By period and link, with the water from before the horizon."""
        own = (self.routing @ flow_m3_per_s.ravel()).reshape(flow_m3_per_s.shape)
        return own + self.earlier_m3_per_s


@empty_without("hydro_reservoir", "hydro_plant", "cascade_link", "transit_flow")
def read_rivers(inputs: Inputs, modelled: bool, faults: Faults) -> Rivers:
    """With `modelled` false there are none."""
    kept = slice(None if modelled else 0)
    links, carries = inputs["cascade_link"].iloc[kept], link_kinds(inputs).to_numpy()[kept]
    source = inputs.positions("hydro_reservoir", links.from_reservoir)
    edges_h = np.append(0, np.cumsum(inputs.duration_h))

    n_reservoirs = len(inputs["hydro_reservoir"].iloc[kept])
    of_release = (np.arange(n_reservoirs)[:, None] == source) & np.isin(
        carries, ["release", "spill"]
    )
    plants, named = inputs["hydro_plant"].iloc[kept], links.hydro_plant.to_numpy()
    feeds = plants.reservoir.to_numpy()[:, None] == links.from_reservoir.to_numpy()
    feeds &= np.isnan(named) | (plants.index.to_numpy()[:, None] == named)
    sign = 1.0 * (carries == "discharge") - (carries == "spill")
    earlier = _initial_flows(inputs, edges_h) + _transit_flows(inputs, faults)
    return Rivers(
        element=links.index.to_numpy(),
        source=source,
        target=inputs.positions("hydro_reservoir", links.to_reservoir),
        delay_h=inputs.values("cascade_link", "delay_h")[kept],
        carries=carries,
        min_flow_m3_per_s=inputs.series("cascade_link", "min_flow_m3_per_s")[:, kept],
        max_flow_m3_per_s=inputs.series("cascade_link", "max_flow_m3_per_s")[:, kept],
        of_release=sp.csr_array(1.0 * of_release),
        of_discharge=sp.csr_array(feeds * sign),
        edges_h=edges_h,
        earlier=earlier.after(0 if modelled else np.inf),
    )


def _initial_flows(inputs: Inputs, edges_h: Floats) -> Parcels:
    """The last period's flow goes on if the delay outlasts the horizon."""
    flow_m3_per_s = inputs.series("cascade_link", "initial_flow_m3_per_s")
    period, link = (axis.ravel() for axis in np.indices(flow_m3_per_s.shape))
    delay_h = inputs.values("cascade_link", "delay_h")[link]
    end_h = np.minimum(np.append(edges_h[1:-1], np.inf)[period], delay_h)
    return Parcels(link, edges_h[period], end_h, flow_m3_per_s.ravel())


def _transit_flows(inputs: Inputs, faults: Faults) -> Parcels:
    rows = inputs["transit_flow"]
    problem = "runs on into the horizon, whose flows the market decides" + remedy("shorten it")
    faults.flag("transit_flow", rows.duration_h, rows.start_h + rows.duration_h > 1e-6, problem)
    link = inputs.positions("cascade_link", rows.cascade_link)
    begin_h = rows.start_h.to_numpy() + inputs.values("cascade_link", "delay_h")[link]
    return Parcels(
        link, begin_h, begin_h + rows.duration_h.to_numpy(), rows.flow_m3_per_s.to_numpy()
    )
