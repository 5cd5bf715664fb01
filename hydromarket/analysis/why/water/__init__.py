"""The causes that lie in the water."""
