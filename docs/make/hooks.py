"""MkDocs hooks: equations are typeset as MathML when the site is built, so it needs no network."""

import html
import re
from typing import Any

from latex2mathml.converter import convert

_EQUATION = re.compile(r'<(span|div) class="arithmatex">\\[(\[](.*?)\\[)\]]</\1>', re.S)


def on_page_content(content: str, **_: Any) -> str:
    return _EQUATION.sub(_typeset, content)


def _typeset(equation: re.Match[str]) -> str:
    tag, latex = equation[1], html.unescape(equation[2])
    mathml = convert(latex, display="block" if tag == "div" else "inline")
    if unknown := re.search(r"\\[a-zA-Z]+", mathml):  # the converter passes these through as text
        raise ValueError(f"cannot typeset {unknown[0]} in {latex}")
    return f'<{tag} class="equation">{mathml}</{tag}>'
