"""The grid as arrays."""
