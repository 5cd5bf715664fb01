"""The rest of the day: submarkets, thermal units, renewables, limits and future cost."""
