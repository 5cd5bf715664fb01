"""The declaration of limits on weighted sums."""

from math import inf

from hydromarket.tables.declaration.column import NAME, Column, Table, ceiling, reference
from hydromarket.tables.declaration.trade_schema import STATION_TABLES

BRANCH_TABLES = ("line", "trafo", "impedance", "dcline")
WATER_TABLES = ("hydro_plant", "hydro_reservoir", "cascade_link")

# By table: the columns that a term may name, which are those of `Model.variable`.
QUANTITIES = {
    **dict.fromkeys(STATION_TABLES, ("p_mw", "on", "startup")),
    "load": ("p_mw",),
    "storage": ("p_mw", "e_mwh"),
    **dict.fromkeys(BRANCH_TABLES, ("flow_mw",)),
    "hydro_plant": ("discharge_m3_per_s",),
    "hydro_reservoir": ("volume_hm3", "release_m3_per_s", "spill_m3_per_s"),
    "cascade_link": ("flow_m3_per_s",),
    "power_reserve_offer": ("p_mw",),
}
_COLUMNS = tuple(dict.fromkeys(name for names in QUANTITIES.values() for name in names))

GROUP_LIMIT = Table(
    "group_limit",
    "A limit on a weighted sum, such as the flow across a border or a fuel budget.",
    (
        NAME,
        Column("min_value", "least sum of its terms", default=-inf, varies=True),
        Column("max_value", "greatest sum of its terms", default=inf, varies=True),
        ceiling(
            "penalty_price",
            "paid for each unit and hour beyond the limit; if empty: the limit must hold",
        ),
        Column(
            "over",
            "whether the limit holds in each period, or for the sum times hours over each local "
            "day, each week from Monday, or the whole horizon; if empty: period",
            kind="text",
            choices=("period", "day", "week", "horizon"),
        ),
    ),
    ordered=(("min_value", "max_value"),),
)

GROUP_LIMIT_TERM = Table(
    "group_limit_term",
    "One quantity of one element in the sum of a `group_limit`.",
    (
        reference("group_limit", "group_limit"),
        Column("table", "the element's table", kind="text", required=True, choices=(*QUANTITIES,)),
        Column(
            "element",
            "the element's index in that table",
            kind="whole",
            required=True,
            table_in="table",
        ),
        Column("column", "the element's quantity", kind="text", required=True, choices=_COLUMNS),
        Column("factor", "its weight in the sum", default=1, varies=True),
    ),
)
