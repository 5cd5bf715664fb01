"""The horizon, the profiles, and the list of every market table."""

from hydromarket.tables.declaration import group_schema, security_schema, trade_schema, water_schema
from hydromarket.tables.declaration.column import Column, Table

FORMAT_VERSION = 1
FORMAT_VERSION_KEY = "hydromarket_format_version"

PERIOD = Table(
    "period",
    "The time steps of the horizon, numbered from 0. Without this table it is one hour.",
    (
        Column("duration_h", "the period's length", "h", required=True, above=0),
        Column("start", "when it begins, such as 2026-03-29T00:00+01:00 (ISO 8601)", kind="text"),
        Column("time_zone", "the zone of the results' times, such as Europe/Berlin", kind="text"),
    ),
)

MARKET_PROFILE = Table(
    "market_profile",
    "Time series: each row replaces one number of one element in one period.",
    (
        Column("table", "the element's table", kind="text", required=True),
        Column(
            "element",
            "the element's index in that table",
            kind="whole",
            required=True,
            table_in="table",
        ),
        Column("column", "the column that varies", kind="text", required=True),
        Column("period", "index in `period`", kind="whole", required=True),
        Column("value", "the value in that period, in the column's unit", required=True),
    ),
    unique=("table", "element", "column", "period"),
)

MARKET_TABLES = {
    table.name: table
    for table in (
        PERIOD,
        trade_schema.OFFER,
        trade_schema.BID,
        trade_schema.BLOCK_ORDER,
        trade_schema.COMMITMENT,
        trade_schema.STARTUP_STEP,
        trade_schema.TRAJECTORY,
        water_schema.HYDRO_RESERVOIR,
        water_schema.HYDRO_PLANT,
        water_schema.HYDRO_CURVE,
        water_schema.HYDRO_PLANE,
        water_schema.FORBIDDEN_ZONE,
        water_schema.FOREBAY_CURVE,
        water_schema.TAILRACE_CURVE,
        water_schema.CASCADE_LINK,
        water_schema.TRANSIT_FLOW,
        water_schema.HYDRO_PUMP,
        water_schema.FUTURE_COST_CUT,
        water_schema.FUTURE_COST_TERM,
        security_schema.POWER_RESERVE,
        security_schema.POWER_RESERVE_OFFER,
        security_schema.OUTAGE,
        group_schema.GROUP_LIMIT,
        group_schema.GROUP_LIMIT_TERM,
        MARKET_PROFILE,
    )
}
