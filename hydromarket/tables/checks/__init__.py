"""Finds the faults in the tables."""
