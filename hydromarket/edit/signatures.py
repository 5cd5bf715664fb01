"""Derives docstrings, plurals and keyword checks of `create_*` from the declaration.

The singular makes the rows of one element. The plural takes the same arguments, each one value or
a sequence, and makes a row for each entry. As in pandapower, further keywords become columns.
"""

import inspect
from collections.abc import Callable
from typing import Any, ParamSpec, TypeVar

import numpy as np
from pandapower import pandapowerNet

from hydromarket.arrays import Ints
from hydromarket.edit.append import append
from hydromarket.errors import InputError
from hydromarket.options import docstring_items
from hydromarket.tables.declaration.column import Column, Table
from hydromarket.tables.keywords import check_keywords, spellchecked

P = ParamSpec("P")
R = TypeVar("R")

_RETURNS = {  # by a creator's annotation
    "int": "The index of the new row.",
    "Any": "The index of the new row, or an array of indices if an argument is a sequence.",
    "Ints": "An array with the indices of the new rows.",
}
_RAISES = {
    "InputError": "a value does not fit its column or refers to no element, an index is taken, or "
    "a keyword looks misspelt. The net is unchanged"
}


def arguments(table: Table, given: dict[str, Any]) -> dict[str, Any]:
    """The table's columns among a creator's arguments, and the user's own."""
    return {name: given[name] for name in table.names if name in given} | given.get("kwargs", {})


def append_one(net: pandapowerNet, table: Table, given: dict[str, Any]) -> int:
    """One row, from a creator's arguments."""
    columns = arguments(table, given)
    if any(np.ndim(value) for value in columns.values()):
        raise InputError(
            f"create_{table.name} takes single values; use create_{table.plural} for many rows, or "
            "create_market_profile for a value that changes with time"
        )
    return int(append(net, table, columns, given["index"])[0])


def append_some(net: pandapowerNet, table: Table, columns: dict[str, Any], index: Any) -> Any:
    """Returns one index if every column is a single value, otherwise an array."""
    rows = append(net, table, columns, index)
    return rows if any(np.ndim(value) for value in columns.values()) else int(rows[0])


def documented(table: Table, **own: str) -> Callable[[Callable[P, R]], Callable[P, R]]:
    """Complete a creator's docstring, and check its keywords.

    `own` has the meanings of the arguments that are not plain columns.
    """

    def decorate(function: Callable[P, R]) -> Callable[P, R]:
        signature = inspect.signature(function)
        sections = _sections(table, signature, own, _RETURNS[signature.return_annotation])
        function.__doc__ = f"{inspect.getdoc(function)}\n\n{sections}"
        return spellchecked(function)

    return decorate


def plural(table: Table, singular: Callable[..., Any]) -> Callable[..., Ints]:
    """The creator of many rows, with the singular's arguments for the table's columns."""
    kept = {"net", "index", "kwargs", *table.names}
    parameters = inspect.signature(singular).parameters
    signature = inspect.Signature(
        [p.replace(annotation=p.empty) for name, p in parameters.items() if name in kept]
    )
    name = f"create_{table.plural}"

    def create(*args: Any, **kwargs: Any) -> Ints:
        check_keywords(name, kwargs, [*signature.parameters], True)
        if options := kwargs.keys() & parameters.keys() - kept:
            raise InputError(f"{name} has no option {options.pop()}; use {singular.__name__}")
        given = signature.bind(*args, **kwargs).arguments
        return append(given["net"], table, arguments(table, given), given.get("index"))

    create.__name__ = create.__qualname__ = name
    create.__signature__ = signature  # type: ignore[attr-defined]
    create.__doc__ = (
        f"Add many rows to `net.{table.name}`.\n\n"
        "Each argument is one value for all rows, or a sequence with an entry for each row.\n\n"
        + _sections(table, signature, {}, _RETURNS["Ints"])
    )
    return create


def _sections(table: Table, signature: inspect.Signature, own: dict[str, str], returns: str) -> str:
    meanings = {
        "net": f"the net, whose table `{table.name}` is made if it is missing",
        "index": "the index of each new row; by default it follows the highest so far",
        **{column.name: _described(column) for column in table.columns},
        **own,
    }
    given = {name: meanings[name] for name in signature.parameters if name != "kwargs"}
    listed = docstring_items(given | {"**kwargs": "further columns of your own"})
    return f"Args:\n{listed}\n\nReturns:\n    {returns}\n\nRaises:\n{docstring_items(_RAISES)}"


def _described(column: Column) -> str:
    meaning, _, if_empty = column.meaning.partition("; if empty: ")
    parts = [f"{meaning} [{column.unit}]" if column.unit else meaning]
    if column.choices:
        parts.append("Choices: " + ", ".join(f'"{choice}"' for choice in column.choices))
    if default := if_empty or column.shown_default:
        parts.append(f"Default: {default}")
    return ". ".join(parts)
