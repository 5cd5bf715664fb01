"""hidr.dat, the registry of reservoirs and plants."""

from dataclasses import dataclass
from math import inf, nan
from os import PathLike
from typing import Any

import numpy as np
import pandas as pd

from hydromarket.arrays import Floats
from hydromarket.case.water.physics import MW_PER_M_PER_M3_PER_S
from hydromarket.errors import InputError
from hydromarket.io.dessem.files.folder import as_path, layouts, read_bytes

_RECORD_BYTES = 792, 832  # the longer holds the level and area polynomials in double precision
_RECORD_COUNTS = 320, 600
_POLYNOMIALS_AT = 64
_TURBINES = {1: "francis", 2: "kaplan", 3: "pelton"}
_LOSS_IN_METRES = 2


@dataclass
class Site:
    """One record: a reservoir, and up to five groups of equal units."""

    name: str
    submarket: int
    downstream: int  # 0: none
    diversion: int
    min_volume_hm3: float
    max_volume_hm3: float
    forebay: Floats  # polynomial of the volume
    area_km2: Floats  # polynomial of the level
    evaporation_mm: Floats  # by month
    groups: int
    group_units: Floats
    unit_p_mw: Floats
    unit_head_m: Floats
    unit_m3_per_s: Floats
    turbine: str | None
    efficiency_percent: float
    head_loss: float
    loss_in_metres: bool
    n_tailraces: int
    tailraces: Floats  # polynomials of the release
    tailrace_references_m: Floats  # the level of the next lake at which each holds
    mean_tailrace_m: float
    spill_raises_tailrace: bool
    max_diversion_m3_per_s: float = inf

    def total(self, by_group: Floats | float) -> float:
        """The sum over all units."""
        return float((self.group_units * by_group)[: self.groups].sum())

    @property
    def p_mw(self) -> float:
        return self.total(self.unit_p_mw)

    @property
    def discharge_m3_per_s(self) -> float:
        return self.total(self.unit_m3_per_s)

    @property
    def head_m(self) -> float:
        """The groups' rated heads, weighted by discharge."""
        return self.total(self.unit_m3_per_s * self.unit_head_m) / (self.discharge_m3_per_s or nan)

    @property
    def head_loss_percent(self) -> float:
        """A loss in metres is taken at the rated head."""
        if self.loss_in_metres and self.head_loss:
            return 100 * self.head_loss / (self.head_m + self.head_loss)
        return self.head_loss

    def volume_hm3(self, useful_percent: Any) -> Any:
        useful_hm3 = self.max_volume_hm3 - self.min_volume_hm3
        return self.min_volume_hm3 + useful_hm3 * (useful_percent / 100)


def read_hidr(path: str | PathLike[str]) -> pd.DataFrame:
    """Read hidr.dat, the registry of Brazil's hydro plants in NEWAVE, DECOMP and DESSEM.

    Args:
        path: The file.

    Returns:
        A DataFrame with a row for each reservoir, indexed by its code. The columns are `name`,
        `submarket`, `downstream_code`, `diversion_code`, `min_volume_hm3`, `max_volume_hm3`,
        `units`, `rated_p_mw`, `rated_head_m`, `rated_discharge_m3_per_s`, `turbine`,
        `efficiency_percent`, `head_loss_percent`, and the coefficients of the level
        polynomials, `forebay_c0` to `forebay_c4` and `tailrace_c0` to `tailrace_c4`.

    Raises:
        InputError: The file cannot be read, is damaged or is no hidr.dat.
        ImportError: The extra `brazil` is not installed.
    """
    rows = {code: _row(site) for code, site in read_sites(path).items()}
    frame = pd.DataFrame.from_dict(rows, orient="index").rename_axis("code")
    return frame.astype({"downstream_code": "Int64", "diversion_code": "Int64"})


def read_sites(path: str | PathLike[str]) -> dict[int, Site]:
    """By code, which is the record's number. Records without a name are vacant."""
    content = read_bytes(as_path(path))
    sizes = {size * count: size for size in _RECORD_BYTES for count in _RECORD_COUNTS}
    if (size := sizes.get(len(content))) is None:
        raise InputError(
            f"{path} has {len(content):,} bytes, but a hidr.dat has 320 or 600 records of 792 or "
            "832 bytes; it is cut short, or another file"
        )
    records = (content[start : start + size] for start in range(0, len(content), size))
    sites = {code: _site(record) for code, record in enumerate(records, 1) if _name(record)}
    if not sites:
        raise InputError(f"{path} is not a hidr.dat: it names no plant")
    for code, site in sites.items():
        if not _plausible(site):
            raise InputError(f"{path} is damaged or not a hidr.dat: record {code} is no plant")
    return sites


def _name(record: bytes) -> str:
    return record[:12].decode("latin-1").strip(" \0")  # idessem gives up on an accent


def _site(record: bytes) -> Site:
    precision = np.dtype("<f4" if len(record) == _RECORD_BYTES[0] else "<f8")
    polynomials = np.frombuffer(record, precision, 10, _POLYNOMIALS_AT)
    # idessem reads only the shorter record, from which the longer differs in nothing else.
    short = record[:_POLYNOMIALS_AT] + bytes(40) + record[_POLYNOMIALS_AT + polynomials.nbytes :]
    layout = layouts("hidr").RegistroUHEHidr
    entry = layout(data=layout.LINE.read(short))
    tailraces = np.array(entry.polinomios_jusante, float)
    return Site(
        name=_name(record),
        submarket=entry.subsistema,
        downstream=entry.jusante,
        diversion=entry.desvio,
        min_volume_hm3=entry.volume_minimo,
        max_volume_hm3=entry.volume_maximo,
        forebay=np.array(polynomials[:5].tolist()),
        area_km2=np.array(polynomials[5:].tolist()),
        evaporation_mm=np.array(entry.evaporacao, float),
        groups=entry.numero_conjuntos_maquinas,
        group_units=np.array(entry.numero_maquinas_conjunto, float),
        unit_p_mw=np.array(entry.potef_conjunto, float),
        unit_head_m=np.array(entry.hef_conjunto, float),
        unit_m3_per_s=np.array(entry.qef_conjunto, float),
        turbine=_TURBINES.get(entry.tipo_turbina),
        efficiency_percent=100 * entry.produtibilidade_especifica / MW_PER_M_PER_M3_PER_S,
        head_loss=entry.perdas,
        loss_in_metres=entry.tipo_perda == _LOSS_IN_METRES,
        n_tailraces=entry.numero_polinomios_jusante,
        tailraces=tailraces[:30].reshape(6, 5),
        tailrace_references_m=tailraces[30:],
        mean_tailrace_m=entry.canal_fuga_medio,
        spill_raises_tailrace=bool(entry.influencia_vertimento_canal_fuga),
    )


def _plausible(site: Site) -> bool:
    figures = np.hstack([site.forebay, site.min_volume_hm3, site.max_volume_hm3, site.unit_p_mw])
    return (
        0 <= site.groups <= len(site.group_units)
        and 0 <= site.n_tailraces <= len(site.tailraces)
        and 0 <= site.downstream <= max(_RECORD_COUNTS)
        and bool(np.isfinite(figures).all())
    )


def _row(site: Site) -> dict[str, Any]:
    tailrace = site.tailraces[0] if site.n_tailraces else [site.mean_tailrace_m, 0, 0, 0, 0]
    return {
        "name": site.name,
        "submarket": site.submarket,
        "downstream_code": site.downstream or None,
        "diversion_code": site.diversion or None,
        "min_volume_hm3": site.min_volume_hm3,
        "max_volume_hm3": site.max_volume_hm3,
        "units": int(site.total(1)),
        "rated_p_mw": site.p_mw,
        "rated_head_m": site.head_m,
        "rated_discharge_m3_per_s": site.discharge_m3_per_s,
        "turbine": site.turbine,
        "efficiency_percent": site.efficiency_percent,
        "head_loss_percent": site.head_loss_percent,
        **{f"forebay_c{power}": value for power, value in enumerate(site.forebay)},
        **{f"tailrace_c{power}": value for power, value in enumerate(tailrace)},
    }
