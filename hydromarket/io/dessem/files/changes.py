"""The AC records, by which a deck changes the registry."""

from math import inf

from hydromarket.arrays import Floats
from hydromarket.io.dessem.files.records import Record
from hydromarket.io.dessem.files.registry import Site

_FIGURES = {
    "AC VOLMIN": "min_volume_hm3",
    "AC VOLMAX": "max_volume_hm3",
    "AC NUMJUS": "downstream",
    "AC NUMCON": "groups",
    "AC JUSMED": "mean_tailrace_m",
    "AC VTFUGA": "spill_raises_tailrace",
}
# With the number of the first entry: powers count from 0, months and groups from 1.
_LISTS = {
    "AC COTVOL": ("forebay", 0),
    "AC COTTAR": ("area_km2", 0),
    "AC COFEVA": ("evaporation_mm", 1),
    "AC NUMMAQ": ("group_units", 1),
    "AC POTEFE": ("unit_p_mw", 1),
    "AC VAZEFE": ("unit_m3_per_s", 1),
    "AC ALTEFE": ("unit_head_m", 1),
}


def apply_change(site: Site, record: Record) -> None:
    if record.kind in _FIGURES:
        setattr(site, _FIGURES[record.kind], record["value"])
    elif record.kind in _LISTS:
        name, first = _LISTS[record.kind]
        _set_entry(getattr(site, name), first, record)
    elif record.kind == "AC COTVAZ":
        number = record["polynomial"] or 1
        if not 1 <= number <= len(site.tailraces):
            raise record.error(f"names polynomial {number}, but they run from 1 to 6")
        _set_entry(site.tailraces[number - 1], 0, record)
        site.n_tailraces = max(site.n_tailraces, number)
    elif record.kind == "AC DESVIO":
        site.diversion = record["to"]
        site.max_diversion_m3_per_s = inf if record["most"] is None else record["most"]


def _set_entry(entries: Floats, first: int, record: Record) -> None:
    last = first + len(entries) - 1
    if not first <= record["place"] <= last:
        raise record.error(f"names entry {record['place']}, but they run from {first} to {last}")
    entries[record["place"] - first] = record["value"]
