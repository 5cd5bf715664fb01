"""MkDocs hooks. Equations are typeset as MathML when the site is built, so it needs no network."""

import html
import re
from typing import Any

from latex2mathml.converter import convert

_EQUATION = re.compile(r'<(span|div) class="arithmatex">\\[(\[](.*?)\\[)\]]</\1>', re.S)
_LISTED_NAME = re.compile(r"^\| (`hm\.([\w.]+)`) \|", re.M)


def on_page_markdown(markdown: str, **_: Any) -> str:
    """Link a name in a table to its description on the page, which a plain file lacks."""
    if "\n::: hydromarket." not in markdown:
        return markdown
    return _LISTED_NAME.sub(r"| [\1][hydromarket.\2] |", markdown)


def on_page_content(content: str, **_: Any) -> str:
    return _EQUATION.sub(_typeset, content)


def _typeset(equation: re.Match[str]) -> str:
    tag, latex = equation[1], html.unescape(equation[2])
    mathml = convert(latex, display="block" if tag == "div" else "inline")
    if unknown := re.search(r"\\[a-zA-Z]+", mathml):  # the converter passes these through as text
        raise ValueError(f"cannot typeset {unknown[0]} in {latex}")
    return f'<{tag} class="equation">{mathml}</{tag}>'
