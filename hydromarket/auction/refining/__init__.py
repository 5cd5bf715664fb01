"""`refine=True`: a schedule on the true production function, and a bound on every such schedule."""
