"""Hydro curves from what a plant's nameplate says."""
