"""Opens a deck's files, however they were named and saved."""

import codecs
import re
from os import PathLike
from pathlib import Path
from types import ModuleType

from hydromarket.errors import InputError
from hydromarket.extras import optional_module

DECK_FILES = ("hidr.dat", "entdados.dat", "dadvaz.dat", "deflant.dat", "operuh.dat")
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)


def layouts(file: str) -> ModuleType:
    """idessem's record classes for one file."""
    if file == "polinjus":
        return optional_module("idessem.libs.modelos.usinas_hidreletricas", "brazil")
    return optional_module(f"idessem.dessem.modelos.{file}", "brazil")


def as_path(path: str | PathLike[str]) -> Path:
    if not isinstance(path, str | PathLike):
        raise InputError(f"a path is needed, not a {type(path).__name__}")
    return Path(path).expanduser()


def find_files(folder: Path) -> dict[str, Path]:
    """By name in lower case: decks come from Windows, often in capitals."""
    if not folder.is_dir():
        raise InputError(f"{folder} is not a folder; give the one that holds the unpacked deck")
    found = {path.name.lower(): path for path in sorted(folder.iterdir()) if path.is_file()}
    if missing := [name for name in DECK_FILES if name not in found]:
        raise InputError(f"{folder} is not a whole DESSEM deck: it lacks {', '.join(missing)}")
    return found


def is_deck(path: Path) -> bool:
    """Whether it is meant as one, whole or not."""
    return path.is_dir() and any(each.name.lower() in DECK_FILES for each in path.iterdir())


def find_revision(files: dict[str, Path], stem: str) -> str | None:
    """DECOMP's files end in a revision, as cortdeco.rv2 does. Of several, dessem.arq names one."""
    names = [name for name in files if name.partition(".")[0] == stem]
    if len(names) < 2:
        return names[0] if names else None
    index = read_lines(files["dessem.arq"]) if "dessem.arq" in files else []
    words = {word for line in index if not line.startswith("&") for word in line.lower().split()}
    if len(named := words.intersection(names)) != 1:
        folder = files[names[0]].parent
        raise InputError(f"{folder} has {' and '.join(names)}; keep one, or name it in dessem.arq")
    return named.pop()


def read_bytes(path: Path) -> bytes:
    try:
        return path.read_bytes()
    except OSError as error:
        raise InputError(f"cannot read {path}: {error.strerror}") from error


def read_lines(path: Path) -> list[str]:
    """The last is empty if the file ends with a line break."""
    content = read_bytes(path)
    encoding = next((name for mark, name in _MARKS if content.startswith(mark)), "utf-8-sig")
    try:
        text = content.decode(encoding)
    except UnicodeDecodeError:
        text = content.decode("latin-1")  # any one-byte code page keeps the columns in place
    if "\0" in text:
        raise InputError(f"{path} is not text; save it as UTF-8 or Latin-1")
    return re.split(r"\r*\n|\r", text.rstrip("\x1a"))
