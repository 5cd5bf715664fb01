"""What results and pictures call the elements of a table, and the money."""

import pandas as pd
from pandapower import pandapowerNet

from hydromarket.errors import InputError
from hydromarket.tables.keys import frame_of


def names(net: pandapowerNet, table: str, bare_numbers: bool = False) -> pd.Series:
    """By index: a distinct name on one line. A missing or shared one gets the index."""
    labels, noun = plain_names(net, table, bare_numbers), table.removeprefix("hydro_")
    return distinct(labels, [f"{noun} {index}" for index in labels.index])


def plain_names(net: pandapowerNet, table: str, bare_numbers: bool = False) -> pd.Series:
    """By index: a name on one line, which others may share. A missing one gets the index.

    A name that is a number would be taken for a figure, so it gets a noun unless `bare_numbers`.
    """
    frame, noun = frame_of(net, table), table.removeprefix("hydro_")
    if not frame.index.is_unique:
        raise InputError(f"{table}: an index appears more than once")
    given = _given_names(frame)
    if table == "hydro_plant" and "gen" in frame:
        of_gens = frame.gen.map(_given_names(frame_of(net, "gen"))).fillna("")
        given = given.where(given != "", of_gens)
    labels = [
        name if name and (bare_numbers or not name.isdigit()) else f"{noun} {name or index}"
        for index, name in given.items()
    ]
    return pd.Series(labels, frame.index, object)


def distinct(labels: pd.Series, marks: list[str]) -> pd.Series:
    """Add its own mark to each label that another has too. The marks must be distinct."""
    while (shared := labels.duplicated(keep=False)).any():
        marked = [f"{label} ({mark})" for label, mark in zip(labels, marks, strict=True)]
        labels = labels.mask(shared, pd.Series(marked, labels.index))
    return labels


def one_line(cell: object) -> str:
    """A cell as printable text; empty if it is missing."""
    if pd.api.types.is_scalar(cell) and pd.isna(cell):
        return ""
    if isinstance(cell, float) and cell.is_integer():  # as whole numbers come back from files
        cell = int(cell)
    return " ".join("".join(c if c.isprintable() else " " for c in str(cell)).split())


def currency(net: pandapowerNet) -> str:
    """As `net["currency"]` names it; empty if the net does not."""
    return one_line(net.get("currency"))


def counted(count: int, noun: str) -> str:
    plural = "" if count == 1 else "es" if noun.endswith(("s", "ch")) else "s"
    return f"{count:,} {noun}{plural}"


def _given_names(frame: pd.DataFrame) -> pd.Series:
    cells = frame["name"] if "name" in frame else [None] * len(frame)
    return pd.Series([one_line(cell) for cell in cells], frame.index, object)
