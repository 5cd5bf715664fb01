"""A small invented market: a river in the north, and the towns and thermal units in the south.

The line from Millford to Southgate is full in the evening, which parts the prices of the zones.
The reservoirs must end the day nearly as full as they began it, so the inflows matter.
"""

from typing import Any

Rows = list[dict[str, Any]]

_DAY = "2026-03-10"
# By hour, in percent of each load's peak and of the wind farm's capacity.
_TOWN = "56 53 51 50 51 56 66 77 83 85 85 84 82 81 80 81 85 93 100 99 93 83 71 61"
_WORKS = "80 80 80 80 80 84 92 100 100 100 100 100 96 100 100 100 100 96 92 88 84 80 80 80"
_WIND = "68 72 75 74 70 64 57 50 44 40 37 35 34 33 31 28 25 22 20 22 30 41 52 61"


def example_rows() -> dict[str, Rows]:
    """By sheet."""
    return {
        "market": [{"name": "Alder Valley", "currency": "EUR"}],
        **_grid(),
        "hydro": _river(),
        **_stations(),
        "load": _rows(
            "name bus type owner",
            ("Millford Works", "Millford", "industry", "Millford Metals"),
            ("Southgate City", "Southgate", "town", "City Supply"),
            ("Eastport Town", "Eastport", "town", "City Supply"),
        ),
        "load.p_mw": _series(
            {
                "Millford Works": (100, _WORKS),
                "Southgate City": (500, _TOWN),
                "Eastport Town": (200, _TOWN),
            }
        ),
        "sgen.max_p_mw": _series({"Gull Ridge Wind": (150, _WIND)}),
    }


def _grid() -> dict[str, Rows]:
    return {
        "bus": _rows(
            "name vn_kv zone",
            ("Highlake", 220, "North"),
            ("Millford", 220, "North"),
            ("Southgate", 220, "South"),
            ("Eastport", 220, "South"),
        ),
        "line": _rows(
            "name from_bus to_bus length_km x_ohm_per_km r_ohm_per_km max_p_mw",
            ("Valley line", "Highlake", "Millford", 40, 0.4, 0.04, 400),
            ("South link", "Millford", "Southgate", 90, 0.4, 0.04, 210),
            ("Hill line", "Highlake", "Eastport", 160, 0.4, 0.04, 250),
            ("Coast line", "Eastport", "Southgate", 50, 0.4, 0.04, 350),
        ),
    }


def _river() -> Rows:
    plants = _rows(
        "name bus type owner rated_p_mw rated_head_m rated_discharge_m3_per_s price_per_mwh",
        ("High Dam", "Highlake", "hydro", "Alder Power", 240, 120, 225, 2),
        ("Otter Falls", "Highlake", "hydro", "Alder Power", 140, 65, 240, 2),
        ("Mill Weir", "Millford", "hydro", "Millford Metals", 70, 30, 260, 2),
    )
    lakes = _rows(
        "min_volume_hm3 max_volume_hm3 initial_volume_hm3 inflow_m3_per_s "
        "min_final_volume_hm3 final_water_value_per_hm3",
        (200, 600, 480, 140, 480, 16000),
        (20, 32, 26, 15, 25, 7000),
        (4, 8, 6, 10, 6, 2200),
    )
    links = _rows(
        "downstream delay_h initial_flow_m3_per_s",
        ("Otter Falls", 1, 130),
        ("Mill Weir", 2, 140),
        (None, None, None),
    )
    return [plant | lake | link for plant, lake, link in zip(plants, lakes, links, strict=True)]


def _stations() -> dict[str, Rows]:
    columns = "name bus type owner max_p_mw min_p_mw price_per_mwh"
    return {
        "gen": _rows(
            columns,
            ("Eastport Coal", "Eastport", "coal", "Coast Energy", 260, 100, None),
            ("Southgate Gas", "Southgate", "gas", "Coast Energy", 180, 60, 78),
            ("Harbour Peaker", "Southgate", "oil", "City Supply", 100, 20, 145),
        ),
        "sgen": _rows(columns, ("Gull Ridge Wind", "Eastport", "wind", "Gull Wind", 150, None, 0)),
        "offer": _rows(
            "element p_mw price_per_mwh", ("Eastport Coal", 180, 44), ("Eastport Coal", 80, 58)
        ),
        "commitment": _rows(
            "element startup_price no_load_price_per_h ramp_up_mw_per_h ramp_down_mw_per_h "
            "min_up_h min_down_h initial_on",
            ("Eastport Coal", 12000, 500, 60, 60, 8, 6, "yes"),
            ("Southgate Gas", 3000, 300, 120, 120, 3, 2, "no"),
            ("Harbour Peaker", 400, 80, None, None, None, None, "no"),
        ),
    }


def _rows(header: str, *rows: tuple[Any, ...]) -> Rows:
    return [dict(zip(header.split(), row, strict=True)) for row in rows]


def _series(shapes: dict[str, tuple[int, str]]) -> Rows:
    """`shapes` has each element's MW at 100%, and its percentages."""
    return [
        {"time": f"{_DAY} {hour:02}:00"}
        | {name: mw * int(shape.split()[hour]) / 100 for name, (mw, shape) in shapes.items()}
        for hour in range(24)
    ]
