"""The constraints of reservoirs, rivers and plants."""
