"""From a CVXPY problem to a schedule, a proven bound and duals. Everything here minimises."""
