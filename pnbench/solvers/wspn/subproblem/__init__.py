"""The solvers of the quadratic subproblem."""
