"""Stores the pictures that a page shows, from the files that its code wrote.

The picture NAME.png is that file, or else a screenshot of NAME.html.
"""

import os
import re
import shutil
import subprocess
from pathlib import Path

from PIL import Image

_LINK = re.compile(r"!\[[^\]]*\]\(([^)]+\.png)\)")
_MOST_COLOURS = 256  # which makes a chart a third of the size, and looks the same
_BROWSER_FLAGS = (
    "--headless",
    "--disable-gpu",
    "--disable-background-networking",
    "--disable-component-update",
    "--hide-scrollbars",
    "--window-size=1100,1020",
    "--virtual-time-budget=10000",
)


def sources(page: Path, folder: Path) -> dict[Path, Path]:
    """For each picture of the page, the file in `folder` that it is made from."""
    found = {}
    for link in _LINK.findall(page.read_text(encoding="utf-8")):
        drawn = folder / Path(link).name
        source = drawn if drawn.exists() else drawn.with_suffix(".html")
        if not source.exists():
            raise FileNotFoundError(f"{page.name} shows {link}, which its code does not write")
        found[page.parent / link] = source
    return found


def store_pictures(page: Path, folder: Path) -> None:
    for target, source in sources(page, folder).items():
        with Image.open(screenshot(source) if source.suffix == ".html" else source) as image:
            fewer = image.convert("RGB").quantize(_MOST_COLOURS)
            fewer.save(target, optimize=True)


def screenshot(source: Path) -> Path:
    """Of the top of a page, once its scripts have run."""
    browser = shutil.which("chromium") or shutil.which("chromium-browser")
    if not browser:
        raise FileNotFoundError(f"a screenshot of {source.name} needs chromium on the PATH")
    picture = source.with_suffix(".png")
    flags = [*_BROWSER_FLAGS, f"--screenshot={picture}", f"--user-data-dir={source}.profile"]
    if hasattr(os, "geteuid") and os.geteuid() == 0:  # it refuses to start otherwise
        flags.append("--no-sandbox")
    subprocess.run([browser, *flags, source.as_uri()], check=True, capture_output=True, timeout=120)
    return picture
