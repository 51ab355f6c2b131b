"""What the algorithms share: models, subproblem solvers and step rules."""
