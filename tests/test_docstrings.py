"""Every public function's docstring gives its arguments, its result and its errors."""

import builtins
import inspect
import re
from dataclasses import fields

import pytest

import hydromarket as hm

PUBLIC = {
    f"{module.__name__}.{name}": getattr(module, name)
    for module in (hm, hm.plot, hm.networks)
    for name in module.__all__
} | {f"Model.{name}": item for name, item in vars(hm.Model).items() if not name.startswith("_")}
FUNCTIONS = {name: item for name, item in PUBLIC.items() if inspect.isfunction(item)}


def section(item, title):
    found = re.search(rf"^{title}:\n((?:    .*\n|\n)+)", f"{inspect.getdoc(item)}\n", re.M)
    return found[1] if found else ""


def listed(item, title):
    return re.findall(r"^    \**(\w+): \S", section(item, title), re.M)


@pytest.mark.parametrize("function", FUNCTIONS.values(), ids=FUNCTIONS)
def test_arguments_result_and_errors(function):
    signature = inspect.signature(function)
    assert listed(function, "Args") == [name for name in signature.parameters if name != "self"]
    assert bool(section(function, "Returns")) == (signature.return_annotation not in (None, "None"))
    errors = [
        getattr(builtins, name, None) or getattr(hm, name) for name in listed(function, "Raises")
    ]
    assert hm.InputError in errors


@pytest.mark.parametrize("item", PUBLIC.values(), ids=PUBLIC)
def test_the_first_line_stands_alone(item):
    first, *rest = inspect.getdoc(item).splitlines()
    assert first.endswith(".")
    assert rest[:1] in ([], [""])


@pytest.mark.parametrize("result", [hm.Clearing, hm.Comparison])
def test_every_field_of_a_result(result):
    public = [field.name for field in fields(result) if not field.name.startswith("_")]
    assert listed(result, "Attributes") == public
