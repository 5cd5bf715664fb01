"""Which of a deck's reservoirs feed which."""

from numbers import Integral

from hydromarket.errors import InputError
from hydromarket.io.dessem.deck import Deck
from hydromarket.tables.faults import suggestion


def pumped(deck: Deck) -> set[tuple[int, int]]:
    """From and to."""
    return {(record["source"], record["code"]) for record in deck.records["USIE"]}


def diversions(deck: Deck) -> dict[int, int]:
    """From and to. The registry also lists ways that run uphill, most of them those of pumps."""
    ways, found = _rivers(deck), {}
    for source, target in sorted((code, site.diversion) for code, site in deck.sites.items()):
        free = target in deck.sites and (source, target) not in pumped(deck)
        if free and target not in _feeding(ways, source):
            ways.add((source, target))
            found[source] = target
    return found


def upstream(deck: Deck, outlet: int | str) -> list[int]:
    """A reservoir, and all whose water can reach it."""
    ways = _rivers(deck) | pumped(deck) | set(diversions(deck).items())
    return sorted(_feeding(ways, _code(deck, outlet)) & deck.sites.keys())


def outlets(deck: Deck) -> list[int]:
    """The reservoirs that are not imported, but take water by a diversion or a pump."""
    ways = pumped(deck) | set(diversions(deck).items())
    targets = {target for source, target in ways if source in deck.codes}
    return sorted(targets & deck.sites.keys() - set(deck.codes))


def _rivers(deck: Deck) -> set[tuple[int, int]]:
    return {(code, site.downstream) for code, site in deck.sites.items()}


def _feeding(ways: set[tuple[int, int]], outlet: int) -> set[int]:
    basin: set[int] = set()
    above = {outlet}
    while above:
        basin |= above
        above = {source for source, target in ways if target in above} - basin
    return basin


def _code(deck: Deck, outlet: int | str) -> int:
    names = {site.name.lower(): code for code, site in deck.sites.items()}
    code = names.get(outlet.strip().lower()) if isinstance(outlet, str) else outlet
    if not isinstance(code, Integral) or code not in deck.sites:
        hint = suggestion(outlet, names) or "hm.read_hidr lists the codes and names"
        raise InputError(f"upstream_of = {outlet!r} is no plant of this deck; {hint}")
    return int(code)
