"""Gives a curve to each plant whose row has a nameplate."""

import warnings
from collections.abc import Mapping

import pandas as pd
from pandapower import pandapowerNet

from hydromarket.edit.nameplate.create import add_curves, drop_earlier
from hydromarket.edit.nameplate.rating import Rating, read_rating
from hydromarket.errors import InputError, MarketWarning
from hydromarket.io.spreadsheet.faults import FileFaults, Origin
from hydromarket.io.spreadsheet.market.sheets import NAMEPLATE, RATED, RATED_PLANT
from hydromarket.io.spreadsheet.reading.assemble import Draft
from hydromarket.io.spreadsheet.sources import Sources
from hydromarket.messages import Given, Keyword, Message
from hydromarket.tables.keys import frame_of, numbers

_RATED = [column.name for column in RATED]
_COLUMNS = [column.name for column in NAMEPLATE]


def take_ratings(
    net: pandapowerNet, drafts: Mapping[str, Draft], faults: FileFaults
) -> dict[int, Rating]:
    """By plant. The nameplate's columns leave the net, where they would have no effect."""
    draft = drafts.get("hydro_plant")
    parts = draft.parts if draft else []
    index = [row for part, rows in parts if part.records.table is RATED_PLANT for row in rows]
    if not (draft and index):
        return {}
    plates, net["hydro_plant"] = net.hydro_plant.loc[index], net.hydro_plant.drop(columns=_COLUMNS)
    shaped = {
        plant
        for name in drafts.keys() & {"hydro_curve", "hydro_plane"}
        for plant in numbers(net[name], "hydro_plant")
    }
    ratings = {}
    for plant, plate in plates[plates[_COLUMNS].notna().any(axis=1)].iterrows():
        origin = draft.origins[plant]
        if plant in shaped:
            problem = "has rows in hydro_curve or hydro_plane, so its nameplate is not read"
            faults.doubt_cell(origin, None, None, problem)
        elif rating := _rating(plate, origin, faults):
            ratings[plant] = rating
    return ratings


def give_curves(net: pandapowerNet, ratings: Mapping[int, Rating], sources: Sources) -> None:
    """In place of those that the plants had."""
    if not ratings:
        return
    for plant in ratings:
        drop_earlier(net, plant)
    before = {name: frame_of(net, name).index for name in ("hydro_curve", "forbidden_zone")}
    try:
        add_curves(net, ratings)
    except InputError as error:
        raise InputError(sources.locate(error), error.faults) from None
    for name, index in before.items():
        added = frame_of(net, name).drop(index=index)
        for row, plant in zip(added.index, numbers(added, "hydro_plant"), strict=True):
            sources.note_derived(name, row, "hydro_plant", int(plant))


def _rating(plate: pd.Series, origin: Origin, faults: FileFaults) -> Rating | None:
    given = plate.dropna().to_dict()
    missing = [name for name in _RATED if name not in given]
    for name in missing:
        faults.add(origin, name, None, "is required of a plant that goes by its nameplate; give it")
    if missing:
        return None
    p_mw, head_m, discharge_m3_per_s = (given[name] for name in _RATED)
    with warnings.catch_warnings(record=True) as doubts:
        warnings.simplefilter("always", MarketWarning)
        try:
            rating = read_rating(
                p_mw,
                head_m,
                discharge_m3_per_s,
                given.get("units", 1),
                given.get("turbine", "francis"),
                given.get("efficiency_percent"),
                given.get("min_loading_percent"),
            )
        except InputError as error:
            # A message on one figure begins with it. Any other is on the three together.
            first, *rest = Message(error).parts
            column, problem = _RATED[0], str(error)
            if isinstance(first, Given | Keyword):
                column, problem = first.name, Message(*rest).lstrip()
            faults.add(origin, column, given[column], problem)
            return None
    for doubt in doubts:
        faults.doubt_cell(origin, None, None, str(doubt.message))
    return rating
