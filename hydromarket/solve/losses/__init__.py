"""Keeps losses on their curves where a price of zero or less would reward inventing them."""
