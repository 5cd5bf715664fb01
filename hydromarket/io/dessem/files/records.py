"""The records of a deck's text files. Each line is checked, and none is dropped unseen."""

import re
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass
from datetime import datetime
from pathlib import Path
from typing import Any

from hydromarket.errors import InputError
from hydromarket.io.dessem.files.fields import Field, fields_of
from hydromarket.io.dessem.files.folder import read_lines
from hydromarket.io.dessem.files.kinds import HYDRO, Kinds

_MNEMONIC = re.compile(r"AC [ \d]{6}[A-Z]+|OPERUH +[A-Z]+|(?!AC |OPERUH)[A-Z][A-Z\d]+(?= |$)")
_NUMERALS = set("0123456789.-")
_YEARS = range(1900, 2200)
_START_LINE, _WEEK_LINE, _FIRST_INFLOW_LINE = 10, 13, 17  # of dadvaz.dat
_IN_BLOCKS, _WITH_SEMICOLONS = ("operut", "rampas"), ("polinjus", "renovaveis")
_RAGGED = ("CADUNIDT", "RESLPP")  # whose last fields are seldom written


@dataclass(frozen=True)
class Record:
    kind: str
    place: str  # file and line
    fields: dict[str, Any]  # none if the kind is not one that is read

    def __getitem__(self, name: str) -> Any:
        return self.fields[name]

    def error(self, problem: str) -> InputError:
        return InputError(f"{self.place}: {self.kind} {problem}")


def read_records(path: Path, file: str, kinds: Kinds) -> list[Record]:
    """`file` is its usual name, without the suffix."""
    split = (
        _in_blocks if file in _IN_BLOCKS else _listed if file in _WITH_SEMICOLONS else _by_mnemonic
    )
    records = []
    for record, line, unfinished in split(path, kinds):
        if record.kind in kinds:
            fill = _fill_from_list if file in _WITH_SEMICOLONS else _fill
            fill(record, line, fields_of(file, *kinds[record.kind]), unfinished)
        records.append(record)
    if records and not any(record.fields for record in records):
        raise InputError(
            f"{path} has none of the records of {file}{path.suffix.lower()}; is it another file?"
        )
    return records


def read_inflows(path: Path) -> tuple[datetime, list[Record]]:
    """dadvaz.dat: when the study starts, and the inflows."""
    lines = read_lines(path)
    last = next((i for i, line in enumerate(lines) if line.startswith("FIM")), 0)
    if last < _FIRST_INFLOW_LINE - 1:
        raise InputError(f"{path} lacks its header or its closing FIM; is it cut short?")
    start = _start(path, lines[_START_LINE - 1])
    records = []
    for place, line, _ in _lines(path, [*lines[:last], ""], _FIRST_INFLOW_LINE):
        records.append(Record("inflow", place, {}))
        _fill(records[-1], line, fields_of("dadvaz", *HYDRO["dadvaz"]["inflow"]), False)
    return start, records


def read_week(path: Path) -> int:
    """dadvaz.dat: the week of DECOMP's study at whose end the cuts hold, from 1."""
    week = read_lines(path)[_WEEK_LINE - 1][2:3]
    if not week or week not in "123456":
        raise InputError(f"{path}, line {_WEEK_LINE}: column 3 must be the cuts' week, 1 to 6")
    return int(week)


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
        if line.strip() and not line.lstrip().startswith("&"):
            yield f"{path}, line {number}", line, number == len(lines)


def _no_record(place: str, line: str) -> InputError:
    return InputError(f"{place}: {line[:30]!r} is no record; a comment begins with &")


def _by_mnemonic(path: Path, _: Kinds) -> Iterator[tuple[Record, str, bool]]:
    for place, line, unfinished in _lines(path, read_lines(path)):
        if not (mnemonic := _MNEMONIC.match(line)):
            raise _no_record(place, line)
        yield Record(re.sub(r" [ \d]*", " ", mnemonic[0]), place, {}), line, unfinished


def _in_blocks(path: Path, kinds: Kinds) -> Iterator[tuple[Record, str, bool]]:
    """A block runs from its name to FIM. Lines between blocks are options of DESSEM's solver."""
    block = ""
    for place, line, unfinished in _lines(path, read_lines(path)):
        word = line.split()[0]
        if word == "FIM":
            block = ""
        elif word in kinds:
            block = word
        elif block or word[0].isalpha():
            yield Record(block or word, place, {}), line, unfinished
        else:
            raise InputError(f"{place}: this record is in no block; begin one with its name")
    if block:
        raise InputError(f"{path} lacks the FIM that closes {block}; is it cut short?")


def _listed(path: Path, _: Kinds) -> Iterator[tuple[Record, str, bool]]:
    for place, line, unfinished in _lines(path, read_lines(path)):
        kind, semicolon, rest = line.partition(";")
        if not line.strip("; "):  # an empty row, from a spreadsheet
            continue
        if not semicolon or not re.fullmatch(r"[A-Z][A-Z\d-]+", kind.strip()):
            raise _no_record(place, line)
        yield Record(kind.strip(), place, {}), rest, unfinished


def _fill(record: Record, line: str, fields: tuple[Field, ...], unfinished: bool) -> None:
    if "\t" in line.rstrip():
        raise record.error("has a tab; its columns must be laid out with spaces")
    starts, stops = {field.start for field in fields}, {field.stop for field in fields}
    for field in fields:
        if field.name == "_":
            continue
        start, stop = field.start, field.stop
        columns = f"columns {start + 1} to {stop}"
        left_off = record.kind in _RAGGED and len(line.rstrip()) <= start
        if unfinished and len(line) < stop and not left_off:
            raise record.error("is cut short by the end of the file; if not, add a line break")
        before = line[start - 1 : start] if start not in stops else ""
        after = line[stop : stop + 1] if stop not in starts else ""
        if {before, after} & _NUMERALS:
            raise record.error(f"has a value that runs out of {columns}; align it")
        _set(record, field, _without_stray_zeros(line[:start], line[start:stop]), columns)


def _without_stray_zeros(before: str, text: str) -> str:
    """Zeros that run over from the decimals of the field before change neither value."""
    return re.sub(r"^0+ ", "", text) if re.search(r"\.\d*$", before) else text


def _fill_from_list(record: Record, line: str, fields: tuple[Field, ...], _: bool) -> None:
    cells = line.split(";")
    for number, field in enumerate(fields):
        if field.name != "_":
            _set(record, field, "".join(cells[number : number + 1]), f"field {number + 2}")


def _set(record: Record, field: Field, text: str, where: str) -> None:
    blank = text.strip() in ("", ".")
    value = None if blank else field.read(text)
    if value is None and not (blank and field.optional):
        raise record.error(f"has {text.strip()!r} in {where}, which is no valid value there")
    record.fields[field.name] = value
