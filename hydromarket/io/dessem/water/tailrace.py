"""The level below a plant: from polinjus.csv, or else from the registry's polynomials."""

from collections import defaultdict

import numpy as np
from numpy.polynomial.polynomial import polyval

from hydromarket.arrays import Floats
from hydromarket.io.dessem.deck import Deck
from hydromarket.io.dessem.files.records import Record

_FAMILY = "HIDRELETRICA-CURVAJUSANTE"
_COUNT = f"{_FAMILY}-POLINOMIOPORPARTES"
_PIECE = f"{_COUNT}-SEGMENTO"
_DROWNED = f"{_FAMILY}-AFOGAMENTO-EXPLICITO-USINA"


def read_tailraces(deck: Deck) -> None:
    """Only a market tells of a missing file: decks before 2023 have none."""
    without = "the tailrace levels are those of hidr.dat, which newer decks do not keep up to date"
    if deck.market or "polinjus.csv" in deck.files:
        deck.read("polinjus.csv", without)
    pieces = deck.grouped(_PIECE, "code", "family")
    for record in deck.records[_COUNT] + deck.records[_FAMILY]:
        found = len(pieces[record["code"], record["family"]])
        if not found or found != record.fields.get("pieces", found):
            raise record.error(f"names a curve of which the file has {found} pieces; is it whole?")


def tailrace_m(deck: Deck, code: int, release_m3_per_s: Floats) -> Floats:
    """Of several curves, the mix that holds at the initial level of the next lake."""
    curves = _listed(deck, code, release_m3_per_s) or _registered(deck, code, release_m3_per_s)
    if not (below := deck.sites[code].downstream):
        return curves[0][1]
    lake_m = polyval(deck.initial_hm3(below), deck.sites[below].forebay)
    references_m, levels_m = zip(*sorted(curves, key=lambda curve: curve[0]), strict=True)
    mixed_m = np.array([np.interp(lake_m, references_m, each) for each in np.transpose(levels_m)])
    drowned = any(record["drowned"].lower() == "sim" for record in _own(deck, _DROWNED, code))
    return np.maximum(mixed_m, lake_m) if drowned else mixed_m


def _own(deck: Deck, kind: str, code: int) -> list[Record]:
    return [record for record in deck.records[kind] if record["code"] == code]


def _listed(deck: Deck, code: int, release_m3_per_s: Floats) -> list[tuple[float, Floats]]:
    """Each curve's levels, after the level of the next lake at which it holds."""
    pieces = defaultdict(list)
    for record in _own(deck, _PIECE, code):
        pieces[record["family"]].append(record)
    return [
        (family["level_m"], _piecewise(pieces[family["family"]], release_m3_per_s))
        for family in _own(deck, _FAMILY, code)
    ]


def _piecewise(pieces: list[Record], release_m3_per_s: Floats) -> Floats:
    """Level beyond its ends."""
    pieces = sorted(pieces, key=lambda piece: piece["least"])
    flows = np.clip(release_m3_per_s, pieces[0]["least"], pieces[-1]["most"])
    chosen = np.searchsorted([piece["most"] for piece in pieces[:-1]], flows)
    polynomials = np.array([[piece[f"c{power}"] for piece in pieces] for power in range(5)])
    return polyval(flows, polynomials[:, chosen], tensor=False)


def _registered(deck: Deck, code: int, release_m3_per_s: Floats) -> list[tuple[float, Floats]]:
    site = deck.sites[code]
    if not site.n_tailraces:
        return [(0, np.full(len(release_m3_per_s), site.mean_tailrace_m))]
    return [
        (site.tailrace_references_m[i], polyval(release_m3_per_s, site.tailraces[i]))
        for i in range(site.n_tailraces)
    ]
