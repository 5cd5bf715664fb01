"""Warns of input that can be cleared, but is implausible or has no effect."""
