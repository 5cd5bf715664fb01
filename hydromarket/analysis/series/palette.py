"""The colours of both the plots and the report."""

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


def colour(position: int) -> str:
    return COLOURS[position % len(COLOURS)]
