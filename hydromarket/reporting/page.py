"""Joins the sections, the style and the scripts into one page."""

import base64
import hashlib
from html import escape
from importlib.resources import files

from hydromarket.reporting.blocks import Html


def page(title: str, subtitle: str, sections: dict[str, list[Html]]) -> str:
    script = _asset("charts.js") + _asset("tables.js")
    digest = base64.b64encode(hashlib.sha256(script.encode()).digest()).decode()
    # The browser may fetch nothing, and run this script alone.
    policy = f"default-src 'none'; style-src 'unsafe-inline'; script-src 'sha256-{digest}'"
    links = "".join(f'<a href="#{_anchor(name)}">{escape(name)}</a>' for name in sections)
    body = "\n".join(_section(name, blocks) for name, blocks in sections.items())
    return f"""<!DOCTYPE html>
<html lang="en">
<head>
<meta charset="utf-8">
<meta http-equiv="Content-Security-Policy" content="{policy}">
<meta name="viewport" content="width=device-width, initial-scale=1">
<title>{escape(title)}</title>
<style>{_asset("report.css")}</style>
</head>
<body>
<header><h1>{escape(title)}</h1><p>{escape(subtitle)}</p></header>
<nav>{links}</nav>
<main>
<noscript><p class="alarm">The charts need JavaScript.</p></noscript>
{body}
</main>
<script>{script}</script>
</body>
</html>
"""


def _section(name: str, blocks: list[Html]) -> str:
    content = "\n".join(block.markup for block in blocks)
    return f'<section id="{_anchor(name)}"><h2>{escape(name)}</h2>\n{content}</section>'


def _anchor(name: str) -> str:
    return escape("-".join(name.lower().split()))


def _asset(name: str) -> str:
    return (files(__package__) / "assets" / name).read_text(encoding="utf-8")
