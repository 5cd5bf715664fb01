"""Which of a deck's reservoirs feed which."""

from numbers import Integral

from hydromarket.brazil.deck import Deck
from hydromarket.errors import InputError
from hydromarket.tables.faults import suggestion


def pumped(deck: Deck) -> set[tuple[int, int]]:
    """From and to."""
    return {(record["source"], record["code"]) for record in deck.records["USIE"]}


def diversions(deck: Deck) -> dict[int, int]:
    """From and to. The registry also lists as diversions the ways of pumps, which run uphill."""
    ways = {(code, site.diversion) for code, site in deck.sites.items()} - pumped(deck)
    return {source: target for source, target in sorted(ways) if target in deck.sites}


def upstream(deck: Deck, outlet: int | str) -> list[int]:
    """A reservoir, and all whose water can reach it."""
    rivers = {(code, site.downstream) for code, site in deck.sites.items()}
    ways = rivers | pumped(deck) | diversions(deck).items()
    basin: set[int] = set()
    above = {_code(deck, outlet)}
    while above:
        basin |= above
        above = {source for source, target in ways if target in above} - basin
    return sorted(basin & deck.sites.keys())


def _code(deck: Deck, outlet: int | str) -> int:
    names = {site.name.lower(): code for code, site in deck.sites.items()}
    code = names.get(outlet.strip().lower()) if isinstance(outlet, str) else outlet
    if not isinstance(code, Integral) or code not in deck.sites:
        hint = suggestion(outlet, names) or "hm.read_hidr lists the codes and names"
        raise InputError(f"upstream_of = {outlet!r} is no plant of this deck; {hint}")
    return int(code)
