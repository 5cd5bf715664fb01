"""The fixed-column records of a deck's text files.

idessem knows where each field stands, but reads a broken one as blank and drops what it does not
know. So each line is checked here, and read with its layout.
"""

import re
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass
from datetime import datetime
from math import isfinite
from pathlib import Path
from typing import Any

from hydromarket.errors import InputError
from hydromarket.extras import optional_module
from hydromarket.io.dessem.files.folder import layouts, read_lines

# By kind: idessem's class, and our names for its fields. "_" is not read; "?" may be blank.
_ENTDADOS = {
    "TM": ("TM", "day hour? half? duration_h"),
    "UH": ("UH", "code _ _ useful_percent evaporates? _ dead_hm3?"),
    "TVIAG": ("TVIAG", "code to to_kind delay_h shape?"),
    "USIE": ("USIE", "_ _ name? code source least? most mw_per_m3_per_s"),
    "DA": ("DA", "code begin end value"),
    "VE": ("VE", "code begin end value"),
    "MH": ("MH", "code group unit begin end available?"),
    "AC VOLMIN": ("ACVOLMIN", "code value"),
    "AC VOLMAX": ("ACVOLMAX", "code value"),
    "AC NUMJUS": ("ACNUMJUS", "code value"),
    "AC NUMCON": ("ACNUMCON", "code value"),
    "AC JUSMED": ("ACJUSMED", "code value"),
    "AC VTFUGA": ("ACVTFUGA", "code value"),
    "AC DESVIO": ("ACDESVIO", "code to most?"),
    "AC COTVOL": ("ACCOTVOL", "code place value"),
    "AC COTTAR": ("ACCOTTAR", "code place value"),
    "AC COTVAZ": ("ACCOTVAZ", "code place value polynomial?"),
    "AC COFEVA": ("ACCOFEVA", "code place value"),
    "AC NUMMAQ": ("ACNUMMAQ", "code place value"),
    "AC POTEFE": ("ACPOTEFE", "code place value"),
    "AC VAZEFE": ("ACPOTEFE", "code place value"),  # idessem has no class for these two
    "AC ALTEFE": ("ACPOTEFE", "code place value"),
}
_KINDS = {
    "entdados": _ENTDADOS,
    "deflant": {"DEFANT": ("DEFANT", "code to to_kind begin end value")},
    "operuh": {
        "OPERUH REST": ("REST", "number _ interval? _ initial? variation? window_h?"),
        "OPERUH ELEM": ("ELEM", "number code _ variable factor"),
        "OPERUH LIM": ("LIM", "number begin end least? most?"),
        "OPERUH VAR": ("VAR", "number begin end down_percent? up_percent? down? up?"),
    },
}
_MNEMONIC = re.compile(r"AC [ \d]{6}[A-Z]+|OPERUH +[A-Z]+|(?!AC |OPERUH)[A-Z][A-Z\d]+(?= |$)")
_STAMP = re.compile(r"( ?[IF]|[ \d]\d|\d )( ([ \d]\d|\d )( [01])?)? *")  # day, hour, half
_NUMERALS = set("0123456789.-")
_YEARS = range(1900, 2200)
_START_LINE, _FIRST_INFLOW_LINE = 10, 17  # of dadvaz.dat


@dataclass(frozen=True)
class Record:
    kind: str
    place: str  # file and line
    fields: dict[str, Any]  # none if the kind is not one that is read

    def __getitem__(self, name: str) -> Any:
        return self.fields[name]

    def error(self, problem: str) -> InputError:
        return InputError(f"{self.place}: {self.kind} {problem}")


def read_records(path: Path) -> list[Record]:
    """Of entdados.dat, deflant.dat or operuh.dat."""
    file = path.stem.lower()
    records = []
    for place, line, unfinished in _lines(path, read_lines(path)):
        if not (mnemonic := _MNEMONIC.match(line)):
            raise InputError(f"{place}: {line[:30]!r} is no record; a comment begins with &")
        kind = re.sub(r" [ \d]*", " ", mnemonic[0])
        record = Record(kind, place, {})
        if kind in _KINDS[file]:
            layout, names = _KINDS[file][kind]
            _fill(record, line, getattr(layouts(file), layout).LINE.fields, names, unfinished)
        records.append(record)
    if records and not any(record.fields for record in records):
        raise InputError(f"{path} has none of the records of {file}.dat; is it another file?")
    return records


def read_inflows(path: Path) -> tuple[datetime, list[Record]]:
    """dadvaz.dat: when the study starts, and the inflows."""
    lines = read_lines(path)
    last = next((i for i, line in enumerate(lines) if line.startswith("FIM")), 0)
    if last < _FIRST_INFLOW_LINE - 1:
        raise InputError(f"{path} lacks its header or its closing FIM; is it cut short?")
    start = _start(path, lines[_START_LINE - 1])
    # idessem keeps this layout private; from the dates on it is that of DEFANT.
    dated = layouts("deflant").DEFANT.LINE.fields[3:]
    whole = optional_module("cfinterface.components.integerfield", "brazil").IntegerField
    fields = [whole(3, 0), whole(1, 19), *dated]
    records = []
    for place, line, _ in _lines(path, [*lines[:last], ""], _FIRST_INFLOW_LINE):
        records.append(Record("inflow", place, {}))
        _fill(records[-1], line, fields, "code nature begin end value", False)
    return start, records


def _start(path: Path, line: str) -> datetime:
    with suppress(ValueError):
        if (start := datetime.strptime(line[:16], "%H %d %m %Y")).year in _YEARS:
            return start
    raise InputError(
        f"{path}, line {_START_LINE}: must be the hour, day, month and year of the start"
    )


def _lines(path: Path, lines: list[str], first: int = 1) -> Iterator[tuple[str, str, bool]]:
    """All but comments: the place, the text, and whether the file ends within it."""
    for number, line in enumerate(lines[first - 1 :], first):
        if line.strip() and not line.startswith("&"):
            yield f"{path}, line {number}", line, number == len(lines)


def _fill(record: Record, line: str, fields: list[Any], names: str, unfinished: bool) -> None:
    if "\t" in line.rstrip():
        raise record.error("has a tab; its columns must be laid out with spaces")
    taken = {i for field in fields for i in range(field.starting_position, field.ending_position)}
    for name, field in zip(names.split(), fields, strict=False):
        if name == "_":
            continue
        start, stop = field.starting_position, field.ending_position
        text, columns = line[start:stop], f"columns {start + 1} to {stop}"
        if unfinished and len(line) < stop:
            raise record.error("is cut short by the end of the file; if not, add a line break")
        if any(i >= 0 and line[i : i + 1] in _NUMERALS for i in {start - 1, stop} - taken):
            raise record.error(f"has a value that runs out of {columns}; align it")
        blank = text.strip() in ("", ".")
        value = None if blank else _value(field, name, line)
        if value is None and not (blank and name.endswith("?")):
            raise record.error(f"has {text.strip()!r} in {columns}, which is no valid value there")
        record.fields[name.rstrip("?")] = value


def _value(field: Any, name: str, line: str) -> Any:
    """None if it cannot be read."""
    if name in ("begin", "end") and not _STAMP.fullmatch(
        line[field.starting_position : field.ending_position]
    ):
        return None
    value = field.read(line)
    return None if isinstance(value, float) and not isfinite(value) else value
