"""Writes files so that a failure or an interrupt leaves the older ones whole."""

import os
import shutil
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from tempfile import TemporaryDirectory

from hydromarket.errors import InputError


@contextmanager
def replacing_file(path: Path) -> Iterator[Path]:
    """A path to write to, which takes the place of `path` at the end."""
    check_writable(path, is_folder=False)
    target = path.resolve()  # through a link, rather than over it
    with _scratch(path, target.parent) as scratch:
        yield scratch / path.name
        _replace(scratch / path.name, target)


@contextmanager
def replacing_files(folder: Path) -> Iterator[Path]:
    """A folder to write to. Its files move to `folder` once all are written; others there stay."""
    check_writable(folder, is_folder=True)
    with _scratch(folder, folder if folder.is_dir() else folder.parent) as scratch:
        (staged := scratch / "staged").mkdir()
        yield staged
        if not folder.is_dir():
            staged.rename(folder)
            return
        files = sorted(staged.iterdir())
        for file in files:
            _check_replaceable(folder / file.name, is_folder=False)
        for file in files:
            _replace(file, folder / file.name)


def check_writable(path: Path, is_folder: bool) -> None:
    """By trying, since permission bits do not tell of read-only drives."""
    with _explained(path):
        _check_replaceable(path, is_folder)
        parent = path if path.is_dir() else path.resolve().parent
        if not parent.is_dir():
            raise InputError(f"cannot write {path}: there is no folder {path.parent}; create it")
    with _scratch(path, parent):
        pass


def _check_replaceable(path: Path, is_folder: bool) -> None:
    if not path.exists():
        return
    if not (path.is_dir() if is_folder else path.is_file()):
        raise InputError(f"cannot write {path}: it is no {'folder' if is_folder else 'file'}")
    if not is_folder:
        path.open("r+b").close()  # fails if it is read-only, or open in Excel


@contextmanager
def _scratch(target: Path, parent: Path) -> Iterator[Path]:
    """Beside the target, since only a move within one drive is atomic."""
    with _explained(target), TemporaryDirectory(prefix=".writing-", dir=parent) as scratch:
        yield Path(scratch)


@contextmanager
def _explained(target: Path) -> Iterator[None]:
    try:
        yield
    except OSError as error:
        hint = "; is it read-only, or open in another program?" * isinstance(error, PermissionError)
        raise InputError(f"cannot write {target}: {error.strerror or error}{hint}") from error


def _replace(new: Path, old: Path) -> None:
    if old.exists():
        shutil.copymode(old, new)
    os.replace(new, old)
