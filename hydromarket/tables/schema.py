"""The declaration of every market table."""

from math import inf

from hydromarket.tables.column import Column, Table, amount, ceiling, reference

FORMAT_VERSION = 1
FORMAT_VERSION_KEY = "hydromarket_format_version"
STATION_TABLES = ("gen", "sgen", "ext_grid")

_NAME = Column("name", "shown in messages", kind="text")
_ELEMENT = Column("element", "index in that table", kind="whole", required=True, table_in="et")
_STATION = Column("et", "the station's table", "", "text", True, choices=STATION_TABLES)
_ELEVATION = Column("elevation_m", "water level at that point", "m", required=True)
_BLOCK = (
    _ELEMENT,
    Column("period", "none: every period in which the element has no rows of its own", "", "whole"),
    Column("p_mw", "the block's size", "MW", required=True, least=0, varies=True),
    Column("price_per_mwh", "the block's price", "per MWh", required=True, varies=True),
)

PERIOD = Table(
    "period",
    "The horizon, indexed 0 to T-1. Without this table it is one hour.",
    (
        Column("duration_h", "the period's length", "h", required=True, above=0),
        Column("start", "ISO 8601 time, with its offset if it has one", kind="text"),
        Column("time_zone", "IANA name of the zone in which results are indexed", kind="text"),
    ),
)

OFFER = Table(
    "offer",
    "Blocks of energy for sale. They count in row order, at prices that never fall.",
    (_STATION, *_BLOCK),
)

BID = Table(
    "bid",
    "Blocks of energy wanted. They count in row order, at prices that never rise.",
    (Column("et", "the buyer's table", "", "text", True, choices=("load",)), *_BLOCK),
)

COMMITMENT = Table(
    "commitment",
    "Lets a station switch off, and says how it starts, stops and ramps.",
    (
        _STATION,
        _ELEMENT,
        amount("startup_price", "paid for each start", "per start"),
        Column("no_load_price_per_h", "paid while on", "per h", default=0, varies=True),
        ceiling("ramp_up_mw_per_h", "fastest rise between two periods on", "MW/h"),
        ceiling("ramp_down_mw_per_h", "fastest fall between two periods on", "MW/h"),
        ceiling("startup_ramp_mw", "most output in the period of a start", "MW", varies=False),
        ceiling("shutdown_ramp_mw", "most output in the period before a stop", "MW", varies=False),
        amount("min_up_h", "time on after a start", "h", varies=False),
        amount("min_down_h", "time off after a stop", "h", varies=False),
        Column("max_startups", "most starts in the horizon", kind="whole", default=inf, least=0),
        Column("must_run", "may not be off", kind="flag", default=0, varies=True),
        Column("initial_on", "state before the horizon; none: free, at no start", kind="flag"),
        ceiling("initial_duration_h", "time already spent in that state", "h", varies=False),
        Column("initial_p_mw", "output before the horizon, which ties the first ramps", "MW"),
    ),
    unique=("et", "element"),
)

HYDRO_RESERVOIR = Table(
    "hydro_reservoir",
    "A body of water. Its release is the discharge of its plants plus its spill.",
    (
        _NAME,
        Column("min_volume_hm3", "least volume", "hm3", required=True, least=0, varies=True),
        Column("max_volume_hm3", "most volume", "hm3", required=True, least=0, varies=True),
        Column("initial_volume_hm3", "volume before the horizon", "hm3", required=True, least=0),
        amount("min_final_volume_hm3", "least volume at the end", "hm3", varies=False),
        Column("inflow_m3_per_s", "natural inflow, without links", "m3/s", default=0, varies=True),
        amount("min_release_m3_per_s", "least release", "m3/s"),
        ceiling("max_release_m3_per_s", "most release", "m3/s"),
        ceiling("release_ramp_m3_per_s_per_h", "fastest change of the release", "m3/s per h"),
        Column(
            "initial_release_m3_per_s",
            "release before the horizon, which ties the first ramp",
            "m3/s",
            least=0,
        ),
        amount("min_spill_m3_per_s", "least spill", "m3/s"),
        ceiling("max_spill_m3_per_s", "most spill", "m3/s"),
    ),
    ordered=(
        ("min_volume_hm3", "max_volume_hm3"),
        ("min_release_m3_per_s", "max_release_m3_per_s"),
        ("min_spill_m3_per_s", "max_spill_m3_per_s"),
        ("min_spill_m3_per_s", "max_release_m3_per_s"),
    ),
)

HYDRO_PLANT = Table(
    "hydro_plant",
    "Makes a `gen` a hydro plant that draws on a reservoir. It may switch off.",
    (
        _NAME,
        reference("gen", "gen"),
        reference("reservoir", "hydro_reservoir"),
        Column(
            "head_loss_percent", "share of the gross head lost", "%", default=0, least=0, most=99
        ),
        Column(
            "efficiency_percent",
            "of turbine and generator; a record only, since `hydro_curve` includes it",
            "%",
            above=0,
            most=100,
        ),
    ),
    unique=("gen",),
)

HYDRO_CURVE = Table(
    "hydro_curve",
    "A plant's output against its discharge: two or more points at each of one or more heads.",
    (
        reference("hydro_plant", "hydro_plant"),
        Column("head_m", "net head", "m", required=True, least=0),
        Column("discharge_m3_per_s", "flow through the turbines", "m3/s", required=True, least=0),
        Column("p_mw", "output at that head and discharge", "MW", required=True, least=0),
    ),
    unique=("hydro_plant", "head_m", "discharge_m3_per_s"),
)

FOREBAY_CURVE = Table(
    "forebay_curve",
    "A reservoir's level against its volume. One point means a constant level.",
    (
        reference("reservoir", "hydro_reservoir"),
        Column("volume_hm3", "stored volume", "hm3", required=True, least=0),
        _ELEVATION,
    ),
    unique=("reservoir", "volume_hm3"),
)

TAILRACE_CURVE = Table(
    "tailrace_curve",
    "The level below a plant against its reservoir's release. One point means a constant level.",
    (
        reference("hydro_plant", "hydro_plant"),
        Column("release_m3_per_s", "discharge plus spill", "m3/s", required=True, least=0),
        _ELEVATION,
    ),
    unique=("hydro_plant", "release_m3_per_s"),
)

CASCADE_LINK = Table(
    "cascade_link",
    "Carries a reservoir's whole release to the next one.",
    (
        reference("from_reservoir", "hydro_reservoir", "the upstream reservoir"),
        reference("to_reservoir", "hydro_reservoir", "the downstream reservoir"),
        amount("delay_h", "travel time", "h", varies=False),
        amount("initial_flow_m3_per_s", "delivered until the first release arrives", "m3/s"),
    ),
    unique=("from_reservoir",),
)

MARKET_PROFILE = Table(
    "market_profile",
    "Replaces one number of one element in one period.",
    (
        Column("table", "the element's table", kind="text", required=True),
        Column("element", "index in that table", kind="whole", required=True, table_in="table"),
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
        OFFER,
        BID,
        COMMITMENT,
        HYDRO_RESERVOIR,
        HYDRO_PLANT,
        HYDRO_CURVE,
        FOREBAY_CURVE,
        TAILRACE_CURVE,
        CASCADE_LINK,
        MARKET_PROFILE,
    )
}
