"""The declaration of the result tables. Each also has the columns `period` and `element`."""

SUMMARY = "res_market"

_STATION = {
    "p_mw": "output",
    "on": "whether it is on; in a start-up or shut-down trajectory it is not",
    "startup": "whether it starts in this period",
}
_BLOCK = {"p_mw": "accepted part of the block; `element` is the row's index"}
_LOADING = {
    "loading_percent": "power at the fuller end, against the nominal rating",
    "shadow_price_per_mwh": "welfare from one more MW of rating, for an hour",
}
_ENDS = {
    "p_from_mw": "power into the from end",
    "p_to_mw": "power into the to end",
    "pl_mw": "loss",
}

RESULT_COLUMNS = {
    "bus": {
        "price_per_mwh": "nodal price; NaN where nothing can trade",
        "energy_price_per_mwh": "the part that is the price at the island's slack or first bus",
        "loss_price_per_mwh": "the part due to losses",
        "congestion_price_per_mwh": "the part due to ratings",
        "va_degree": "voltage angle",
    },
    "gen": _STATION,
    "sgen": _STATION,
    "ext_grid": _STATION,
    "load": {"p_mw": "power served", "unserved_mw": "fixed demand that is not served"},
    "offer": _BLOCK,
    "bid": _BLOCK,
    "block_order": {"p_mw": "accepted power", "accepted": "whether the order is accepted"},
    "power_reserve": {
        "p_mw": "capacity held, also in the products that count toward it",
        "shortage_mw": "required but not held",
        "price_per_mwh": "paid for each MW and hour held",
    },
    "power_reserve_offer": {"p_mw": "capacity held"},
    "storage": {
        "p_mw": "power, positive while charging",
        "e_mwh": "energy at the end of the period",
        "soc_percent": "that energy against the table's `max_e_mwh`",
    },
    "line": _ENDS | _LOADING,
    "impedance": _ENDS | _LOADING,
    "switch": _ENDS,
    "dcline": _ENDS,
    "trafo": {
        "p_hv_mw": "power into the high voltage side",
        "p_lv_mw": "power into the low voltage side",
        "pl_mw": "loss",
        **_LOADING,
    },
    "trafo3w": {
        **{f"p_{side}_mw": f"power into the {side} side" for side in ("hv", "mv", "lv")},
        **{f"pl_{side}_mw": f"loss in the {side} winding" for side in ("hv", "mv", "lv")},
        "pl_mw": "loss",
        **_LOADING,
    },
    "hydro_plant": {
        "p_mw": "output",
        "discharge_m3_per_s": "flow through the turbines",
        "head_m": "net head, also while off; NaN for a plant with planes and without levels",
    },
    "hydro_reservoir": {
        "volume_hm3": "volume at the end of the period",
        "release_m3_per_s": "discharge plus spill",
        "spill_m3_per_s": "release that bypasses the turbines",
        "water_value_per_hm3": "welfare from one more hm3 of inflow in this period",
        "volume_excess_hm3": "how far the volume is beyond a limit, at the penalty price",
        "release_excess_m3_per_s": "how far the release is beyond a limit, at the penalty price",
    },
    "cascade_link": {
        "flow_m3_per_s": "flow that enters the link",
        "arrival_m3_per_s": "flow that arrives downstream",
        "in_transit_hm3": "water on its way at the end of the period",
    },
    "hydro_pump": {"p_mw": "power taken", "flow_m3_per_s": "water lifted"},
    "group_limit": {
        "value": "the sum; over a day, a week or the horizon, that total in each of its periods",
        "excess": "how far that lies above `max_value` or below `min_value`",
        "shadow_price": "welfare from loosening the limit by one unit, for an hour",
    },
}

# Results whose rows are for elements of several tables. These are all of their columns.
LIST_COLUMNS = {
    "settlement": {
        "et": "the participant's table, or an account of the market itself",
        "element": "index in that table",
        "energy_mwh": "energy sold; negative if bought",
        "energy_revenue": "received for that energy",
        "reserve_revenue": "received for reserve",
        "revenue": "the sum of those two",
        "cost": "cost as offered, with starts and no-load",
        "worth": "the accepted bids, at their own prices",
        "profit": "revenue plus worth less cost",
        "make_whole": "the payment that would cover its loss, if the market chose its schedule",
        "lost_opportunity": "with that option: how much more its own best schedule would earn",
    },
    "security": {
        "period": "index in `period`",
        "et": "the table of the branch that is lost",
        "element": "index in that table",
        "splits_grid": "whether the loss splits the grid; if so, the next columns are empty",
        "limiting_et": "the table of the branch that is fullest afterwards",
        "limiting_element": "index in that table",
        "flow_mw": "its flow afterwards",
        "loading_percent": "that flow against its rating after an outage",
        "shadow_price_per_mwh": "welfare from one more MW of every rating after this outage",
    },
    "limit": {
        "period": "index in `period`; a limit on a total stands in each period that it covers",
        "et": "the table of the element that the limit belongs to",
        "element": "index in that table",
        "limit": "the column that sets the limit",
        "value": "the limit in that period, in the column's unit",
        "shadow_price": "welfare from loosening it by one unit; for a power or a flow, for an hour",
    },
    "window": {
        "first_period": "the first period of a window of `clear_rolling`",
        "last_period": "the last that is kept",
        "last_period_seen": "the last of the look-ahead",
        "status": "the status of the window's own clearing",
        "gap": "its proven gap, given the days before it",
        "seconds": "time taken",
    },
}

# The columns for the power into a branch's from and to end.
END_COLUMNS = {
    "line": ("p_from_mw", "p_to_mw"),
    "impedance": ("p_from_mw", "p_to_mw"),
    "switch": ("p_from_mw", "p_to_mw"),
    "trafo": ("p_hv_mw", "p_lv_mw"),
}
WINDINGS = ("hv", "mv", "lv")
