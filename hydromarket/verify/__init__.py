"""Rechecks a schedule from the tables alone, in plain NumPy and apart from the model."""
