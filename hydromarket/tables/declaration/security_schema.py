"""The declaration of reserves and outages. pandapower empties a table whose name starts `res`."""

from math import inf

from hydromarket.tables.declaration.column import (
    ELEMENT,
    NAME,
    Column,
    Table,
    amount,
    ceiling,
    optional_reference,
    reference,
    table_name,
)
from hydromarket.tables.declaration.trade_schema import STATION

OUTAGE_TABLES = ("line", "trafo", "impedance")

POWER_RESERVE = Table(
    "power_reserve",
    "A reserve product: capacity that stations keep free.",
    (
        NAME,
        Column(
            "direction",
            "whether stations must be able to raise their output or to lower it",
            kind="text",
            required=True,
            choices=("up", "down"),
        ),
        Column("p_mw", "the capacity required", "MW", required=True, least=0, varies=True),
        Column(
            "zone", "only stations at buses of this `zone` may offer; if empty: all", kind="text"
        ),
        ceiling(
            "shortage_price_per_mwh",
            "paid for any shortfall; if empty: none is allowed",
            "per MW and h",
        ),
        Column(
            "response_time_h",
            "a station may hold only what it can ramp in this time",
            "h",
            default=inf,
            above=0,
        ),
        optional_reference(
            "counts_toward",
            "power_reserve",
            "index in `power_reserve` of a wider or slower product that this one serves too",
            True,
        ),
    ),
)

POWER_RESERVE_OFFER = Table(
    "power_reserve_offer",
    "A station's capacity for one reserve product.",
    (
        STATION,
        ELEMENT,
        reference("power_reserve", "power_reserve"),
        ceiling("p_mw", "most capacity while the station is on", "MW"),
        Column(
            "price_per_mwh",
            "asked for holding the capacity",
            "per MW and h",
            default=0,
            least=0,
            varies=True,
        ),
        amount("offline_p_mw", "most upward capacity while the station is off", "MW"),
    ),
)

OUTAGE = Table(
    "outage",
    "A branch whose loss the schedule must survive.",
    (
        table_name("the branch's table", OUTAGE_TABLES),
        ELEMENT,
        Column(
            "circuits",
            "how many of its `parallel` circuits are lost; if empty: all",
            kind="whole",
            least=1,
        ),
    ),
    unique=("et", "element"),
)
