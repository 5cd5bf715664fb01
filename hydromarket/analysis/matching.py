"""Which elements of several cases are the same, and the one label that each has in all of them."""

from collections import defaultdict
from collections.abc import Collection, Iterable, Sequence
from typing import NamedTuple

import pandas as pd

from hydromarket.analysis.series.cleared import Cleared
from hydromarket.tables.names import distinct, plain_names

Labels = dict[Cleared, dict[str, dict[int, str]]]  # by case, table and index


class _Element(NamedTuple):
    case: Cleared
    table: str
    row: int


def matched_labels(cases: Collection[Cleared], tables: Sequence[str]) -> Labels:
    """An element's label is its name, with its table and index if any case has a namesake."""
    by_name: dict[str, list[_Element]] = defaultdict(list)
    for case in cases:
        for table in tables:
            for row, name in plain_names(case.net, table).items():
                by_name[name].append(_Element(case, table, row))
    matches = [(name, same) for name, elements in by_name.items() for same in _matched(elements)]
    names = pd.Series([name for name, _ in matches], dtype=object)
    marks = pd.Series([_mark(same[0]) for _, same in matches], dtype=object)
    # Different elements of different cases may have the same index.
    repeats = marks.groupby([names, marks]).cumcount()
    marks = [f"{mark}, no. {n + 1}" if n else mark for mark, n in zip(marks, repeats, strict=True)]
    found: Labels = {case: {table: {} for table in tables} for case in cases}
    for label, (_, same) in zip(distinct(names, marks), matches, strict=True):
        for case, table, row in same:
            found[case][table][row] = label
    return found


def _mark(element: _Element) -> str:
    return f"{element.table.removeprefix('hydro_')} {element.row}"


def _matched(namesakes: list[_Element]) -> list[list[_Element]]:
    """Sorts all that bear one name into those that are the same element."""
    by_case = _grouped(namesakes, "case")
    if len(by_case) == len(namesakes):
        return [namesakes]
    return [same for in_table in _grouped(namesakes, "table") for same in _within_table(in_table)]


def _within_table(namesakes: list[_Element]) -> list[list[_Element]]:
    """By index where a case only adds or drops some, and in their order where indices moved."""
    matches: list[list[_Element]] = []
    for own in _grouped(namesakes, "case"):
        place = {same[0].row: position for position, same in enumerate(matches)}
        rows = {element.row for element in own}
        by_index = rows <= place.keys() or rows >= place.keys()
        n_known = len(matches)
        for order, element in enumerate(own):
            position = place.get(element.row, n_known) if by_index else order
            if position < n_known:
                matches[position].append(element)
            else:
                matches.append([element])
    return matches


def _grouped(elements: Iterable[_Element], field: str) -> list[list[_Element]]:
    groups = defaultdict(list)
    for element in elements:
        groups[getattr(element, field)].append(element)
    return [*groups.values()]
