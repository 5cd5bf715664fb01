"""The colours of both the plots and the report."""

import colorsys
import re
from collections import Counter
from collections.abc import Iterable

COLOURS = (
    "#2b6cb0",
    "#e8833a",
    "#3a9d5d",
    "#c8433f",
    "#8565b5",
    "#35b0bf",
    "#d9b32c",
    "#d873ad",
    "#8a5a44",
    "#9dc3e6",
    "#f5c396",
    "#a5d6a0",
    "#1d3557",
    "#c7b5e3",
    "#6b7a1f",
)
INK = "#1f2933"
GREY = "#b4bcc4"
ALARM = "#d1001f"

# The first pattern that a type matches gives its colour, so "biogas" comes before "gas".
_FUELS = {
    r"pump|\bphs\b": "#5fc2c9",
    r"batter|storage|\bbess\b": "#9b7fd1",
    r"hydrogen|\bh2\b": "#d873ad",
    r"hydro|water|river|\bror\b|reservoir|\buhe\b|\bpch\b": "#2b6cb0",
    r"wind|\bwp\b|\bwt\b|\be[oó]l|shore": "#5fb8a0",
    r"solar|\bpv\b|photovolt|\bcsp\b|\bufv\b": "#f2c433",
    r"nuclear|uranium": "#b5479b",
    r"bio|wood|waste|bagasse": "#5d8f32",
    r"geo": "#b08968",
    r"lignite|brown coal|peat": "#8a5a44",
    r"coal|carvão": "#626973",
    r"g[aá]s|[co]cgt|\bl?ng\b": "#e8833a",
    r"\boil|diesel|petrol|óleo": "#a04545",
    r"therm|térmic|steam|\bute\b|\bchp\b": "#cf6a4c",
    r"ext grid|import": "#8d99a6",
}
_OTHER_FUELS = ("#c49a6c", "#a3b86c", "#d99aa8", "#6d5f9e", "#3f7f7a", "#bfae48")
_GOLDEN_RATIO = 0.618034


def colour(position: int, first: tuple[str, ...] = COLOURS) -> str:
    """Beyond the `first`, each hue lies far from those just before it."""
    if position < len(first):
        return first[position]
    return _hex(position * _GOLDEN_RATIO % 1, (0.36, 0.5, 0.64)[position % 3], 0.55)


class Palette:
    """Gives a name the next colour when it is first asked for, and the same ever after."""

    def __init__(self, first: tuple[str, ...] = COLOURS, fixed: dict[str, str] | None = None):
        self._first, self._fixed = first, fixed or {}
        self._positions: dict[str, int] = {}

    def __call__(self, name: str) -> str:
        if name in self._fixed:
            return self._fixed[name]
        return colour(self._positions.setdefault(name, len(self._positions)), self._first)

    def reserve(self, names: Iterable[str]) -> None:
        """Give out colours in this order, so that no picture's own order decides."""
        for name in names:
            self(name)


def fuel_colours(types: Iterable[str]) -> Palette:
    """Usual fuels have their customary colours, in several shades if several types burn one."""
    ordered, fixed = sorted(set(types)), {}
    uses: Counter[str] = Counter()
    for name in ordered:
        words = name.lower().replace("_", " ")
        if usual := next((shade for fuel, shade in _FUELS.items() if re.search(fuel, words)), ""):
            fixed[name] = _shade(usual, uses[usual])
            uses[usual] += 1
    palette = Palette(_OTHER_FUELS, fixed)
    palette.reserve(ordered)
    return palette


def _shade(usual: str, number: int) -> str:
    if not number:
        return usual
    hue, lightness, saturation = colorsys.rgb_to_hls(*(c / 255 for c in bytes.fromhex(usual[1:])))
    return _hex(
        hue, 0.22 + (lightness - 0.22 + 0.6 * (1 - _GOLDEN_RATIO) * number) % 0.6, saturation
    )


def _hex(hue: float, lightness: float, saturation: float) -> str:
    channels = colorsys.hls_to_rgb(hue, lightness, saturation)
    return "#" + bytes(round(255 * channel) for channel in channels).hex()
