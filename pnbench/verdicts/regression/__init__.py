"""The regression check: whether solvers converge worse than they did in a baseline."""
