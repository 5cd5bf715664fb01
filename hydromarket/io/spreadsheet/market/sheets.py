"""The declaration of the sheets that a whole market has beside the market tables."""

from dataclasses import replace
from math import inf
from typing import Literal

from pandapower.network_structure import get_structure_dict
from pandas.api.types import pandas_dtype

from hydromarket.edit.nameplate.rating import HEAD_EXPONENTS, MOST_UNITS
from hydromarket.tables.declaration.column import Column, Table, optional_reference, reference
from hydromarket.tables.declaration.grid_schema import GRID_TABLES
from hydromarket.tables.declaration.water_schema import CASCADE_LINK, HYDRO_PLANT, HYDRO_RESERVOIR

_KINDS: dict[str, Literal["text", "flag"]] = {"O": "text", "b": "flag"}  # by NumPy's letter


def _text(name: str, meaning: str) -> Column:
    return Column(name, meaning, kind="text")


def _grid(name: str, meaning: str, *own: Column) -> Table:
    """These columns, which the template shows, stand for the declared ones of their names."""
    varying = {column.name for column in GRID_TABLES[name].columns if column.varies}
    return Table(name, meaning, tuple(replace(c, varies=c.name in varying) for c in own))


_NAME = _text("name", "by which the other sheets and the results know it")
_BRANCH_NAME = _text("name", "if empty: the names of its two buses")
_BUS = optional_reference("bus", "bus", "where it is connected; not needed in a market of one bus")
_TYPE = _text("type", "its fuel or kind, by which results are grouped")
_OWNER = _text("owner", "the company, by which results are grouped")
_IN_SERVICE = Column("in_service", "whether it takes part", kind="flag", default=1)
_PRICE = Column(
    "price_per_mwh",
    "at which it offers all of its power, and which a sheet offer.price_per_mwh may vary; "
    "if empty: it has blocks in the sheet offer",
    "per MWh",
)
_ENDS = (reference("from_bus", "bus", "one end"), reference("to_bus", "bus", "the other end"))
_STD_TYPE = _text("std_type", "a standard type of pandapower, which fills the empty cells")
_CIRCUITS = (
    Column("parallel", "number of equal circuits", kind="whole", default=1, above=0),
    Column(
        "max_loading_percent", "share of the rating that may be used", "%", default=100, least=0
    ),
    _IN_SERVICE,
)
_STATION = (
    _NAME,
    _BUS,
    _TYPE,
    _OWNER,
    Column("max_p_mw", "most output", "MW", default=inf),
    Column("min_p_mw", "least output while on; with a row in commitment it may also be off", "MW"),
    _PRICE,
    Column("p_mw", "the fixed output of one that has no price and no offer", "MW"),
    _IN_SERVICE,
)

GRID_SHEETS = {
    table.name: table
    for table in (
        _grid(
            "bus",
            "The nodes of the grid, each with a price. A market of one bus needs none.",
            _NAME,
            Column("vn_kv", "rated voltage; needed where a line or a trafo ends", "kV", above=0),
            _text("zone", "the region, by which results and reserves are grouped"),
            _IN_SERVICE,
        ),
        _grid(
            "line",
            "AC lines, whose flows follow from their reactances.",
            _BRANCH_NAME,
            *_ENDS,
            Column(
                "length_km", "if no line has one, the ohms are of the whole line", "km", above=0
            ),
            Column("x_ohm_per_km", "reactance; required without a std_type", "ohm/km"),
            Column("r_ohm_per_km", "resistance, which causes the losses", "ohm/km", default=0),
            Column("max_p_mw", "rating of each circuit", "MW", default=inf, above=0),
            Column("max_i_ka", "the rating as a current, in place of max_p_mw", "kA", above=0),
            _STD_TYPE,
            *_CIRCUITS,
        ),
        _grid(
            "trafo",
            "Transformers with two windings.",
            _BRANCH_NAME,
            reference("hv_bus", "bus", "the high-voltage side"),
            reference("lv_bus", "bus", "the low-voltage side"),
            Column("sn_mva", "rating; required without a std_type", "MVA", above=0),
            Column("vk_percent", "short-circuit voltage; required without a std_type", "%"),
            Column("vkr_percent", "its real part, which causes the losses", "%", default=0),
            Column("vn_hv_kv", "if empty: that of hv_bus", "kV", above=0),
            Column("vn_lv_kv", "if empty: that of lv_bus", "kV", above=0),
            _STD_TYPE,
            *_CIRCUITS,
        ),
        _grid("gen", "Thermal units and other generators, but not the plants of hydro.", *_STATION),
        _grid("sgen", "Wind and solar farms.", *_STATION),
        _grid(
            "load",
            "Consumers. Demand is fixed, unless the load has rows in bid.",
            _NAME,
            _BUS,
            _TYPE,
            _OWNER,
            Column("p_mw", "demand in the periods for which load.p_mw gives none", "MW"),
            _IN_SERVICE,
        ),
        _grid(
            "storage",
            "Batteries, which the market charges and discharges.",
            _NAME,
            _BUS,
            _TYPE,
            _OWNER,
            Column("max_e_mwh", "capacity", "MWh", least=0),
            Column("soc_percent", "charge at the start", "%", least=0, most=100),
            Column("max_p_mw", "fastest charging", "MW", default=inf),
            Column("min_p_mw", "fastest discharging, as a negative number", "MW", default=-inf),
            *(
                GRID_TABLES["storage"][f"{way}_efficiency_percent"]
                for way in ("charge", "discharge")
            ),
            GRID_TABLES["storage"]["min_final_e_mwh"],
            Column("p_mw", "fixed charging; if empty: the market decides", "MW"),
            _IN_SERVICE,
        ),
        _grid(
            "ext_grid",
            "Imports from a neighbouring system. An export is a load with a bid.",
            *_STATION[:5],
            _PRICE,
            _IN_SERVICE,
        ),
        _grid(
            "dcline",
            "Links whose flow the market chooses, such as DC lines or the borders between zones.",
            _BRANCH_NAME,
            *_ENDS,
            Column("max_p_mw", "most flow from from_bus", "MW", default=inf),
            Column("min_p_mw", "least flow, negative for the way back; if empty: -max_p_mw", "MW"),
            Column("loss_percent", "share of the flow lost", "%", default=0, least=0, most=99),
            _IN_SERVICE,
        ),
    )
}

RATED = (
    Column("rated_p_mw", "power of all units together", "MW", above=0),
    Column("rated_head_m", "net head at which the turbines take their most", "m", above=0),
    Column("rated_discharge_m3_per_s", "flow through all units together", "m3/s", above=0),
)
NAMEPLATE = (
    *RATED,
    Column("units", "number of equal units", kind="whole", default=1, least=1, most=MOST_UNITS),
    Column("turbine", "if empty: francis", kind="text", choices=tuple(HEAD_EXPONENTS)),
    Column("min_loading_percent", "least loading of a running unit", "%", default=0, least=0),
)
RATED_PLANT = replace(HYDRO_PLANT, columns=(*HYDRO_PLANT.columns, *NAMEPLATE))

LEVELS = (
    Column("min_level_m", "the lake's level at its least volume; if empty: a constant head", "m"),
    Column("max_level_m", "the lake's level at its most volume", "m"),
    Column("tailrace_level_m", "the river's level below the plant", "m"),
)
_LAKE_FIRST = (
    replace(HYDRO_RESERVOIR["min_volume_hm3"], required=False, default=0),
    replace(
        HYDRO_RESERVOIR["max_volume_hm3"],
        meaning="most volume; a run-of-river plant has 0 here and in initial_volume_hm3",
    ),
    *(
        HYDRO_RESERVOIR[name]
        for name in (
            "initial_volume_hm3",
            "inflow_m3_per_s",
            "min_final_volume_hm3",
            "final_water_value_per_hm3",
        )
    ),
)
HYDRO = Table(
    "hydro",
    "Hydro plants by their nameplates, each with its own reservoir.",
    (
        replace(_NAME, required=True),
        _BUS,
        replace(_TYPE, meaning="by which results are grouped; if empty: hydro"),
        _OWNER,
        *(replace(column, required=True) for column in RATED),
        replace(_PRICE, meaning=f"without the water's value, {_PRICE.meaning}"),
        *_LAKE_FIRST,
        optional_reference("downstream", "hydro_reservoir", "the plant that receives its water"),
        replace(CASCADE_LINK["delay_h"], meaning="the water's travel time to there"),
        CASCADE_LINK["initial_flow_m3_per_s"],
        *LEVELS,
        *NAMEPLATE[len(RATED) :],
        replace(
            HYDRO_PLANT["efficiency_percent"], meaning="if empty: what the rated figures imply"
        ),
        HYDRO_PLANT["head_loss_percent"],
        HYDRO_PLANT["max_discharge_m3_per_s"],
        Column("min_p_mw", "least output while on", "MW"),
        _IN_SERVICE,
        *(c for c in HYDRO_RESERVOIR.columns[1:] if c.name not in [f.name for f in _LAKE_FIRST]),
    ),
)
MARKET = Table(
    "market",
    "The market's name and currency, for the results and the report.",
    (_text("name", "the report's title"), _text("currency", "of every price, such as EUR or R$")),
)
WHOLE_SHEETS = {"market": MARKET, **GRID_SHEETS, "hydro": HYDRO}
# Those whose rows need a name, unless they have an index.
NAMED = ("bus", "gen", "sgen", "ext_grid", "load", "storage")


def in_full(table: Table) -> Table:
    """With the further columns that pandapower has, or that the market reads, all optional."""
    if table.name not in GRID_SHEETS:
        return table
    further = {
        name: Column(name, kind=_KINDS.get(pandas_dtype(dtype).kind, "number"))
        for name, dtype in get_structure_dict()[table.name].items()
    }
    further |= {c.name: replace(c, required=False) for c in GRID_TABLES[table.name].columns}
    columns = (c for c in further.values() if c.name not in table.names)
    return replace(table, columns=(*table.columns, *columns))
