"""The declaration of the result tables. Each also has the columns `period` and `element`."""

SUMMARY = "res_market"

_STATION = {
    "p_mw": "output",
    "on": "whether it runs",
    "startup": "whether it starts in this period",
}
_BLOCK = {"p_mw": "accepted part of the block; `element` is the row's index"}
_LOADING = {"loading_percent": "power at the fuller end, against the nominal rating"}
_ENDS = {
    "p_from_mw": "power into the from end",
    "p_to_mw": "power into the to end",
    "pl_mw": "loss",
}

RESULT_COLUMNS = {
    "bus": {
        "price_per_mwh": "nodal price; NaN where nothing can trade",
        "va_degree": "voltage angle",
    },
    "gen": _STATION,
    "sgen": _STATION,
    "ext_grid": _STATION,
    "load": {"p_mw": "power served", "unserved_mw": "fixed demand that is not served"},
    "offer": _BLOCK,
    "bid": _BLOCK,
    "storage": {
        "p_mw": "positive while charging",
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
        "head_m": "net head, also while off",
    },
    "hydro_reservoir": {
        "volume_hm3": "volume at the end of the period",
        "release_m3_per_s": "discharge plus spill",
        "spill_m3_per_s": "release that passes the turbines by",
        "water_value_per_hm3": "welfare from one more hm3 of inflow in this period",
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
