"""Lists the public interface. Run with a release on the path, it prints that release's record."""

import dataclasses
import inspect
import json

import hydromarket as hm
from hydromarket.command.parser import make_parser


def signatures():
    """By name: each parameter's name, kind and default."""
    named = {name: getattr(hm, name) for name in hm.__all__}
    for module in ("plot", "networks"):
        named |= {f"{module}.{n}": getattr(named[module], n) for n in named[module].__all__}
    methods = ("variable", "add_constraint", "add_cost", "clear")
    named |= {f"Model.{name}": getattr(hm.Model, name) for name in methods}
    return {name: _parameters(each) for name, each in named.items()}


def _parameters(item):
    if not (inspect.isfunction(item) or dataclasses.is_dataclass(item)):
        return []
    return [
        f"{each.kind.name.lower()} {each.replace(annotation=each.empty)}"
        for each in inspect.signature(item).parameters.values()
    ]


def flags():
    commands = make_parser()._subparsers._group_actions[0].choices
    return {name: sorted(parser._option_string_actions) for name, parser in commands.items()}


if __name__ == "__main__":
    print(json.dumps({"signatures": signatures(), "flags": flags()}, indent=1))
