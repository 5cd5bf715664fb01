"""The declaration of what stations and loads offer and bid."""

from math import inf

from hydromarket.tables.declaration.column import (
    ELEMENT,
    NAME,
    Column,
    Table,
    amount,
    ceiling,
    table_name,
)

STATION_TABLES = ("gen", "sgen", "ext_grid")
STATION = table_name("the station's table", STATION_TABLES)
_BLOCK = (
    ELEMENT,
    Column(
        "period",
        "index in `period`; if empty: every period for which the element has no other rows",
        "",
        "whole",
    ),
    Column("p_mw", "the block's size", "MW", required=True, least=0, varies=True),
    Column("price_per_mwh", "the block's price", "per MWh", required=True, varies=True),
)

OFFER = Table(
    "offer",
    "Blocks of energy for sale. A station's blocks fill in row order, and prices may not fall.",
    (STATION, *_BLOCK),
)

BID = Table(
    "bid",
    "Blocks of energy wanted. A load's blocks fill in row order, and prices may not rise.",
    (table_name("the buyer's table", ("load",)), *_BLOCK),
)

COMMITMENT = Table(
    "commitment",
    "Lets a station switch off, and says how it starts, stops and ramps.",
    (
        STATION,
        ELEMENT,
        amount("startup_price", "paid for each start", "per start"),
        Column(
            "no_load_price_per_h",
            "paid for each hour on, whatever the output",
            "per h",
            default=0,
            varies=True,
        ),
        ceiling("ramp_up_mw_per_h", "fastest rise of the output while on", "MW/h"),
        ceiling("ramp_down_mw_per_h", "fastest fall of the output while on", "MW/h"),
        ceiling("startup_ramp_mw", "most output in the period of a start", "MW", varies=False),
        ceiling("shutdown_ramp_mw", "most output in the period before a stop", "MW", varies=False),
        amount("min_up_h", "least time on after a start", "h", varies=False),
        amount("min_down_h", "least time off after a stop", "h", varies=False),
        Column("max_startups", "most starts in the horizon", kind="whole", default=inf, least=0),
        Column("must_run", "whether it has to be on", kind="flag", default=0, varies=True),
        Column(
            "initial_on",
            "whether it is on before the horizon; if empty: either, and no start is counted",
            kind="flag",
        ),
        ceiling(
            "initial_duration_h",
            "how long it has been on, or off, by then; if empty: for ever",
            "h",
            varies=False,
        ),
        Column(
            "initial_p_mw", "output before the horizon, from which the first period ramps", "MW"
        ),
        amount("initial_trajectory_h", "time already spent in its start-up trajectory", "h", False),
    ),
    unique=("et", "element"),
)


STARTUP_STEP = Table(
    "startup_step",
    "Raises a station's `startup_price` once it has been off for long enough.",
    (
        STATION,
        ELEMENT,
        Column("off_h", "least time off for this price", "h", required=True, above=0),
        Column(
            "startup_price",
            "paid for such a start, in place of a lower price",
            "per start",
            required=True,
            least=0,
        ),
    ),
    unique=("et", "element", "off_h"),
)

TRAJECTORY = Table(
    "trajectory",
    "The fixed output of a station while it starts up or shuts down, as steps in row order.",
    (
        STATION,
        ELEMENT,
        Column(
            "kind",
            "whether the step comes before the first period on, or after the last",
            kind="text",
            required=True,
            choices=("startup", "shutdown"),
        ),
        Column("duration_h", "the step's length", "h", required=True, above=0),
        Column("p_mw", "output during the step", "MW", required=True, least=0),
    ),
)

BLOCK_ORDER = Table(
    "block_order",
    "An offer, or for a load a bid, that is accepted in all of its periods or not at all.",
    (
        NAME,
        table_name("the seller's or the buyer's table", (*STATION_TABLES, "load")),
        ELEMENT,
        Column("p_mw", "power in each period", "MW", required=True, least=0, varies=True),
        Column("price_per_mwh", "the order's price", "per MWh", required=True),
        Column(
            "first_period", "where it begins, as an index in `period`", kind="whole", required=True
        ),
        Column(
            "last_period",
            "the last that it covers, as an index in `period`",
            kind="whole",
            required=True,
        ),
    ),
    ordered=(("first_period", "last_period"),),
)
