"""A Griffe extension that shows mkdocstrings the public names as they are at run time.

The source does not tell: the package hands its names out lazily, and many docstrings and
signatures are derived from declarations.
"""

import inspect
import re
import textwrap
from typing import Any

import griffe

import hydromarket as hm

_RETURNS = re.compile(r"^Returns:\n((?:    .*\n|\n)+)", re.M)


class PublicNames(griffe.Extension):
    def on_package(self, *, pkg: griffe.Module, loader: griffe.GriffeLoader, **_: Any) -> None:
        for home, module in ((pkg["plot"], hm.plot), (pkg["networks"], hm.networks), (pkg, hm)):
            for name in module.__all__:  # type: ignore[attr-defined]
                if not inspect.ismodule(item := getattr(module, name)):
                    home.members.pop(name, None)
                    home.set_member(name, _described(name, item, loader))


def _described(name: str, item: Any, loader: griffe.GriffeLoader) -> griffe.Object:
    docstring = griffe.Docstring(
        _RETURNS.sub(_as_prose, inspect.getdoc(item) or ""),
        parser=loader.docstring_parser,
        parser_options=loader.docstring_options,
    )
    if isinstance(item, property):
        return griffe.Attribute(name, docstring=docstring)
    if inspect.isfunction(item):
        parameters = map(_parameter, inspect.signature(item).parameters.values())
        return griffe.Function(name, parameters=griffe.Parameters(*parameters), docstring=docstring)
    described = griffe.Class(name, docstring=docstring)
    for own, member in vars(item).items():
        if not own.startswith("_") and (inspect.isfunction(member) or isinstance(member, property)):
            described.set_member(own, _described(own, member, loader))
    return described


def _as_prose(section: re.Match[str]) -> str:
    """Or the one result would be shown as a list, with a gap for its type."""
    return f"**Returns:** {textwrap.dedent(section[1])}"


def _parameter(parameter: inspect.Parameter) -> griffe.Parameter:
    """Without its annotation, which the docstring puts in plainer words."""
    default = None if parameter.default is parameter.empty else repr(parameter.default)
    kind = griffe.ParameterKind[parameter.kind.name.lower()]
    return griffe.Parameter(parameter.name, kind=kind, default=default)
