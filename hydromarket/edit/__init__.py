"""Builds and changes a market: creators, profiles, nameplates and the toolbox."""
