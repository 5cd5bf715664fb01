"""Imports what only an extra installs."""

from importlib import import_module
from types import ModuleType


def optional_module(name: str, extra: str) -> ModuleType:
    try:
        return import_module(name)
    except ImportError as error:
        raise ImportError(
            f"this needs {name.partition('.')[0]}, from hydromarket's extra `{extra}`: "
            f'in the project\'s folder, run pip install ".[{extra}]"'
        ) from error
