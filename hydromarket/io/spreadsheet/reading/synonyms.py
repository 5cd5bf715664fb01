"""The words that people head a column of elements with, as `bare` spells them."""

from hydromarket.tables.declaration.column import Column, Table

_STATION = "unit generator genunit plant powerplant station resource seller usina unidade gerador"
_BY_TABLE = {
    "gen": _STATION,
    "load": "unit consumer customer buyer carga",
    "line": "branch linha",
    "trafo": "branch transformer",
    "hydro_plant": f"{_STATION} gen",
    "hydro_reservoir": "reservoir lake reservatorio",
    "power_reserve": "reserve product",
    "group_limit": "group limit",
}


def synonyms(*tables: str) -> set[str]:
    """For an element of any of these tables: `unit`, `unit name`, `name`."""
    nouns = {word for table in tables for word in _BY_TABLE.get(table, "").split()}
    nouns |= {"element", *(table.replace("_", "") for table in tables)}
    return {"name", *(noun + ending for noun in nouns for ending in ("", "s", "name", "id"))}


def synonyms_of(table: Table, column: Column) -> set[str]:
    """Only for a column that must be there, and not for one of two ends."""
    if not (column.is_reference and column.required) or column.name.startswith(("from_", "to_")):
        return set()
    if column.refers_to:
        return synonyms(column.refers_to)
    return synonyms(*(table[column.table_in].choices or ("gen", "load")))
