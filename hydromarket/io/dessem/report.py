"""The warnings of `from_dessem`: what is missing, what is left out, and what is assumed."""

from hydromarket.errors import warn
from hydromarket.io.dessem.deck import ELSEWHERE, Deck

# Inputs that bear on the day, but are not read.
_LEFT_OUT = {
    "cotasr11.dat": "the river's level below Itaipu",
    "desselet.dat": "the grid",
    "ils_tri.dat": "the flow in the Pereira Barreto canal",
    "infofcf.dat": "the cuts' terms for gas ordered ahead",
    "respot.dat": "reserves",
    "restseg.dat": "limits given as tables",
    "rmpflx.dat": "ramps of flows",
    "uch.csv": "the commitment of hydro units",
    "vazaolateral.csv": "side flows that raise a tailrace",
}


def report(deck: Deck) -> None:
    for name, consequence in deck.lacking.items():
        warn(f"the deck has no {name}: {consequence}")
    others = deck.files.keys() - deck.opened
    if deck.market and (known := sorted(others & _LEFT_OUT.keys())):
        warn(f"from_dessem leaves out {', '.join(f'{_LEFT_OUT[name]} ({name})' for name in known)}")
        others -= set(known)
    deck.unused["other files in the folder"] = len(others)
    deck.unused[ELSEWHERE] += sum(
        record["code"] not in deck.codes
        for kind, records in deck.records.items()
        for record in records
        if kind.startswith("AC ") and record.fields
    )
    if unused := [f"{kind} ({count})" for kind, count in sorted(deck.unused.items()) if count]:
        warn(f"from_dessem does not use these records: {', '.join(unused)}")
    if deck.assumed:
        lines = [f"{what}: {_names(deck, subjects)}" for what, subjects in deck.assumed.items()]
        warn("from_dessem assumes " + "; and ".join(lines))


def _names(deck: Deck, subjects: list[int | str]) -> str:
    return ", ".join(
        each if isinstance(each, str) else deck.sites[each].name for each in sorted(set(subjects))
    )
