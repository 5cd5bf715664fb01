"""Day-ahead auctions of hydrothermal systems on pandapower nets."""

import sys
from importlib import import_module
from types import ModuleType
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from hydromarket._public import *  # noqa: F403

__version__ = "0.2.1"


class _Package(ModuleType):
    """Imports the public names on first use: pandapower and CVXPY take seconds to load."""

    def __getattr__(self, name: str) -> object:
        if name in ("errors", "networks", "plot"):
            return import_module(f"{__name__}.{name}")
        if name == "__all__" or not name.startswith("_"):
            public = import_module("hydromarket._public")
            if name == "__all__" or name in public.__all__:
                setattr(self, name, getattr(public, name))
                return getattr(public, name)
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")

    def __setattr__(self, name: str, value: object) -> None:
        # Importing the folder verify/ must not hide the function of that name.
        if not (name == "verify" and isinstance(value, ModuleType)):
            super().__setattr__(name, value)

    def __dir__(self) -> list[str]:
        return sorted({*super().__dir__(), *import_module("hydromarket._public").__all__})


sys.modules[__name__].__class__ = _Package
