"""The CVXPY model as matrices, with what the search must know of their structure."""
