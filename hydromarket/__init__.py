"""Day-ahead auctions of hydrothermal systems on pandapower nets."""

__version__ = "0.1.0"
