"""Takes a net through the tables, the model and the solver to its results."""
