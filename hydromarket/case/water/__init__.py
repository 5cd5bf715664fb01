"""Reservoirs, plants and rivers as arrays."""
