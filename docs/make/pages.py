"""Runs the code of a page, and puts what it prints beneath it.

A block `python` is run, and a block `text` right after it holds its output. A block `sh` is run if
such a block follows it. A comment `<!-- python ... -->` is run unseen, and what it prints is
Markdown that ends with `<!-- end -->`. A block `py` is not run.
"""

import io
import re
import shlex
import sys
import warnings
from collections.abc import Callable, Iterator
from contextlib import chdir, contextmanager, redirect_stderr, redirect_stdout
from pathlib import Path
from typing import Any

import matplotlib.pyplot as plt
import pandas as pd

import hydromarket as hm
from hydromarket.command.main import main

ROOT = Path(__file__).parents[2]
NEEDS_DECK = "<!-- needs a DESSEM deck -->"

_FENCED = r"(?:(?!^```).)*^```\n"
STEP = re.compile(
    rf"(?P<block>^```(?P<language>python|sh)\n(?P<code>{_FENCED}))(?P<shown>\n```text\n{_FENCED})?"
    r"|(?P<comment>^<!-- python\n(?P<unseen>.*?)^-->\n)"
    r"(?P<written>(?:(?!^<!-- python).)*?^<!-- end -->\n)?",
    re.M | re.S,
)
_COMMAND = re.compile(r"(?:^|/)hydromarket (.*)", re.M)


def all_pages() -> list[Path]:
    return [ROOT / "README.md", ROOT / "CONTRIBUTING.md", *sorted(ROOT.glob("docs/**/*.md"))]


def with_outputs(page: Path, folder: Path) -> str:
    """The page's text as it should be. Its code runs in `folder`, and leaves its files there."""
    names: dict[str, Any] = {"__name__": "__main__"}

    def python(code: str) -> str:
        return _printed(lambda: exec(compile(code, page.name, "exec"), names))

    def renewed(step: re.Match[str]) -> str:
        if step["comment"]:
            output = python(step["unseen"])
            return step["comment"] + (f"\n{output}\n\n<!-- end -->\n" if output else "")
        code = step["code"].removesuffix("```\n")
        if step["language"] == "python":
            output = python(code)
        else:
            output = _printed(lambda: _run_commands(code)) if step["shown"] else ""
        return step["block"] + (f"\n```text\n{output}\n```\n" if output else "")

    with chdir(folder), _display():
        return STEP.sub(renewed, page.read_text(encoding="utf-8"))


def _run_commands(code: str) -> None:
    for arguments in _COMMAND.findall(code):
        with redirect_stderr(sys.stdout):
            main(shlex.split(arguments, comments=True))


def _printed(action: Callable[[], object]) -> str:
    with redirect_stdout(io.StringIO()) as output:
        action()
    return "\n".join(line.rstrip() for line in output.getvalue().splitlines()).strip("\n")


@contextmanager
def _display() -> Iterator[None]:
    """Tables print whole, and our warnings among the output, as a reader's terminal shows them."""

    def show(message: Warning | str, category: type[Warning], *_: Any, **__: Any) -> None:
        if issubclass(category, hm.MarketWarning):
            print(f"MarketWarning: {message}")

    plt.switch_backend("agg")
    whole = ("display.width", 100, "display.max_columns", None, "display.max_colwidth", None)
    with warnings.catch_warnings(), pd.option_context(*whole):
        warnings.simplefilter("always", hm.MarketWarning)
        warnings.showwarning = show
        try:
            yield
        finally:
            plt.close("all")
