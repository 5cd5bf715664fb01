"""Where a record's fields stand, and their values.

idessem knows where each field stands, but reads a broken one as blank, so only its layouts serve.
"""

import re
from dataclasses import dataclass
from functools import cache
from math import isfinite
from typing import Any

from hydromarket.io.dessem.files.folder import layouts

Stamp = tuple[int | str, int, int]

_TYPES = {"IntegerField": "w", "FloatField": "r", "LiteralField": "t", "StageDateField": "d"}
_STAMP = re.compile(r"( ?[IF]|[ \d]\d|\d )( ([ \d]\d|\d )( [01])?)? *")  # day, hour, half
_OWN_COLUMNS = re.compile(r"(\S+):(\w)(\d+)-(\d+)")


@dataclass(frozen=True)
class Field:
    name: str  # "_" if it is not read
    optional: bool
    type: str
    start: int
    stop: int

    def read(self, text: str) -> Any:
        """None if it cannot be read."""
        if self.type == "d":
            return _stamp(text)
        if self.type == "t":
            return text.strip()
        try:
            value = int(text) if self.type == "w" else float(text.upper().replace("D", "E"))
        except ValueError:
            return None
        return value if isfinite(value) and "_" not in text else None


@cache
def fields_of(file: str, layout: str, names: str) -> tuple[Field, ...]:
    """From an entry of `kinds`."""
    if layout:
        known = getattr(layouts(file), layout).LINE.fields
        padded = [*names.split(), *"_" * len(known)]
        places = [
            (name, _TYPES[type(field).__name__], field.starting_position, field.ending_position)
            for name, field in zip(padded, known, strict=False)
        ]
    else:
        places = _OWN_COLUMNS.findall(names)
    return tuple(
        Field(name.rstrip("?"), name.endswith("?"), form, int(start), int(stop))
        for name, form, start, stop in places
    )


def _stamp(text: str) -> Stamp | None:
    if not _STAMP.fullmatch(text):
        return None
    day, hour, half = (part.strip() for part in (text[:2], text[3:5], text[6:7]))
    return day if day in ("I", "F") else int(day), int(hour or 0), int(half or 0)
