"""A deck as read: its reservoirs, its records, and the count of what goes unused."""

from collections import Counter, defaultdict
from dataclasses import dataclass, field
from operator import itemgetter
from pathlib import Path
from typing import Any

from hydromarket.errors import InputError
from hydromarket.io.dessem.files.changes import apply_change
from hydromarket.io.dessem.files.folder import DECK_FILES, find_files, read_bytes
from hydromarket.io.dessem.files.kinds import HYDRO, MARKET
from hydromarket.io.dessem.files.records import Record, read_inflows, read_records
from hydromarket.io.dessem.files.registry import Site, read_sites
from hydromarket.io.dessem.horizon import Horizon, read_horizon

ELSEWHERE = "records of plants that are not imported"


@dataclass
class Deck:
    horizon: Horizon
    sites: dict[int, Site]  # all that the deck studies, with its changes
    records: dict[str, list[Record]]  # by kind
    codes: list[int]  # the sites to import
    unused: Counter[str]
    files: dict[str, Path]  # all in the folder, by name in lower case
    market: bool  # whether the whole day is read
    opened: set[str] = field(default_factory=lambda: set(DECK_FILES))
    lacking: dict[str, str] = field(default_factory=dict)  # by file: what follows from it
    # By assumption: a site's code, or the name of anything else.
    assumed: dict[str, list[int | str]] = field(default_factory=lambda: defaultdict(list))

    def has(self, name: str) -> bool:
        """An empty file is as good as missing."""
        return name in self.files and bool(read_bytes(self.files[name]).strip())

    def read(self, name: str, without: str) -> bool:
        """Add an optional file's records, if it is there. `without` says what follows if not."""
        if not self.has(name):
            self.lacking[name] = without
            return False
        self.opened.add(name)
        file = name.partition(".")[0]
        for record in read_records(self.files[name], file, MARKET[file]):
            self.records[record.kind].append(record)
            self.unused[record.kind] += not record.fields
        return True

    def grouped(self, kind: str, *fields: str) -> dict[Any, list[Record]]:
        """One kind of record, by one field or by a tuple of several."""
        found, key = defaultdict(list), itemgetter(*fields)
        for record in self.records[kind]:
            found[key(record.fields)].append(record)
        return found

    def initial_hm3(self, code: int) -> float:
        site = self.sites[code]
        state = next(record for record in self.records["UH"] if record["code"] == code)
        return min(site.volume_hm3(state["useful_percent"]), site.max_volume_hm3)

    def by_code(self, kind: str) -> dict[int, list[Record]]:
        """One kind of record for each imported site. Counts the rest, so ask once."""
        found: dict[int, list[Record]] = {code: [] for code in self.codes}
        for record in self.records[kind]:
            if record["code"] in found:
                found[record["code"]].append(record)
            else:
                self.unused[ELSEWHERE] += 1
        return found


def read_deck(folder: Path, market: bool) -> Deck:
    files = find_files(folder)
    registry = read_sites(files["hidr.dat"])
    start, everything = read_inflows(files["dadvaz.dat"])
    kinds = MARKET if market else HYDRO
    for file in ("entdados", "deflant", "operuh"):
        everything += read_records(files[f"{file}.dat"], file, kinds[file])
    records = defaultdict(list)
    for record in everything:
        records[record.kind].append(record)
    for kind in ("TM", "UH"):
        if not records[kind]:
            raise InputError(f"{files['entdados.dat']} has no {kind} record; is it cut short?")
    unused = Counter(record.kind for record in everything if not record.fields)
    for record in everything:
        if record.kind.startswith("AC ") and record.fields:
            apply_change(_site(registry, record), record)
    sites = _studied(registry, records["UH"])
    horizon = read_horizon(start, records["TM"])
    return Deck(horizon, sites, records, sorted(sites), unused, files, market)


def _site(registry: dict[int, Site], record: Record) -> Site:
    if record["code"] not in registry:
        raise record.error(f"names plant {record['code']}, which hidr.dat does not have")
    return registry[record["code"]]


def _studied(registry: dict[int, Site], records: list[Record]) -> dict[int, Site]:
    """The sites that have a UH record. Water passes through the others, which are not built yet."""
    sites: dict[int, Site] = {}
    for record in records:
        if record["code"] in sites:
            raise record.error(f"repeats plant {record['code']}")
        if not 0 <= record["useful_percent"] <= 100:
            raise record.error("must give a useful volume from 0 to 100%")
        site = sites[record["code"]] = _site(registry, record)
        if not 0 <= site.min_volume_hm3 <= site.max_volume_hm3:
            raise record.error(
                f"names {site.name}, whose volume runs from {site.min_volume_hm3:g} to "
                f"{site.max_volume_hm3:g} hm3; correct its AC VOLMIN or VOLMAX"
            )
    for code, site in sites.items():
        site.downstream = next((each for each in _course(registry, code) if each in sites), 0)
    return sites


def _course(registry: dict[int, Site], code: int) -> list[int]:
    """The sites below this one, in order."""
    course = [code]
    while (below := registry[course[-1]].downstream) in registry:
        if below in course:
            raise InputError(
                f"the river below {registry[code].name} runs in a circle; see AC NUMJUS"
            )
        course.append(below)
    return course[1:]
