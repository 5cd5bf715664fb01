"""Linear programs: the relaxation, and the solvers behind it."""
