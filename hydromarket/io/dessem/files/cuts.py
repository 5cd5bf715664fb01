"""DECOMP's cuts: cortdeco holds them, and mapcut says which is which."""

from dataclasses import dataclass
from pathlib import Path

import numpy as np

from hydromarket.arrays import Floats, Ints
from hydromarket.errors import InputError
from hydromarket.extras import optional_module
from hydromarket.io.dessem.files.folder import read_bytes

_USUAL_RECORD_BYTES = 26_976


@dataclass(frozen=True)
class Cuts:
    """In thousands of R$. Each is its constant plus its slopes times the useful volumes."""

    codes: list[int]
    constant: Floats
    slope_per_hm3: Floats  # by cut and code


def read_mapped_cuts(path: Path, map_path: Path, week: int) -> Cuts:
    mapcut = optional_module("idecomp.decomp.mapcut", "brazil").Mapcut
    try:
        known = mapcut.read(str(map_path))
        size, codes = int(known.tamanho_corte), [int(code) for code in known.codigos_uhes]
        last = int(known.registro_ultimo_corte_no.indice_ultimo_corte.iloc[week - 1])
    except Exception as error:  # idecomp lets through whatever it meets
        raise InputError(
            f"{map_path} is damaged, or no map of the cuts of week {week}: {error}"
        ) from error
    links, figures = _records(path, size, len(codes))
    return _cuts(path, codes, figures[_chain(path, links, last, week)])


def read_unmapped_cuts(path: Path, codes: list[int], week: int) -> Cuts:
    """DECOMP works backwards, so each of its passes writes the first week's cut last."""
    links, figures = _records(path, _USUAL_RECORD_BYTES, len(codes))
    weeks = int((links == 0).sum())
    return _cuts(path, codes, figures[_chain(path, links, weeks - week + 1, week)])


def _records(path: Path, size: int, n_plants: int) -> tuple[Ints, Floats]:
    """Each begins with the number of its week's record before, or 0."""
    content = read_bytes(path)
    if size < 12 + 8 * n_plants or not content or len(content) % size:
        raise InputError(
            f"{path} has {len(content):,} bytes, which is no whole number of cuts of {size:,}; it "
            "is cut short, or needs the mapcut that was written with it"
        )
    records = np.frombuffer(content, np.uint8).reshape(-1, size)
    links, figures = records[:, :4].copy(), records[:, 4 : 12 + 8 * n_plants].copy()
    return links.view("<i4")[:, 0], figures.view("<f8")


def _chain(path: Path, links: Ints, member: int, week: int) -> Ints:
    """The positions of all records that are linked with this one, which counts from 1."""
    if not 1 <= member <= len(links):
        raise InputError(f"{path} has no cuts for week {week}, which dadvaz.dat names")
    firsts: list[int] = []
    for position, link in enumerate(links):
        if not 0 <= link <= position:
            raise InputError(f"{path} is damaged: record {position + 1} follows no earlier one")
        firsts.append(firsts[link - 1] if link else position)
    return np.flatnonzero(np.array(firsts) == firsts[member - 1])


def _cuts(path: Path, codes: list[int], figures: Floats) -> Cuts:
    if not np.isfinite(figures).all():
        raise InputError(f"{path} is damaged: a cut has a coefficient that is no number")
    return Cuts(codes, figures[:, 0], figures[:, 1:])
