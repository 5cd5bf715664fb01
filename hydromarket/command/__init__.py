"""The command `hydromarket`."""
