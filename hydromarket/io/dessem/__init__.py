"""Brazil's planning files: the plant registry and the hydro side of a DESSEM deck."""
