"""From the case's arrays to a CVXPY problem: a file for each family of constraints."""
